//! From packets to combinations of them.

use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::http::admission::{CodePath, Routes, Upload};
use crate::http::answer::Answer;
use crate::http::bodies::packets::{Arrived, Outgoing, Packets, check_field};
use crate::http::input::{Flag, Query, Unsigned, at_most};
use crate::http::problem::Problem;
use crate::packet::{Generation, Recoder};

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
    /// Whether entries with the same `number` are mixed as one, so that each datagram may be its own
    /// entry; false by default.
    #[param(value_type = Option<bool>)]
    join: Option<Flag>,
}

/// Mix packets, as a relay does
///
/// Gives random combinations of each entry's packets, which keep as much of its rank as their number
/// allows, and passes its `number` on. Of several lengths it mixes the one that a receiver would
/// choose; `dropped` counts the other packets. Transfers that share an entry, and that each decode, are
/// not mixed into each other.
#[utoipa::path(post, path = "/v1/codes/{code}/packets/recode", tag = "packets",
    params(CodePath, Mixing),
    request_body = Packets,
    responses((status = 200, description = "The mixed packets", body = Packets)))]
async fn recode_packets(
    CodePath(id): CodePath,
    Query(Mixing { count, corrupt, seed, join }): Query<Mixing>,
    upload: Upload,
) -> Result<Answer, Problem> {
    check_field(&id)?;
    let count = at_most("count", count, ("max_rows", upload.settings().max_rows))?;
    let Flag(joins) = join.unwrap_or_default();
    upload
        .compute(move |task, body| {
            let arrived = Arrived::read(task, &id, body)?;
            let recoder = Recoder::new(&*task.codec(&id)?, Unsigned::seed(seed))
                .with_count(count)
                .with_corrupted(corrupt.map_or(0, Unsigned::count))
                .with_joining(joins)
                .with_packet_bytes(arrived.packet_bytes)
                .with_max_packet_bytes(arrived.longest);
            if joins {
                task.reserve(arrived.entries.iter().map(Generation::footprint).sum())?;
            }
            let recoding = recoder.prepare(&arrived.entries)?;
            let kept: usize = recoding.entries.iter().map(|entry| recoding.kept(entry)).sum();
            let entries =
                Vec::from_iter(recoding.entries.iter().map(|entry| (entry.number(), recoding.count(entry))));
            check_counts(&entries, task.settings().max_rows)?;
            let dropped = Some(arrived.packets - kept);
            let outgoing =
                Outgoing { packet_bytes: recoding.packet_bytes(), dropped, data_id: None, entries };
            outgoing.within_limit(task)?.answer(task, |position| recoding.generation(position))
        })
        .await
}

/// Joined entries may have more packets than one entry could bring back.
fn check_counts(entries: &[(Option<u32>, usize)], max_rows: usize) -> Result<(), Problem> {
    let Some((_, count)) = entries.iter().find(|&&(_, count)| count > max_rows) else { return Ok(()) };
    let problem = Problem::limit(format_args!("a joined entry of {count} packets"), "max_rows", max_rows);
    Err(problem.with_hint("give a count").about("join"))
}
