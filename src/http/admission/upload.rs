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
/// A body that brings less than `STALLED_BYTES` in `STALLED_TIME` gives its turn to a request that waits.
const STALLED_BYTES: usize = 16 << 10;
const STALLED_TIME: Duration = Duration::from_secs(1);

/// An extractor for a body and the right to compute on it. The body is read only when that begins, so a
/// handler can refuse a request before its client sends much.
pub(crate) struct Upload {
    admission: Admission,
    headers: HeaderMap,
    body: Body,
}

/// A body that has arrived.
struct Contents {
    bytes: Vec<u8>,
    /// The size that it is expected to inflate to, if it is in gzip.
    inflated_size: Option<usize>,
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
        Ok(Self { admission, headers: parts.headers, body })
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
            let body = contents.inflated(task)?;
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
        let is_short = contents.inflated_size.is_none() && contents.bytes.len() <= ON_THE_SPOT_BYTES;
        let job = move |task: &mut Task, code: &Code| {
            let body = contents.inflated(task)?;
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
        let bytes = self.read().await?;
        wrapping::refuse_form(&self.headers, &bytes)?;
        let limit = self.settings().max_body_bytes;
        let inflated_size = is_gzip.then(|| wrapping::stated_size(&bytes).max(bytes.len()).min(limit));
        self.reserve(COPIES * inflated_size.unwrap_or(bytes.len())).await?;
        Ok(Contents { bytes, inflated_size })
    }

    /// Memory is reserved as the body arrives, so announcing one costs nothing.
    async fn read(&mut self) -> Result<Vec<u8>, Problem> {
        let announced =
            self.body.size_hint().exact().map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        check_body_size(announced.unwrap_or(0), self.settings())?;
        let most = announced.unwrap_or(self.settings().max_body_bytes);
        let mut bytes = Vec::new();
        let mut mark = None;
        while let Some(piece) = self.next_piece(bytes.len(), &mut mark).await? {
            let length = bytes.len() + piece.len();
            if length > bytes.capacity() {
                check_body_size(length, self.settings())?;
                let capacity = (2 * length).min(most).max(length);
                self.reserve(capacity).await?;
                bytes.reserve_exact(capacity - bytes.len());
                // Time spent waiting for memory is not the client's.
                mark = None;
            }
            bytes.extend_from_slice(&piece);
        }
        Ok(bytes)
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
    fn inflated(self, task: &mut Task) -> Result<Vec<u8>, Problem> {
        match self.inflated_size {
            Some(expected) => wrapping::inflate(task, &self.bytes, expected),
            None => Ok(self.bytes),
        }
    }
}
