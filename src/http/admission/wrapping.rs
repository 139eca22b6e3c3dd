//! What a client may have put around its data: gzip, which is taken off, and a form, which is refused.
//!
//! A body is inflated once it is whole, in the compute pool. tower-http's layer inflates it as it comes,
//! which would keep the async threads from the probes, could not be stopped, and would let a stalled
//! upload hold a thousand times what it sent.

use std::io::{self, Read};

use axum::http::{HeaderMap, StatusCode, header};
use flate2::read::MultiGzDecoder;

use super::sizes::check_body_size;
use super::task::Task;
use crate::error::excerpt;
use crate::http::input::media;
use crate::http::problem::Problem;
use crate::work::checkpoint;

/// A body is held as it came, as text, and as what is read from it.
pub(super) const COPIES: usize = 3;
const STEP_BYTES: usize = 256 << 10;
/// Deflate's best: 258 bytes from two bits.
const MAX_RATIO: usize = 1032;

/// Refuses any other coding.
pub(super) fn is_gzip(headers: &HeaderMap) -> Result<bool, Problem> {
    let mut gzip = false;
    let names = [header::CONTENT_ENCODING, header::TRANSFER_ENCODING];
    for (_, list) in headers.iter().filter(|(name, _)| names.contains(name)) {
        for coding in String::from_utf8_lossy(list.as_bytes()).to_ascii_lowercase().split(',') {
            match coding.trim() {
                "" | "identity" | "chunked" => {}
                "gzip" | "x-gzip" if !gzip => gzip = true,
                other => {
                    let detail = format!(
                        "a body with the encoding \"{}\" cannot be read; send it as it is, or in gzip once",
                        excerpt(other)
                    );
                    return Err(Problem::new(
                        StatusCode::UNSUPPORTED_MEDIA_TYPE,
                        "unsupported_encoding",
                        detail,
                    ));
                }
            }
        }
    }
    Ok(gzip)
}

/// What a gzip file says that it inflates to. It may lie, and speaks only of its last member.
fn stated_size(gzip: &[u8]) -> usize {
    let stated = gzip.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize);
    stated.min(gzip.len().saturating_mul(MAX_RATIO))
}

/// Bytes that pass a checkpoint with each read, since gzip can go on for long without giving anything.
struct Stoppable<'a>(&'a [u8]);

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        checkpoint();
        self.0.read(buffer)
    }
}

/// The task has reserved for a body of the size of `gzip`.
pub(super) fn inflate(task: &mut Task, gzip: &[u8]) -> Result<Vec<u8>, Problem> {
    let mut expected = stated_size(gzip).min(task.settings().max_body_bytes).max(gzip.len());
    task.reserve(COPIES * (expected - gzip.len()))?;
    let mut decoder = MultiGzDecoder::new(Stoppable(gzip));
    let mut bytes = Vec::with_capacity(expected);
    loop {
        checkpoint();
        let step = decoder.by_ref().take(STEP_BYTES as u64).read_to_end(&mut bytes).map_err(broken_gzip)?;
        check_body_size(bytes.len(), task.settings())
            .map_err(|problem| problem.with_hint("the inflated size counts"))?;
        if step < STEP_BYTES {
            return Ok(bytes);
        }
        if bytes.len() > expected {
            task.reserve(COPIES * (bytes.len() - expected))?;
            expected = bytes.len();
        }
    }
}

pub(super) fn broken_gzip(error: io::Error) -> Problem {
    let detail = format!("the body is said to be in gzip, but cannot be inflated: {error}");
    Problem::new(StatusCode::BAD_REQUEST, "invalid_encoding", detail)
}

/// What would part the body, if it were a form.
pub(super) fn boundaries(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let parameters = media::entries(headers, header::CONTENT_TYPE).flat_map(|(_, parameters)| parameters);
    parameters.filter(|(name, _)| name.eq_ignore_ascii_case("boundary")).map(|(_, boundary)| boundary)
}

/// Refuses a body that opens with the boundary of its `Content-Type`. `curl -F` adds one to any type
/// that it is given. Without a boundary, bytes that look like a form are data like any other.
pub(super) fn refuse_form(headers: &HeaderMap, body: &[u8]) -> Result<(), Problem> {
    let Some(opening) = body[..body.len().min(100)].trim_ascii_start().strip_prefix(b"--") else {
        return Ok(());
    };
    if !boundaries(headers).any(|boundary| opening.starts_with(boundary.as_bytes())) {
        return Ok(());
    }
    let detail = "the body is a multipart form, as curl -F sends, and no route takes one; send the file alone with \
        --data-binary @file, and with Content-Type: application/octet-stream unless it is the request's JSON";
    Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_media_type", detail.into()))
}
