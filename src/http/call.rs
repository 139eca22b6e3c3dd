//! One request's way through the limits: its body, its share of memory, a thread and a deadline.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::Response;
use tokio::time::{Instant, timeout_at};

use super::answer::Answer;
use super::budget::Reservation;
use super::cache::Slot;
use super::input::{self, Query};
use super::problem::Problem;
use super::{Service, Settings};
use crate::{Code, CodeId, PacketCodec};

pub(super) type Reply = Result<Response, Problem>;

/// With a longer body, even a job on a small code leaves the async thread.
const ON_THE_SPOT_BYTES: usize = 16 << 10;
/// With a longer body, reading alone outlasts a turn in the quick lane.
const LONG_BYTES: usize = 256 << 10;

/// The extractor of every API route.
pub(super) struct Call {
    service: Arc<Service>,
    parts: Parts,
    body: input::Incoming,
    path: Option<RawPathParams>,
}

/// What a handler's computation works with.
pub(super) struct Task {
    pub(super) service: Arc<Service>,
    reservation: Reservation,
    /// The cache entries in use; the first may have been found before the task began.
    slots: Vec<Arc<Slot>>,
}

impl FromRequest<Arc<Service>> for Call {
    type Rejection = Infallible;

    async fn from_request(request: Request<Body>, service: &Arc<Service>) -> Result<Self, Infallible> {
        let (mut parts, body) = request.into_parts();
        let path = RawPathParams::from_request_parts(&mut parts, service).await.ok();
        let body = input::Incoming::new(body, &parts.headers, &service.settings);
        Ok(Self { service: Arc::clone(service), parts, body, path })
    }
}

impl Call {
    pub(super) fn settings(&self) -> &Settings {
        &self.service.settings
    }

    pub(super) fn headers(&self) -> &HeaderMap {
        &self.parts.headers
    }

    pub(super) fn path(&self, name: &str) -> Result<&str, Problem> {
        let found = self.path.iter().flatten().find(|(key, _)| *key == name);
        found
            .map(|(_, value)| value)
            .ok_or_else(|| Problem::value("the path must be UTF-8 once unescaped".into()))
    }

    /// The query, which may hold only the `known` parameters.
    pub(super) fn query(&self, known: &'static [&'static str]) -> Result<Query, Problem> {
        Query::parse(self.parts.uri.query().unwrap_or_default(), known)
    }

    /// The code in the path, and the query.
    pub(super) fn code_and_query(&self, known: &'static [&'static str]) -> Result<(CodeId, Query), Problem> {
        let id = self.path("code")?.parse()?;
        check_limits(&id, self.settings())?;
        Ok((id, self.query(known)?))
    }

    /// The code in the path of a route that takes no query.
    pub(super) fn code(&self) -> Result<CodeId, Problem> {
        Ok(self.code_and_query(&[])?.0)
    }

    /// Reads the body and runs `job` on it in the compute pool.
    pub(super) async fn compute(
        self,
        job: impl FnOnce(&mut Task, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Reply {
        self.run(None, job).await
    }

    /// [`Self::compute`] for a job on one word of a code. For a small code that is already built,
    /// the work is less than handing it to another thread would be.
    pub(super) async fn compute_word(
        self,
        id: CodeId,
        job: impl FnOnce(&mut Task, &Code, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Reply {
        let small = match id.field.order {
            2 => id.l <= 64 && id.m <= 128,
            q => id.m <= 16 && (q == 256 || id.field.polynomial.is_none()),
        };
        let ready = small.then(|| self.service.cache.built(&id)).flatten();
        let with_code = move |task: &mut Task, body| {
            let code = task.code(&id);
            task.reserve(2 * super::routes::most_word_bytes(&code))?;
            job(task, &code, body)
        };
        self.run(ready, with_code).await
    }

    async fn run(
        self,
        ready: Option<Arc<Slot>>,
        job: impl FnOnce(&mut Task, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Reply {
        let Self { service, parts, body, .. } = self;
        let deadline = Instant::now() + service.settings.deadline;
        let mut reservation = service.budget.open();
        let body = if parts.method == Method::POST {
            body.read(&mut reservation, deadline).await?
        } else {
            Vec::new()
        };
        let (on_the_spot, known_long) =
            (ready.is_some() && body.len() <= ON_THE_SPOT_BYTES, body.len() > LONG_BYTES);
        let mut task = Task { service: Arc::clone(&service), reservation, slots: Vec::from_iter(ready) };
        let finish = move || {
            let mut answer = job(&mut task, body)?;
            answer.bytes =
                std::mem::replace(&mut task.reservation, task.service.budget.open()).hold(answer.bytes);
            Ok(answer)
        };
        let answer = if on_the_spot {
            finish()?
        } else {
            // Boxed, to keep the future of the common small request small.
            Box::pin(timeout_at(deadline, service.pool.run(known_long, finish))).await.map_err(|_| {
                let detail = format!(
                    "the work passed the deadline of {:?} and was stopped",
                    service.settings.deadline
                );
                Problem::new(StatusCode::SERVICE_UNAVAILABLE, "deadline_exceeded", detail)
            })??
        };
        Ok(answer.respond(&parts.headers))
    }
}

/// Applies the limits that the operator may set below the library's.
pub(super) fn check_limits(id: &CodeId, settings: &Settings) -> Result<(), Problem> {
    let limits = [
        ("q", id.field.order as usize, settings.max_q),
        ("l", id.l, settings.max_l),
        ("m", id.m, settings.max_m),
    ];
    match limits.into_iter().find(|(_, value, limit)| value > limit) {
        Some((name, value, limit)) => {
            Err(Problem::limit(format_args!("{name} = {value}"), &format!("max_{name}"), limit).about(name))
        }
        None => Ok(()),
    }
}

impl Task {
    pub(super) fn settings(&self) -> &Settings {
        &self.service.settings
    }

    /// Claims memory for work or for the answer, before it is taken.
    pub(super) fn reserve(&mut self, bytes: usize) -> Result<(), Problem> {
        self.reservation.grow_by(bytes)
    }

    pub(super) fn code(&mut self, id: &CodeId) -> Arc<Code> {
        let slot = self.slot(id);
        self.service.cache.code(&slot)
    }

    pub(super) fn codec(&mut self, id: &CodeId) -> Result<Arc<PacketCodec>, Problem> {
        let slot = self.slot(id);
        Ok(self.service.cache.codec(&slot)?)
    }

    fn slot(&mut self, id: &CodeId) -> Arc<Slot> {
        self.slots.iter().find(|slot| slot.id == *id).cloned().unwrap_or_else(|| {
            let slot = self.service.cache.slot(id);
            self.slots.push(Arc::clone(&slot));
            slot
        })
    }
}

impl Drop for Task {
    /// Also when the task was stopped: what it built stays, and must be counted.
    fn drop(&mut self) {
        self.slots.iter().for_each(|slot| self.service.cache.reweigh(slot));
    }
}
