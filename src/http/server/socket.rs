//! A TCP stream that reports when bytes come, and when the client takes none.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::activity::Activity;

/// A short answer is joined to its head, since the system sends one buffer faster than two.
const JOINED_BYTES: usize = 2048;

pub(super) struct Socket {
    stream: TcpStream,
    activity: Arc<Activity>,
    blocked: bool,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, activity: Arc<Activity>) -> Self {
        _ = stream.set_nodelay(true);
        // Otherwise Linux takes megabytes, and then nothing until a third of them is sent, so that
        // a slow reader looks like one that has stopped.
        #[cfg(any(target_os = "linux", target_os = "android"))]
        let _ = socket2::SockRef::from(&stream).set_tcp_notsent_lowat(32 << 10);
        Self { stream, activity, blocked: false }
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let outcome = Pin::new(&mut self.stream).poll_read(context, buffer);
        // Some clients send a line break after a body; it begins no request.
        if !buffer.filled()[before..].trim_ascii_start().is_empty() {
            self.activity.state().bytes_came();
        }
        outcome
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let stream = Pin::new(&mut self.stream);
        let outcome = match parts {
            [head, body] if head.len() + body.len() <= JOINED_BYTES => {
                let mut joined = [0; JOINED_BYTES];
                joined[..head.len()].copy_from_slice(head);
                joined[head.len()..][..body.len()].copy_from_slice(body);
                stream.poll_write(context, &joined[..head.len() + body.len()])
            }
            _ => stream.poll_write_vectored(context, parts),
        };
        if self.blocked != outcome.is_pending() {
            self.blocked = outcome.is_pending();
            self.activity.state().set_blocked(self.blocked);
        }
        outcome
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
