//! A request's way to the compute pool, under its deadline.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use tokio::time::{Instant, timeout_at};

use super::budget::Reservation;
use super::pool::Queueing;
use super::service::Service;
use super::sizes::most_word_bytes;
use super::task::Task;
use crate::code::{Code, CodeId};
use crate::http::answer::Answer;
use crate::http::problem::Problem;
use crate::http::settings::Settings;

/// The server's mark on a request of HTTP/2 that came when too many were in flight.
#[derive(Clone)]
pub(crate) struct TooManyStreams;

/// An extractor for the right to compute, within the limits on memory, threads and time.
pub(crate) struct Admission {
    service: Arc<Service>,
    pub(super) deadline: Instant,
    pub(super) memory: Reservation,
}

impl FromRequestParts<Arc<Service>> for Admission {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, service: &Arc<Service>) -> Result<Self, Problem> {
        if parts.extensions.get::<TooManyStreams>().is_some() {
            let limit = service.settings.max_connections;
            return Err(Problem::overloaded(&format!(
                "HTTP/2 streams have filled max_connections = {limit}"
            )));
        }
        let deadline = Instant::now() + service.settings.deadline;
        Ok(Self { service: Arc::clone(service), deadline, memory: service.budget.open() })
    }
}

impl Admission {
    pub(crate) fn settings(&self) -> &Settings {
        &self.service.settings
    }

    /// Runs `job` in the compute pool. Its answer keeps a share of memory until it has been sent.
    pub(crate) async fn compute(
        self,
        job: impl FnOnce(&mut Task) -> Result<Answer, Problem> + Send + 'static,
    ) -> Result<Answer, Problem> {
        // Boxed, so that all routes share one copy of the pool's code.
        self.compute_boxed(Box::new(job)).await
    }

    /// [`Self::compute`] for a job on one word of a code. For a small code that is already built, the work
    /// is less than handing it to another thread would be, so it is done on the spot.
    pub(crate) async fn compute_word(
        self,
        id: CodeId,
        job: impl FnOnce(&mut Task, &Code) -> Result<Answer, Problem> + Send + 'static,
    ) -> Result<Answer, Problem> {
        let is_small = match id.field.order {
            2 => id.l <= 64 && id.m <= 128,
            q => id.m <= 16 && (q == 256 || id.field.polynomial.is_none()),
        };
        match is_small.then(|| self.service.cache.built(&id)).flatten() {
            Some(slot) => {
                let answer = on_word(&mut Task::on_the_spot(self.service, slot), &id, job)?;
                Ok(answer.map_bytes(|bytes| self.memory.hold(bytes)))
            }
            None => self.compute(move |task| on_word(task, &id, job)).await,
        }
    }

    /// The end of a wait, for memory or for the client, that begins now.
    pub(super) fn give_up(&self) -> Instant {
        self.deadline.min(Instant::now() + self.settings().io_timeout)
    }

    async fn compute_boxed(self, job: BoxedJob) -> Result<Answer, Problem> {
        let Self { service, deadline, memory } = self;
        let running = service.pool.run(Queueing::Limited, memory, {
            let service = Arc::clone(&service);
            move |seat| {
                let answer = job(&mut Task::in_pool(service, Arc::clone(&seat), Some(deadline)))?;
                Ok(answer.map_bytes(|bytes| seat.take_memory().hold(bytes)))
            }
        });
        // Boxed, to keep the future of a request that is answered on the spot small.
        Box::pin(timeout_at(deadline, running)).await.map_err(|_| {
            let detail = format!("the work passed the deadline of {:?}", service.settings.deadline);
            Problem::new(StatusCode::SERVICE_UNAVAILABLE, "deadline_exceeded", detail)
        })?
    }
}

type BoxedJob = Box<dyn FnOnce(&mut Task) -> Result<Answer, Problem> + Send>;

pub(super) fn on_word(
    task: &mut Task,
    id: &CodeId,
    job: impl FnOnce(&mut Task, &Code) -> Result<Answer, Problem>,
) -> Result<Answer, Problem> {
    let code = task.code(id);
    task.reserve(2 * most_word_bytes(&code))?;
    job(task, &code)
}
