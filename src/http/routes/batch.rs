//! What the two batch routes share.

use serde::Serialize;

use crate::http::answer::{Answer, to_json};
use crate::http::call::Task;
use crate::http::input::json::Object;
use crate::http::problem::{Problem, collect_items};
use crate::work;

/// Answers each item of the member `input` with at most `item_bytes` in the member `output`.
/// Items are read, worked on and written on all spare cores.
pub(super) fn answer<T: Serialize>(
    task: &mut Task,
    body: &Object<'_>,
    [input, output]: [&'static str; 2],
    item_bytes: usize,
    each: impl Fn(Object<'_>) -> Result<T, Problem> + Sync,
) -> Result<Answer, Problem> {
    let results = body.required(input, |list| {
        let items = list.items("an item", ("max_batch", task.settings().max_batch))?;
        let (bytes, limit) = (items.len().saturating_mul(item_bytes), task.settings().max_response_bytes);
        if bytes > limit {
            let problem =
                Problem::limit(format_args!("an answer of up to {bytes} bytes"), "max_response_bytes", limit);
            return Err(problem.with_hint(&format!("send at most {} items of this code", limit / item_bytes)));
        }
        task.reserve(2 * bytes)?;
        collect_items(work::map(items, |item| each(item.object()?).map(|result| to_json(&result))))
    })?;
    Ok(Answer::json_list(output, results))
}
