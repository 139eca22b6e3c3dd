//! The log on standard error. A thread of its own writes it, so a reader that stops holds up no
//! request: when the queue is full, lines are dropped and counted.

mod line;

use std::io::{self, BufWriter, Stderr, Write};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub(crate) use self::line::Format;

const QUEUED_LINES: usize = 8192;
/// Waking the writer for each line would cost more than a small request does.
const REST: Duration = Duration::from_millis(20);
const WAIT_AT_EXIT: Duration = Duration::from_secs(1);

static DROPPED: OnceLock<ErrorCounter> = OnceLock::new();

/// Writes the last lines when dropped.
pub(crate) struct Log(Option<WorkerGuard>);

pub(crate) fn start(format: Format, level: LevelFilter) -> Log {
    let bursts = Bursts { output: BufWriter::with_capacity(64 << 10, io::stderr()), reported: 0 };
    let (writer, guard) = NonBlockingBuilder::default().buffered_lines_limit(QUEUED_LINES).finish(bursts);
    _ = DROPPED.set(writer.error_counter());
    let log =
        tracing_subscriber::fmt::layer().event_format(format).log_internal_errors(false).with_writer(writer);
    // At `debug`, h2 would log every frame.
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
    tracing_subscriber::registry().with(log).with(ours).init();
    // The message could quote a payload, so only the place is logged.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(place = panic.location().map(ToString::to_string), "panic");
        if cfg!(panic = "abort") {
            std::thread::sleep(5 * REST);
        }
    }));
    Log(Some(guard))
}

impl Drop for Log {
    /// With a full queue the guard complains on standard output, which may be the same stuck pipe.
    fn drop(&mut self) {
        let (guard, (sender, ended)) = (self.0.take(), mpsc::channel::<()>());
        _ = std::thread::Builder::new().spawn(move || drop((guard, sender)));
        _ = ended.recv_timeout(WAIT_AT_EXIT);
    }
}

/// Standard error, for the writing thread, which flushes whenever it has emptied the queue.
struct Bursts {
    output: BufWriter<Stderr>,
    reported: usize,
}

impl Write for Bursts {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.output.write(line)
    }

    fn flush(&mut self) -> io::Result<()> {
        // A closed pipe is nobody's to hear of.
        _ = self.output.flush();
        let dropped = DROPPED.get().map_or(0, ErrorCounter::dropped_lines);
        let lines = dropped - std::mem::replace(&mut self.reported, dropped);
        if lines > 0 {
            tracing::warn!(lines, "dropped log lines, since standard error was not read in time");
        }
        std::thread::sleep(REST);
        Ok(())
    }
}
