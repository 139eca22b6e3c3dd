//! The length of a page of a list.

use crate::http::admission::Task;
use crate::http::input::{Unsigned, positive};
use crate::http::problem::Problem;
use crate::http::settings::Settings;

/// The query parameter `limit`, or its default.
pub(crate) fn page_limit(given: Option<Unsigned>, settings: &Settings) -> Result<usize, Problem> {
    Ok(positive("limit", given, ("max_page", settings.max_page))?.unwrap_or(settings.max_page.min(100)))
}

/// How many items of at most `item_bytes` a page takes: one at least. Reserves their memory.
pub(crate) fn page_length(task: &mut Task, limit: usize, item_bytes: usize) -> Result<usize, Problem> {
    let length = limit.min(task.settings().max_page_bytes / item_bytes).max(1);
    task.reserve(2 * length * item_bytes)?;
    task.reserve_per_thread(2 * item_bytes)?;
    Ok(length)
}
