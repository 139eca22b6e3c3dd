//! One request's way through the limits: its handler, its body, its share of memory, a thread and a deadline.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use tokio::time::{Instant, timeout_at};

use super::body::Intake;
use super::call::{Call, Handler, Job, Plan};
use super::leftover::Discarding;
use super::service::Service;
use super::task::Task;
use super::wrapping;
use crate::http::answer::Answer;
use crate::http::problem::Problem;

/// With a longer body, even a job on a small code leaves the async thread.
const ON_THE_SPOT_BYTES: usize = 16 << 10;
/// With a longer body, reading alone outlasts a turn in the quick lane.
const LONG_BYTES: usize = 256 << 10;

/// The server's mark on a request of HTTP/2 that came when too many were in flight.
#[derive(Clone)]
pub(crate) struct TooManyStreams;

/// Not an `async fn`, whose future would hold the request twice.
pub(crate) fn admit(
    service: Arc<Service>,
    handler: Handler,
    request: Request<Discarding>,
) -> impl Future<Output = Response> {
    let (mut parts, mut body) = request.into_parts();
    async move {
        let reply = handler(&Call::new(&service, &mut parts));
        let outcome = match reply {
            Ok(Plan::Answer(answer)) => Ok(answer),
            Ok(Plan::Job(job)) => run(service, &parts, &mut body, job).await,
            Err(problem) => Err(problem),
        };
        outcome.map_or_else(Problem::into_response, |answer| answer.respond(&parts.headers))
    }
}

async fn run(
    service: Arc<Service>,
    parts: &Parts,
    body: &mut Discarding,
    job: Job,
) -> Result<Answer, Problem> {
    if parts.extensions.get::<TooManyStreams>().is_some() {
        let limit = service.settings.max_connections;
        return Err(Problem::overloaded(&format!("HTTP/2 streams have filled max_connections = {limit}")));
    }
    let deadline = Instant::now() + service.settings.deadline;
    let mut reservation = service.budget.open();
    let (body, gzip, size) = if parts.method == Method::POST {
        let (intake, gzip) =
            (Intake { settings: &service.settings, deadline }, wrapping::is_gzip(&parts.headers)?);
        let body = intake.read(body, &mut reservation).await?;
        wrapping::refuse_form(&parts.headers, &body)?;
        let inflated =
            if gzip { wrapping::stated_size(&body).min(service.settings.max_body_bytes) } else { 0 };
        let size = body.len().max(inflated);
        reservation.begin_work(size, || intake.give_up()).await?;
        (body, gzip, size)
    } else {
        (Vec::new(), false, 0)
    };
    let on_the_spot = job.ready.is_some() && !gzip && size <= ON_THE_SPOT_BYTES;
    let mut task = Task::new(Arc::clone(&service), reservation, job.ready);
    let finish = move || {
        let body = if gzip { wrapping::inflate(&mut task, body, size)? } else { body };
        let mut answer = (job.run)(&mut task, body)?;
        answer.bytes = task.finish(answer.bytes);
        Ok(answer)
    };
    if on_the_spot {
        return finish();
    }
    // Boxed, to keep the future of the common small request small.
    Box::pin(timeout_at(deadline, service.pool.run(size > LONG_BYTES, finish))).await.map_err(|_| {
        let detail = format!("the work passed the deadline of {:?}", service.settings.deadline);
        Problem::new(StatusCode::SERVICE_UNAVAILABLE, "deadline_exceeded", detail)
    })?
}
