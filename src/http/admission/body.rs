//! Receiving a body within the limits on its size, on memory and on time.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use super::budget::Reservation;
use super::leftover::Discarding;
use crate::http::problem::Problem;
use crate::http::settings::Settings;

/// A body that brings less than `STALLED_BYTES` in `STALLED_TIME` gives its memory to one that waits.
const STALLED_BYTES: usize = 16 << 10;
const STALLED_TIME: Duration = Duration::from_secs(1);

/// The limits on one request's body.
#[derive(Clone, Copy)]
pub(super) struct Intake<'a> {
    pub(super) settings: &'a Settings,
    pub(super) deadline: Instant,
}

/// When a body's pace was last judged, and how much had come by then.
type Mark = Option<(Instant, usize)>;

impl Intake<'_> {
    pub(super) async fn read(
        self,
        body: &mut Discarding,
        reservation: &mut Reservation,
    ) -> Result<Vec<u8>, Problem> {
        let announced = body.size_hint().exact().map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        check_size(announced.unwrap_or(0), self.settings)?;
        let (mut bytes, mut mark) = (Vec::new(), None);
        while !body.is_end_stream() {
            // A frame that has arrived needs no timer.
            let arrived = Pin::new(&mut *body).poll_frame(&mut Context::from_waker(Waker::noop()));
            let frame = match arrived {
                Poll::Ready(frame) => frame,
                Poll::Pending => Box::pin(self.next_frame(body, bytes.len(), &mut mark, reservation)).await?,
            };
            let Some(frame) = frame else { break };
            let broken = |error| {
                Problem::new(StatusCode::BAD_REQUEST, "invalid_json", format!("the body broke off: {error}"))
            };
            let data = frame.map_err(broken)?.into_data().unwrap_or_default();
            let length = bytes.len() + data.len();
            if length > bytes.capacity() {
                check_size(length, self.settings)?;
                let capacity =
                    (2 * length).min(announced.unwrap_or(self.settings.max_body_bytes)).max(length);
                reservation.receive(capacity, || self.give_up()).await?;
                bytes.reserve_exact(capacity - bytes.len());
                // Time spent waiting for memory is not the client's.
                mark = None;
            }
            bytes.extend_from_slice(&data);
        }
        Ok(bytes)
    }

    /// The end of a wait that begins now.
    pub(super) fn give_up(self) -> Instant {
        self.deadline.min(Instant::now() + self.settings.io_timeout)
    }

    async fn next_frame(
        self,
        body: &mut Discarding,
        arrived: usize,
        mark: &mut Mark,
        reservation: &Reservation,
    ) -> Result<Option<Result<hyper::body::Frame<Bytes>, axum::Error>>, Problem> {
        let give_up = self.give_up();
        loop {
            let now = Instant::now();
            let (since, before) = *mark.get_or_insert((now, arrived));
            if now >= give_up {
                let detail =
                    format!("the body came too slowly: {arrived} bytes had arrived when time ran out");
                return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "request_timeout", detail));
            }
            if now >= since + STALLED_TIME {
                if arrived - before < STALLED_BYTES && reservation.is_in_the_way() {
                    let why =
                        format!("the body stalled after {arrived} bytes, and another needed its memory");
                    return Err(Problem::overloaded(&why));
                }
                *mark = None;
            } else if let Ok(frame) = timeout_at(give_up.min(since + STALLED_TIME), body.frame()).await {
                return Ok(frame);
            }
        }
    }
}

pub(super) fn check_size(bytes: usize, settings: &Settings) -> Result<(), Problem> {
    let limit = settings.max_body_bytes;
    if bytes <= limit {
        return Ok(());
    }
    let detail = format!("a body of {bytes} bytes or more is above the limit max_body_bytes = {limit}");
    Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "body_too_large", detail))
}
