//! Answers that are written as the client reads them.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use axum::body::{Body, Bytes};
use futures_util::{FutureExt, StreamExt, stream};
use tokio::sync::mpsc;

use super::pool::Queueing;
use super::seat::Seat;
use super::task::Task;
use crate::http::problem::Problem;

const PIECE_BYTES: usize = 32 << 10;
/// The pieces on their way, the connection's buffer and the state of gzip.
const STREAM_BYTES: usize = 512 << 10;

/// Takes an answer's bytes. A write waits while the client is behind, and fails once the client is gone.
pub(crate) type Output = BufWriter<Pieces>;

pub(crate) struct Pieces {
    seat: Arc<Seat>,
    sender: mpsc::Sender<Bytes>,
}

impl Pieces {
    /// Waits for `event`, such as more of a request's body, while other jobs have this one's thread.
    pub(crate) fn wait_for<T>(&self, event: impl Future<Output = T>) -> io::Result<T> {
        self.seat.wait_for(event).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // `BufWriter` flushes when it is dropped, and a job that is unwinding must not be stopped again.
        if std::thread::panicking() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        let sent = self.wait_for(self.sender.send(Bytes::copy_from_slice(piece)))?;
        sent.map(|()| piece.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Task {
    /// A body that `write` fills as the client reads it, with the memory that this task has reserved.
    ///
    /// It is a job of its own, which begins with the first read. It has no deadline, and takes turns in the
    /// pool only while the client keeps up. If it fails, the answer is aborted rather than ended.
    pub(crate) fn stream(
        &mut self,
        write: impl FnOnce(&mut Task, &mut Output) -> io::Result<()> + Send + 'static,
    ) -> Result<Body, Problem> {
        self.reserve(STREAM_BYTES)?;
        let mut memory = self.seat.as_ref().ok_or_else(Problem::internal)?.take_memory();
        memory.pass_turn();
        let service = Arc::clone(&self.service);
        let (sender, mut pieces) = mpsc::channel(1);
        // A task of its own, since nothing polls the body while the client is behind.
        let writing = async move {
            let pool = service.pool.clone();
            let reader = sender.clone();
            let job = pool.run(Queueing::Unlimited, memory, move |seat| {
                let mut task = Task::in_pool(service, Arc::clone(&seat), None);
                let mut output = BufWriter::with_capacity(PIECE_BYTES, Pieces { seat, sender });
                Ok(write(&mut task, &mut output).and_then(|()| output.flush()))
            });
            tokio::select! {
                outcome = job => outcome.unwrap_or_else(|problem| Err(io::Error::other(problem.detail()))),
                () = reader.closed() => Ok(()),
            }
        };
        let body = async move {
            let ending = tokio::spawn(writing).map(|outcome| outcome?);
            let failure = ending.into_stream().filter_map(async |outcome| outcome.err().map(Err));
            stream::poll_fn(move |context| pieces.poll_recv(context)).map(Ok).chain(failure)
        };
        Ok(Body::from_stream(body.flatten_stream()))
    }
}
