//! The part of a body that nobody read. Closing on a client that is still sending would reset the
//! connection before it sees the answer, so the rest is read and thrown away.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::header;
use http_body_util::BodyExt;
use hyper::body::{Frame, SizeHint};
use tokio::time::{Instant, timeout, timeout_at};

use crate::http::settings::Settings;

/// Gives the request a body that reads itself to the end when it is dropped, whatever route has it.
pub(crate) fn discard_leftover(request: Request, settings: &Settings) -> Request {
    let is_coming = !request.headers().contains_key(header::EXPECT);
    let Settings { io_timeout, deadline, .. } = *settings;
    request.map(|body| Body::new(Discarding { body, is_coming, silent_since: None, io_timeout, deadline }))
}

struct Discarding {
    body: Body,
    /// False after the end, and while the client waits to be asked for the body.
    is_coming: bool,
    silent_since: Option<Instant>,
    io_timeout: Duration,
    deadline: Duration,
}

impl HttpBody for Discarding {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        self.is_coming = matches!(frame, Poll::Pending | Poll::Ready(Some(Ok(_))));
        self.silent_since = frame.is_pending().then(|| self.silent_since.unwrap_or_else(Instant::now));
        frame
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Discarding {
    fn drop(&mut self) {
        if self.is_coming
            && !self.body.is_end_stream()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let (mut body, io_timeout) = (std::mem::take(&mut self.body), self.io_timeout);
            let mut since = self.silent_since.unwrap_or_else(Instant::now);
            runtime.spawn(timeout(self.deadline.max(io_timeout), async move {
                while let Ok(Some(Ok(_))) = timeout_at(since + io_timeout, body.frame()).await {
                    since = Instant::now();
                }
            }));
        }
    }
}
