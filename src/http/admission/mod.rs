//! What a request may take: memory, a thread and time.

mod body;
mod budget;
mod call;
mod leftover;
mod passage;
mod pool;
mod service;
mod sizes;
mod task;
mod wrapping;

pub(super) use call::{Call, CodePath, Handler, Reply};
pub(super) use leftover::discard_leftover;
pub(super) use passage::{TooManyStreams, admit};
pub(super) use service::Service;
pub(super) use sizes::{check_limits, most_rows_bytes, most_word_bytes};
pub(super) use task::Task;
