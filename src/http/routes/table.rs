//! A table of sizes and bounds, in the literature's terms.

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{IntoParams, PartialSchema, ToSchema};
use utoipa_axum::routes;

use crate::bounds;
use crate::code::CodeId;
use crate::http::admission::{Admission, Routes, Task, check_limits};
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::bodies::names::schema_of_names;
use crate::http::input::{Query, Ranges, lenient};
use crate::http::problem::Problem;

pub(super) fn routes() -> Routes {
    Routes::default().routes(routes!(tabulate_bounds))
}

#[derive(Clone, Copy)]
enum TableFormat {
    Json,
    Csv,
    Latex,
}

const FORMATS: [(&str, TableFormat); 3] =
    [("json", TableFormat::Json), ("csv", TableFormat::Csv), ("latex", TableFormat::Latex)];

impl<'de> Deserialize<'de> for TableFormat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |name| name.choice(&FORMATS, |(name, _)| name)).map(|(_, format)| format)
    }
}

impl PartialSchema for TableFormat {
    fn schema() -> RefOr<Schema> {
        schema_of_names(FORMATS.map(|(name, _)| name), "The form of a table.")
    }
}

impl ToSchema for TableFormat {}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct TableChoice {
    /// The orders of the fields, as numbers and ranges such as `2,3` or `2-9`.
    #[param(value_type = String)]
    q: Ranges,
    /// The dimensions of the whole space, likewise.
    #[param(value_type = String)]
    n: Ranges,
    /// The minimum distances, likewise; all by default.
    #[param(value_type = Option<String>)]
    min_distance: Option<Ranges>,
    /// The dimensions of a codeword, likewise; all up to n/2 by default.
    #[param(value_type = Option<String>)]
    dimension: Option<Ranges>,
    /// `json` by default.
    #[param(inline)]
    format: Option<TableFormat>,
}

/// Our sizes beside the upper bounds.
#[derive(Serialize, ToSchema)]
struct BoundsTable {
    /// In ascending order of q, n, min_distance and dimension.
    rows: Vec<BoundsRow>,
}

/// What is known here of A_q(n, min_distance; dimension).
#[derive(Serialize, ToSchema)]
struct BoundsRow {
    q: u32,
    n: usize,
    min_distance: usize,
    dimension: usize,
    /// Our largest code. Above a dimension of n/2, its words are the orthogonal complements of those asked for.
    id: String,
    /// Its number of codewords, in decimal.
    size: String,
    /// The best upper bound, in decimal.
    upper_bound: String,
    /// The name of that bound, as in `get_bounds`.
    upper_bound_name: &'static str,
}

impl From<bounds::BoundsRow> for BoundsRow {
    fn from(row: bounds::BoundsRow) -> Self {
        Self {
            q: row.id.q(),
            n: row.id.n(),
            min_distance: row.min_distance,
            dimension: row.dimension,
            id: row.id.to_string(),
            size: row.size.to_string(),
            upper_bound: row.upper_bound.to_string(),
            upper_bound_name: row.upper_bound_name,
        }
    }
}

/// Tabulate sizes and bounds
///
/// Gives a row for each combination that is valid: q is a prime power, and the distance is even and at most
/// twice the dimension and twice n less the dimension.
#[utoipa::path(get, path = "/v1/bounds", tag = "tools", params(TableChoice),
    responses((status = 200, description = "The table",
        content((BoundsTable = "application/json"), (String = "text/csv"), (String = "text/x-tex")))))]
async fn tabulate_bounds(Query(choice): Query<TableChoice>, admission: Admission) -> Result<Answer, Problem> {
    admission
        .compute(move |task| {
            let table = bounds::BoundsTable::of_cells(cells(task, &choice)?);
            let answer = match choice.format.unwrap_or(TableFormat::Json) {
                TableFormat::Json => {
                    Answer::json(&BoundsTable { rows: table.rows.into_iter().map(Into::into).collect() })
                }
                TableFormat::Csv => Answer::new("text/csv; charset=utf-8", table.to_csv()),
                TableFormat::Latex => Answer::new("text/x-tex; charset=utf-8", table.to_latex()),
            };
            Ok(answer.cached(FOR_A_DAY))
        })
        .await
}

/// Each row's code and dimension, with the memory claimed that the table takes.
fn cells(task: &mut Task, choice: &TableChoice) -> Result<Vec<(CodeId, usize)>, Problem> {
    /// About the most that a code holds while its size is found.
    const BYTES_A_CODE: usize = 8 << 20;
    let numbers = |ranges: Option<&Ranges>| {
        Vec::from_iter(ranges.iter().flat_map(|ranges| &ranges.0).map(|&number| number as usize))
    };
    let [n, distances, dimensions] =
        [Some(&choice.n), choice.min_distance.as_ref(), choice.dimension.as_ref()].map(numbers);
    let settings = task.settings();
    let cells = bounds::BoundsTable::cells(&choice.q.0, &n, &distances, &dimensions, settings.max_batch)?;
    if cells.len() > settings.max_batch {
        return Err(Problem::limit("the number of rows", "max_batch", settings.max_batch));
    }
    let mut bytes = 0;
    for (id, _) in &cells {
        check_limits(id, settings)
            .map_err(|problem| problem.about(if id.q() as usize > settings.max_q { "q" } else { "n" }))?;
        // A size and its bound are below 4·q^(mk).
        bytes += 256 + 2 * (f64::from(id.q()).log10() * (id.m() * id.k()) as f64) as usize;
    }
    if bytes > settings.max_response_bytes {
        return Err(Problem::limit(
            format_args!("a table of {bytes} bytes"),
            "max_response_bytes",
            settings.max_response_bytes,
        ));
    }
    task.reserve(3 * bytes)?;
    task.reserve_per_thread(BYTES_A_CODE)?;
    Ok(cells)
}
