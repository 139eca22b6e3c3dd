//! The distance between two subspaces.

use serde::Serialize;
use utoipa::ToSchema;

use super::fields::simplest_code;
use crate::http::answer::Answer;
use crate::http::call::{Call, Reply};
use crate::http::input::decode_text;
use crate::http::input::json::{Object, Value};
use crate::http::input::matrix::Shape;
use crate::http::problem::Problem;
use crate::linalg::Subspace;

/// Two subspaces of the same space.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the body; `measure_distance` reads it")]
struct SubspacePair {
    q: u32,
    /// The polynomial of GF(q); Conway's by default.
    #[schema(nullable = false)]
    field_polynomial: Option<u32>,
    /// Any spanning rows.
    a: Vec<Vec<u16>>,
    /// Any spanning rows, as long as those of `a`.
    b: Vec<Vec<u16>>,
}

/// How far apart two subspaces are.
#[derive(Serialize, ToSchema)]
struct Distance {
    /// dim_a + dim_b − 2·dim_intersection
    distance: usize,
    dim_a: usize,
    dim_b: usize,
    dim_intersection: usize,
}

/// Measure the distance between two subspaces
#[utoipa::path(post, path = "/v1/subspaces/distance", tag = "tools", request_body = SubspacePair,
    responses((status = 200, description = "The distance", body = Distance)))]
pub(super) async fn measure_distance(call: Call) -> Reply {
    call.query(&[])?;
    call.compute(|task, body| {
        let text = decode_text(body)?;
        let body = Object::parse(&text)?.only(&["q", "field_polynomial", "a", "b"])?;
        let (q, polynomial) =
            (body.required("q", Value::whole)?, body.optional("field_polynomial", Value::whole)?);
        let id = simplest_code(task.settings(), q, 1, polynomial)
            .map_err(|problem| problem.in_body(|name| name))?;
        let (max_l, max_m) = id.field.limits();
        let first_length = |basis: Value<'_>| match basis.row_lengths().next() {
            Some(n) if n as u64 > max_l + max_m => {
                Err(Problem::limit(format_args!("a row of {n} symbols"), "n", (max_l + max_m) as usize))
            }
            length => Ok(length),
        };
        let columns = body.required("a", first_length)?.or(body.required("b", first_length)?).unwrap_or(0);
        let shape = Shape {
            order: id.field.order,
            columns,
            columns_name: "the first row's length",
            max_rows: task.settings().max_rows,
        };
        let code = task.code(&id);
        let read = |name| body.required(name, |basis| basis.matrix(shape));
        let [a, b] = [read("a")?, read("b")?].map(|rows| Subspace::span(code.field(), rows));
        let (dim_a, dim_b, dim_intersection) =
            (a.dimension(), b.dimension(), a.intersection_dimension(code.field(), &b));
        Ok(Answer::json(&Distance {
            distance: dim_a + dim_b - 2 * dim_intersection,
            dim_a,
            dim_b,
            dim_intersection,
        }))
    })
    .await
}
