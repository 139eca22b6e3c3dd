//! Filtering a body that has arrived whole, into an answer of limited size.

use std::io::{self, Write};

use super::input::LIVE_HINT;
use super::limits::filter_bytes_for;
use crate::http::admission::Task;
use crate::http::answer::{Answer, OCTET_STREAM};
use crate::http::problem::Problem;
use crate::stream::StreamFilter;
use crate::work::checkpoint;

/// An answer that reserves its memory as it grows.
struct Collected<'a> {
    task: &'a mut Task,
    bytes: Vec<u8>,
    /// A setting's name and value.
    limit: (&'static str, usize),
}

/// What `filter` makes of a body of datagrams, which may not pass `limit`, a setting's name and value.
pub(super) fn filtered(
    task: &mut Task,
    filter: &mut impl StreamFilter,
    body: &[u8],
    limit: (&'static str, usize),
) -> Result<Vec<u8>, Problem> {
    task.reserve(filter_bytes_for(body.len()))?;
    // An upload has reserved for copies of its body, and this is one.
    let mut output = Collected { task, bytes: Vec::with_capacity(body.len()), limit };
    filter.push(body, &mut output)?;
    filter.finish(&mut output)?;
    output.bytes.shrink_to_fit();
    Ok(output.bytes)
}

/// Answers with datagrams, unless they are too many to be sent back as a body.
pub(super) fn datagrams(
    task: &mut Task,
    mut filter: impl StreamFilter,
    body: &[u8],
) -> Result<Answer, Problem> {
    let limit = ("max_body_bytes", task.settings().max_body_bytes);
    Ok(Answer::new(OCTET_STREAM, filtered(task, &mut filter, body, limit)?))
}

impl Write for Collected<'_> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        checkpoint();
        let (setting, limit) = self.limit;
        let length = self.bytes.len() + piece.len();
        if length > limit {
            let what = format_args!("an answer of {length} bytes or more");
            return Err(Problem::limit(what, setting, limit).with_hint(LIVE_HINT).into());
        }
        if length > self.bytes.capacity() {
            let capacity = (2 * length).min(limit);
            self.task.reserve(capacity - self.bytes.capacity())?;
            self.bytes.reserve_exact(capacity - self.bytes.len());
        }
        self.bytes.write(piece)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
