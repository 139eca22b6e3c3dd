//! What the batch routes share.

use serde::{Deserialize, Serialize};

use crate::http::admission::Task;
use crate::http::answer::Answer;
use crate::http::input::List;
use crate::http::problem::Problem;

/// Works on each item on all spare cores, if answers of `item_bytes` each are within the limits. `gather`
/// makes the answer of the results.
pub(crate) fn answer<'a, T: Deserialize<'a>, R: Send, A: Serialize>(
    task: &mut Task,
    list: List<'a, T>,
    item_bytes: usize,
    each: impl Fn(T) -> Result<R, Problem> + Sync,
    gather: impl FnOnce(Vec<R>) -> A,
) -> Result<Answer, Problem> {
    let items = list.items(("max_batch", task.settings().max_batch))?;
    let bytes = items.len().saturating_mul(item_bytes);
    let limit = task.settings().max_response_bytes;
    if bytes > limit {
        let problem =
            Problem::limit(format_args!("an answer of up to {bytes} bytes"), "max_response_bytes", limit);
        let hint = format!("send at most {} items of this code", limit / item_bytes);
        return Err(problem.with_hint(&hint).within(items.name()));
    }
    // The results, and their JSON.
    task.reserve(2 * bytes)?;
    task.reserve_per_thread(2 * item_bytes)?;
    Ok(Answer::json_of_size(&gather(items.map(each)?), bytes))
}
