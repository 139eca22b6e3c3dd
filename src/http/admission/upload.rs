//! Receiving a body within the limits on its size, on memory and on time.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::{HeaderMap, StatusCode};
use futures_util::FutureExt;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use super::compute::{Admission, on_word};
use super::service::Service;
use super::sizes::check_body_size;
use super::task::Task;
use super::wrapping::{self, COPIES};
use crate::code::{Code, CodeId};
use crate::http::answer::Answer;
use crate::http::problem::Problem;
use crate::http::settings::Settings;

/// With a longer body, even a job on a small code leaves the async thread.
const ON_THE_SPOT_BYTES: usize = 16 << 10;
/// A body arrives in blocks of up to this size. One growing buffer would be copied again and again, and the
/// allocator is slow to give the old ones back.
const BLOCK_BYTES: usize = 1 << 20;
/// A body that brings less than `STALLED_BYTES` in `STALLED_TIME` gives its turn to a request that waits.
const STALLED_BYTES: usize = 16 << 10;
const STALLED_TIME: Duration = Duration::from_secs(1);

/// An extractor for a body and the right to compute on it. The body is read only when that begins, so a
/// handler can refuse a request before its client sends much.
pub(crate) struct Upload {
    admission: Admission,
    headers: HeaderMap,
    body: Body,
    /// Whether we have kept the body waiting for memory.
    was_held_up: bool,
}

/// A body as it has arrived.
struct Contents {
    headers: HeaderMap,
    is_gzip: bool,
    blocks: Vec<Vec<u8>>,
}

/// When a body's pace was last judged, and how much had come by then.
struct Mark {
    time: Instant,
    arrived: usize,
}

impl FromRequest<Arc<Service>> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, service: &Arc<Service>) -> Result<Self, Problem> {
        let (mut parts, body) = request.into_parts();
        let admission = Admission::from_request_parts(&mut parts, service).await?;
        Ok(Self { admission, headers: parts.headers, body, was_held_up: false })
    }
}

impl Upload {
    pub(crate) fn settings(&self) -> &Settings {
        self.admission.settings()
    }

    pub(crate) fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    /// Reads the body, and runs `job` on it as [`Admission::compute`] does.
    pub(crate) async fn compute(
        mut self,
        job: impl FnOnce(&mut Task, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Result<Answer, Problem> {
        let contents = self.receive().await?;
        let job = move |task: &mut Task| {
            let body = contents.unwrapped(task)?;
            job(task, body)
        };
        self.admission.compute(job).await
    }

    /// Reads the body, and runs `job` on it as [`Admission::compute_word`] does.
    pub(crate) async fn compute_word(
        mut self,
        id: CodeId,
        job: impl FnOnce(&mut Task, &Code, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Result<Answer, Problem> {
        let contents = self.receive().await?;
        let is_short = !contents.is_gzip && contents.len() <= ON_THE_SPOT_BYTES;
        let job = move |task: &mut Task, code: &Code| {
            let body = contents.unwrapped(task)?;
            job(task, code, body)
        };
        if is_short {
            self.admission.compute_word(id, job).await
        } else {
            self.admission.compute(move |task| on_word(task, &id, job)).await
        }
    }

    /// Reads the body, and reserves the memory for working on it.
    async fn receive(&mut self) -> Result<Contents, Problem> {
        let is_gzip = wrapping::is_gzip(&self.headers)?;
        let blocks = self.read().await?;
        let contents = Contents { headers: std::mem::take(&mut self.headers), is_gzip, blocks };
        self.reserve(COPIES * contents.len()).await?;
        Ok(contents)
    }

    /// Memory is reserved as the body arrives, so announcing one costs nothing.
    async fn read(&mut self) -> Result<Vec<Vec<u8>>, Problem> {
        let announced =
            self.body.size_hint().exact().map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        check_body_size(announced.unwrap_or(0), self.settings())?;
        let most = announced.unwrap_or(self.settings().max_body_bytes);
        let mut blocks: Vec<Vec<u8>> = Vec::new();
        let mut arrived = 0;
        let mut mark = None;
        while let Some(piece) = self.next_piece(arrived, &mut mark).await? {
            let room_left = most.saturating_sub(arrived);
            arrived += piece.len();
            check_body_size(arrived, self.settings())?;
            match blocks.last_mut() {
                Some(block) if block.len() + piece.len() <= block.capacity() => {
                    block.extend_from_slice(&piece)
                }
                _ => {
                    let capacity = (2 * arrived).min(BLOCK_BYTES).min(room_left).max(piece.len());
                    if !self.admission.memory.try_grow(capacity) {
                        self.reserve(self.admission.memory.bytes() + capacity).await?;
                        // Time spent waiting for memory is not the client's.
                        mark = None;
                        self.was_held_up = true;
                    }
                    blocks.push_mut(Vec::with_capacity(capacity)).extend_from_slice(&piece);
                }
            }
        }
        Ok(blocks)
    }

    async fn reserve(&mut self, total: usize) -> Result<(), Problem> {
        let give_up = self.admission.give_up();
        self.admission.memory.resize(total, give_up).await
    }

    async fn next_piece(
        &mut self,
        arrived: usize,
        mark: &mut Option<Mark>,
    ) -> Result<Option<Bytes>, Problem> {
        if self.body.is_end_stream() {
            return Ok(None);
        }
        let give_up = self.admission.give_up();
        // A frame that has arrived needs no timer.
        let mut frame = self.body.frame().now_or_never();
        while frame.is_none() {
            let now = Instant::now();
            if now >= self.admission.deadline && self.was_held_up {
                return Err(Problem::overloaded("the body had to wait for memory, and its time ran out"));
            }
            if now >= give_up {
                let detail =
                    format!("the body came too slowly: {arrived} bytes had arrived when time ran out");
                return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "request_timeout", detail));
            }
            if let Some(last) = mark.take_if(|mark| now >= mark.time + STALLED_TIME)
                && arrived - last.arrived < STALLED_BYTES
                && self.admission.memory.is_in_the_way()
            {
                let why = format!("the body stalled after {arrived} bytes, and another needed its memory");
                return Err(Problem::overloaded(&why));
            }
            let judge_at = mark.get_or_insert(Mark { time: now, arrived }).time + STALLED_TIME;
            frame = timeout_at(give_up.min(judge_at), self.body.frame()).await.ok();
        }
        let frame = frame.flatten().transpose().map_err(|error| {
            Problem::new(StatusCode::BAD_REQUEST, "invalid_json", format!("the body broke off: {error}"))
        })?;
        Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
    }
}

impl Contents {
    fn len(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    fn unwrapped(self, task: &mut Task) -> Result<Vec<u8>, Problem> {
        let bytes = match <[Vec<u8>; 1]>::try_from(self.blocks) {
            Ok([only]) => only,
            Err(blocks) => blocks.concat(),
        };
        wrapping::refuse_form(&self.headers, &bytes)?;
        if self.is_gzip { wrapping::inflate(task, &bytes) } else { Ok(bytes) }
    }
}
