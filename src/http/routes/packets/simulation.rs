//! Trials of packets on a bad link.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use crate::http::admission::{Admission, CodePath, Routes};
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::bodies::packets::{check_field, reserve_generation};
use crate::http::input::{Fraction, Query, Unsigned, positive};
use crate::http::problem::Problem;
use crate::packet::PacketTrials;

pub(super) fn routes() -> Routes {
    Routes::default().routes(routes!(simulate_packets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Experiment {
    /// The longest packet, header included; 1,400 by default.
    #[param(value_type = Option<u32>)]
    max_packet_bytes: Option<Unsigned>,
    /// Packets sent for a generation; l by default.
    #[param(value_type = Option<u32>, minimum = 1)]
    count: Option<Unsigned>,
    /// The chance that a packet is lost; 0 by default.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
    loss: Option<Fraction>,
    /// The chance that a packet which arrives has been replaced by noise; 0 by default.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
    corruption: Option<Fraction>,
    /// The chance that a bit is flipped, in headers too; 0 by default.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
    bit_error_rate: Option<Fraction>,
    /// Generations to send; 100 by default.
    #[param(value_type = Option<u32>, minimum = 1)]
    trials: Option<Unsigned>,
    /// A decimal number below 2^64; a fresh one by default. The same seed gives the same answer.
    #[param(value_type = Option<String>, pattern = "^[0-9]*$")]
    seed: Option<Unsigned>,
}

/// How many generations came back.
#[derive(Serialize, ToSchema)]
struct PacketSimulation {
    trials: usize,
    /// Generations that were decoded to the data that was sent.
    recovered: usize,
    /// Those of them that were within the radius.
    guaranteed: usize,
    /// Generations of which at least k packets arrived unharmed: what a CRC on each packet would recover.
    crc_recovered: usize,
    /// The length of each packet, header included.
    packet_bytes: usize,
    /// The seed that repeats these counts.
    seed: String,
}

/// Simulate a bad link
///
/// Each trial sends one full generation of random data. Its packets are mixed, harmed independently,
/// mixed again by a relay that passes one on for each that comes, and decoded. The same seed gives the
/// same counts on any number of cores.
#[utoipa::path(get, path = "/v1/codes/{code}/packets/simulation", tag = "packets", params(CodePath, Experiment),
    responses((status = 200, description = "The counts", body = PacketSimulation)))]
async fn simulate_packets(
    CodePath(id): CodePath,
    Query(query): Query<Experiment>,
    admission: Admission,
) -> Result<Answer, Problem> {
    check_field(&id)?;
    let settings = admission.settings();
    let trials = positive("trials", query.trials, ("max_trials", settings.max_trials))?;
    let trials = trials.unwrap_or(settings.max_trials.min(100));
    let count = positive("count", query.count, ("max_rows", settings.max_rows))?.unwrap_or(id.l);
    let max_packet_bytes = query.max_packet_bytes.map_or(1400, Unsigned::count);
    let generation_bytes = count.max(id.l).saturating_mul(max_packet_bytes);
    if generation_bytes > settings.max_body_bytes {
        let what = format_args!("a generation of {} packets of {max_packet_bytes} bytes", count.max(id.l));
        return Err(Problem::limit(what, "max_body_bytes", settings.max_body_bytes).about("max_packet_bytes"));
    }
    let [loss, corruption, bit_error_rate] = [query.loss, query.corruption, query.bit_error_rate]
        .map(|chance| chance.map_or(0.0, |chance| chance.0));
    let seed = Unsigned::seed(query.seed);
    let repeatable = query.seed.is_some();
    let link =
        PacketTrials { trials, max_packet_bytes, count: Some(count), loss, corruption, bit_error_rate, seed };
    admission
        .compute(move |task| {
            task.reserve(32 * trials)?;
            reserve_generation(task, generation_bytes)?;
            // A trial holds what it sends beside what it decodes.
            task.reserve_per_thread(generation_bytes)?;
            let tally = task.codec(&id)?.simulate(&link)?;
            let answer = Answer::json(&PacketSimulation {
                trials,
                recovered: tally.recovered,
                guaranteed: tally.guaranteed,
                crc_recovered: tally.crc_recovered,
                packet_bytes: tally.packet_bytes,
                seed: seed.to_string(),
            });
            Ok(if repeatable { answer.cached(FOR_A_DAY) } else { answer })
        })
        .await
}
