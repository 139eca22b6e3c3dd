//! Trials of a code against a channel.

use serde::Serialize;
use utoipa::ToSchema;

use super::CodePath;
use super::channel::Faults;
use super::codewords::most_word_bytes;
use crate::code::{Outcome, Trials};
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::call::{Call, Reply};

/// How the trials ended.
#[derive(Serialize, ToSchema)]
struct Simulation {
    trials: usize,
    /// The word that was sent came back.
    recovered: usize,
    /// No codeword was within the radius.
    failed: usize,
    /// Another codeword was within the radius.
    miscorrected: usize,
    /// The seed that repeats these counts.
    seed: String,
}

/// Simulate a channel
///
/// Each trial sends a uniformly random codeword through the channel and decodes it. The same seed
/// gives the same counts on any number of cores.
#[utoipa::path(get, path = "/v1/codes/{code}/simulation", tag = "tools",
    params(CodePath, Faults,
        ("trials" = Option<u32>, Query, minimum = 1, description = "100 by default."),
        ("component" = Option<u32>, Query, description = "Draw words from this component only. Without it, nearly all are from the first.")),
    responses((status = 200, description = "The counts", body = Simulation)))]
pub(super) async fn run_simulation(call: Call) -> Reply {
    let (id, query) = call.code_and_query(&["erasures", "errors", "seed", "trials", "component"])?;
    let (Faults { erasures, errors, seed }, limit) = (Faults::read(&query)?, call.settings().max_trials);
    let count = query.positive("trials", ("max_trials", limit))?.unwrap_or(limit.min(100));
    let trials = Trials { count, erasures, errors, component: query.count("component")?, seed };
    let repeatable = query.text("seed").is_some();
    call.compute(move |task, _| {
        let code = task.code(&id);
        task.reserve(2 * most_word_bytes(&code) + 32 * count)?;
        let outcomes = code.simulate(&trials)?;
        let ended = |how| outcomes.iter().filter(|&&outcome| outcome == how).count();
        let answer = Answer::json(&Simulation {
            trials: count,
            recovered: ended(Outcome::Recovered),
            failed: ended(Outcome::Failed),
            miscorrected: ended(Outcome::Miscorrected),
            seed: seed.to_string(),
        });
        Ok(if repeatable { answer.cached(FOR_A_DAY) } else { answer })
    })
    .await
}
