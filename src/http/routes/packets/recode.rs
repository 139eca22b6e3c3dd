//! From packets to combinations of them.

use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::http::admission::{CodePath, Routes, Upload};
use crate::http::answer::Answer;
use crate::http::bodies::packets::{Arrived, Outgoing, Packets, check_field};
use crate::http::input::{Query, Unsigned, at_most};
use crate::http::problem::Problem;

pub(super) fn routes() -> Routes {
    Routes::default().routes(routes!(recode_packets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Mixing {
    /// Packets to give for each generation; as many as came by default.
    #[param(value_type = Option<u32>)]
    count: Option<Unsigned>,
    /// How many of them to overwrite with noise; 0 by default.
    #[param(value_type = Option<u32>)]
    corrupt: Option<Unsigned>,
    /// A decimal number below 2^64; a fresh one by default.
    #[param(value_type = Option<String>, pattern = "^[0-9]*$")]
    seed: Option<Unsigned>,
}

/// Mix packets, as a relay does
///
/// Gives random combinations of each entry's packets, which keep as much of its rank as their number
/// allows, and passes its `number` on. Of several lengths it mixes the one that a receiver would
/// choose; `dropped` counts the other packets.
#[utoipa::path(post, path = "/v1/codes/{code}/packets/recode", tag = "packets",
    params(CodePath, Mixing),
    request_body = Packets,
    responses((status = 200, description = "The mixed packets", body = Packets)))]
async fn recode_packets(
    CodePath(id): CodePath,
    Query(Mixing { count, corrupt, seed }): Query<Mixing>,
    upload: Upload,
) -> Result<Answer, Problem> {
    check_field(&id)?;
    let count = at_most("count", count, ("max_rows", upload.settings().max_rows))?;
    let (corrupt, seed) = (corrupt.map_or(0, Unsigned::count), Unsigned::seed(seed));
    upload
        .compute(move |task, body| {
            let (arrived, codec) = (Arrived::read(task, &id, body)?, task.codec(&id)?);
            let arrivals = arrived.arrivals();
            let recoding = codec.recoding(arrivals, (count, corrupt), seed)?;
            let kept: usize = arrivals.entries.iter().map(|entry| recoding.kept(entry)).sum();
            let counts = arrivals.entries.iter().map(|entry| recoding.count(entry));
            let outgoing = Outgoing {
                packet_bytes: recoding.packet_bytes(),
                dropped: Some(arrived.packets - kept),
                entries: arrivals.numbers.iter().copied().zip(counts).collect(),
            };
            outgoing.within_limit(task)?.answer(task, |at| codec.recode(&recoding, at, &arrivals.entries[at]))
        })
        .await
}
