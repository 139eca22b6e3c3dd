//! The body of a live request, as its job reads it in the compute pool.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use super::seat::Seat;
use super::service::Service;
use super::task::Task;
use crate::http::problem::Problem;
use crate::work::checkpoint;

/// While a read waits, other jobs have the thread's turns.
///
/// A read fails with `WouldBlock` when it is time to flush, and may then be tried again. Every other
/// error holds a [`Problem`].
pub(super) struct LiveBody {
    service: Arc<Service>,
    seat: Arc<Seat>,
    body: Body,
    unread: Bytes,
    has_ended: bool,
    arrived_bytes: u64,
    flush_after: Option<Duration>,
    /// Absent if nothing has come since the last flush.
    flush_at: Option<Instant>,
    /// Absent until the server is told to stop.
    deadline: Option<Instant>,
}

impl LiveBody {
    pub(super) fn new(task: &Task, body: Body, flush_after: Option<Duration>) -> Result<Self, Problem> {
        Ok(Self {
            service: Arc::clone(&task.service),
            seat: task.seat.clone().ok_or_else(Problem::internal)?,
            body,
            unread: Bytes::new(),
            has_ended: false,
            arrived_bytes: 0,
            flush_after,
            flush_at: None,
            deadline: None,
        })
    }

    fn receive(&mut self) -> io::Result<()> {
        self.check_deadline()?;
        let io_timeout = self.service.settings.io_timeout;
        let give_up = Instant::now() + io_timeout;
        let flush_at = self.flush_at.filter(|&flush_at| flush_at < give_up);
        match self.seat.wait_for(timeout_at(flush_at.unwrap_or(give_up), self.body.frame()))? {
            Ok(None) => self.has_ended = true,
            Ok(Some(Ok(frame))) => {
                self.unread = frame.into_data().unwrap_or_default();
                self.arrived_bytes += self.unread.len() as u64;
                self.flush_at = self.flush_at.or(self.flush_after.map(|delay| Instant::now() + delay));
            }
            Ok(Some(Err(error))) => {
                let detail = format!("the body broke off: {error}");
                return Err(Problem::new(StatusCode::BAD_REQUEST, "invalid_json", detail).into());
            }
            Err(_) if flush_at.is_some() => {
                self.flush_at = None;
                return Err(io::ErrorKind::WouldBlock.into());
            }
            Err(_) => {
                let detail =
                    format!("the body stood still for {io_timeout:?} after {} bytes", self.arrived_bytes);
                return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "request_timeout", detail).into());
            }
        }
        Ok(())
    }

    /// Once the server is told to stop, a live request has as long as any other.
    fn check_deadline(&mut self) -> Result<(), Problem> {
        if !self.service.draining.load(Ordering::Relaxed) {
            return Ok(());
        }
        let now = Instant::now();
        if now < *self.deadline.get_or_insert(now + self.service.settings.deadline) {
            return Ok(());
        }
        let detail = "the service stopped before the body ended".into();
        Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "shutting_down", detail))
    }
}

impl Read for LiveBody {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // gzip can read for long without giving anything.
        checkpoint();
        while self.unread.is_empty() && !self.has_ended {
            self.receive()?;
        }
        let piece = self.unread.split_to(buffer.len().min(self.unread.len()));
        buffer[..piece.len()].copy_from_slice(&piece);
        Ok(piece.len())
    }
}
