//! A simulated network.

use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::CodePath;
use super::decode::Received;
use crate::http::answer::{Answer, Rows};
use crate::http::call::{Call, Reply};
use crate::http::input::json::Object;
use crate::http::input::{Query, decode_text};
use crate::http::problem::Problem;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Faults {
    /// Dimensions to lose; 0 by default.
    #[param(required = false, value_type = u32)]
    pub(super) erasures: usize,
    /// Foreign dimensions to add; 0 by default.
    #[param(required = false, value_type = u32)]
    pub(super) errors: usize,
    /// A decimal number below 2^64; a fresh one by default. The same seed gives the same answer.
    #[param(required = false, value_type = String, pattern = "^[0-9]*$")]
    pub(super) seed: u64,
}

impl Faults {
    pub(super) fn read(query: &Query) -> Result<Self, Problem> {
        let (erasures, errors) = (query.count("erasures")?.unwrap_or(0), query.count("errors")?.unwrap_or(0));
        Ok(Self { erasures, errors, seed: query.seed()? })
    }
}

/// What came out of the channel.
#[derive(Serialize, ToSchema)]
struct ChannelOutput {
    /// A scrambled basis.
    #[schema(value_type = Vec<Vec<u16>>)]
    basis: Rows,
    erasures: usize,
    errors: usize,
    /// The seed that repeats this answer.
    seed: String,
}

/// Send a subspace through a noisy channel
///
/// Loses exactly `erasures` dimensions, adds exactly `errors` foreign ones, and mixes the rows.
#[utoipa::path(post, path = "/v1/codes/{code}/channel", tag = "coding", params(CodePath, Faults), request_body = Received,
    responses((status = 200, description = "The received subspace", body = ChannelOutput)))]
pub(super) async fn apply_channel(call: Call) -> Reply {
    let (id, query) = call.code_and_query(&["erasures", "errors", "seed"])?;
    let Faults { erasures, errors, seed } = Faults::read(&query)?;
    call.compute_word(id, move |task, code, body| {
        let sent = Received::read(&task.service, code, &Object::parse(&decode_text(body)?)?)?.basis;
        let n = code.id().n();
        task.reserve(3 * Rows::most_bytes(sent.order(), sent.rows().saturating_add(errors).min(n), n))?;
        let basis = Rows(code.channel(&sent, erasures, errors, seed)?);
        Ok(Answer::json(&ChannelOutput { basis, erasures, errors, seed: seed.to_string() }))
    })
    .await
}
