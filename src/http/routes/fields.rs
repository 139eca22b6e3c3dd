//! The fields that codes compute in.

use serde::Serialize;
use utoipa::ToSchema;

use crate::CodeId;
use crate::code::{Construction, Parameters};
use crate::http::Settings;
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::call::{Call, Reply, check_limits};
use crate::http::input::number::whole;
use crate::http::problem::Problem;

/// GF(q^m) as GF(q)[x] modulo a polynomial.
#[derive(Serialize, ToSchema)]
struct ExtensionField {
    q: u32,
    m: usize,
    characteristic: u32,
    /// The polynomial of GF(q), written in base p, unless q is prime.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    field_polynomial: Option<u32>,
    /// The m + 1 coefficients of the polynomial of GF(q^m), constant first.
    modulus: Vec<u16>,
}

/// Describe a field
#[utoipa::path(get, path = "/v1/fields/{q}/{m}", tag = "tools",
    params(
        ("q" = u32, Path, minimum = 2, description = "A prime power up to 65,536."),
        ("m" = u32, Path, minimum = 1, description = "The degree of the extension."),
        ("field_polynomial" = Option<u32>, Query, description = "The polynomial of GF(q); Conway's by default.")),
    responses((status = 200, description = "The field", body = ExtensionField)))]
pub(super) async fn get_field(call: Call) -> Reply {
    let [q, m] = ["q", "m"].map(|name| whole(name, call.path(name)?).map_err(|problem| problem.about(name)));
    let polynomial = call.query(&["field_polynomial"])?.whole("field_polynomial")?;
    let id = simplest_code(call.settings(), q?, m?, polynomial)?;
    call.compute(move |task, _| {
        let (field, modulus) = (id.field, task.code(&id).first_gabidulin().field.modulus());
        let (q, characteristic, field_polynomial) = (field.order, field.characteristic, field.polynomial);
        Ok(Answer::json(&ExtensionField { q, m: id.m, characteristic, field_polynomial, modulus })
            .cached(FOR_A_DAY))
    })
    .await
}

/// A code that is nothing but GF(q^m), through which the cache keeps fields too.
pub(super) fn simplest_code(
    settings: &Settings,
    q: u64,
    m: u64,
    field_polynomial: Option<u64>,
) -> Result<CodeId, Problem> {
    let parameters = Parameters {
        q,
        l: 1,
        m,
        k: 1,
        h_per_level: None,
        construction: Construction::Lifted,
        field_polynomial,
    };
    let id = CodeId::new(parameters)?;
    check_limits(&id, settings).map(|()| id)
}
