//! Lines on their way to standard error. A thread of their own writes them, so a reader that stops holds
//! up no request: when the queue is full, lines are dropped and counted.
//!
//! tracing-appender does the same, but its crates would be a twentieth of a cold build.

use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use subspace_codes::LOG_LINES_DROPPED;

const MOST_LINES: usize = 8192;
/// Waking the writer for each line would cost more than a small request does.
pub(super) const REST: Duration = Duration::from_millis(20);
const WAIT_AT_EXIT: Duration = Duration::from_secs(1);

struct Waiting {
    text: Vec<u8>,
    lines: usize,
    is_closed: bool,
}

static WAITING: Mutex<Waiting> = Mutex::new(Waiting { text: Vec::new(), lines: 0, is_closed: false });
static CHANGED: Condvar = Condvar::new();

fn waiting() -> MutexGuard<'static, Waiting> {
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a line with each write.
pub(super) struct Queue;

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut waiting = waiting();
        if waiting.lines == MOST_LINES {
            LOG_LINES_DROPPED.fetch_add(1, Ordering::Relaxed);
            return Ok(line.len());
        }
        waiting.text.extend_from_slice(line);
        waiting.lines += 1;
        if waiting.lines == 1 {
            CHANGED.notify_one();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The thread that empties the queue. When dropped, it gets a moment for the last lines.
pub(crate) struct Writer {
    ended: mpsc::Receiver<()>,
}

impl Writer {
    pub(super) fn start() -> Self {
        let (running, ended) = mpsc::channel();
        std::thread::spawn(move || {
            write_until_closed();
            drop(running);
        });
        Self { ended }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        waiting().is_closed = true;
        CHANGED.notify_one();
        _ = self.ended.recv_timeout(WAIT_AT_EXIT);
    }
}

fn write_until_closed() {
    let (mut burst, mut reported) = (Vec::new(), 0);
    while take_lines(&mut burst) {
        // The queue has just been emptied, so it has room for the warning.
        let dropped = LOG_LINES_DROPPED.load(Ordering::Relaxed);
        let lines = dropped - std::mem::replace(&mut reported, dropped);
        if lines > 0 {
            tracing::warn!(lines, "dropped log lines, since standard error was not read in time");
        }
        // A closed pipe is nobody's to hear of.
        _ = io::stderr().write_all(&burst);
        std::thread::sleep(REST);
    }
}

/// Waits for lines, and gives them in place of `burst`. False once the queue is closed and empty.
fn take_lines(burst: &mut Vec<u8>) -> bool {
    let is_idle = |waiting: &mut Waiting| waiting.lines == 0 && !waiting.is_closed;
    let mut waiting = CHANGED.wait_while(waiting(), is_idle).unwrap_or_else(PoisonError::into_inner);
    burst.clear();
    std::mem::swap(&mut waiting.text, burst);
    std::mem::take(&mut waiting.lines) > 0
}
