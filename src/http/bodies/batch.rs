//! What the batch routes share.

use serde::Serialize;

use crate::http::admission::Task;
use crate::http::answer::{Answer, JSON, to_json};
use crate::http::input::List;
use crate::http::problem::Problem;

/// A core takes items for about this much of the answer at a time.
const RUN_BYTES: usize = 32 << 10;

/// Answers each item with at most `item_bytes`, on all spare cores. `empty` is the answer to no items,
/// a struct whose only member is the list of results, and `append` writes one result.
pub(crate) fn answer<T: Send, R>(
    task: &mut Task,
    items: List<T>,
    item_bytes: usize,
    each: impl Fn(T) -> Result<R, Problem> + Sync,
    empty: impl Serialize,
    append: fn(&mut Vec<u8>, &R),
) -> Result<Answer, Problem> {
    const CLOSE: &[u8] = b"]}";
    let (bytes, limit) = (items.len().saturating_mul(item_bytes), task.settings().max_response_bytes);
    if bytes > limit {
        let problem =
            Problem::limit(format_args!("an answer of up to {bytes} bytes"), "max_response_bytes", limit);
        let hint = format!("send at most {} items of this code", limit / item_bytes);
        return Err(problem.with_hint(&hint).within(items.name()));
    }
    task.reserve(2 * bytes)?;
    let runs = items.map_runs(RUN_BYTES.div_ceil(item_bytes), each, |results| {
        let mut run = Vec::with_capacity(results.len() * item_bytes);
        for result in &results {
            append(&mut run, result);
            run.push(b',');
        }
        run
    })?;
    let mut json = to_json(&empty);
    json.truncate(json.len() - CLOSE.len());
    json.reserve(runs.iter().map(Vec::len).sum::<usize>() + CLOSE.len());
    runs.into_iter().for_each(|run| json.extend_from_slice(&run));
    json.pop_if(|last| *last == b',');
    json.extend_from_slice(CLOSE);
    Ok(Answer::new(JSON, json))
}
