//! The log on standard error. Lines are written in bursts, since a system call for each would
//! cost more than a small request does.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, BufWriter, Stderr, Write};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};

const FLUSH_EVERY: Duration = Duration::from_millis(50);

static LINES: LazyLock<Mutex<BufWriter<Stderr>>> =
    LazyLock::new(|| Mutex::new(BufWriter::with_capacity(64 << 10, io::stderr())));

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
}

pub(crate) fn start(format: Format, level: LevelFilter) {
    let log = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_target(false)
        .with_timer(Clock)
        .log_internal_errors(false)
        .with_writer(|| LINES.make_writer());
    match format {
        Format::Text => log.init(),
        Format::Json => log.json().flatten_event(true).init(),
    }
    // The message could quote a payload, so only the place is logged.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(place = panic.location().map(ToString::to_string), "panic");
        flush();
    }));
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(FLUSH_EVERY);
            flush();
        }
    });
}

pub(crate) fn flush() {
    _ = LINES.make_writer().flush();
}

/// UTC to the millisecond. Working out the date costs a third of a line, so the last one is kept.
struct Clock;

impl FormatTime for Clock {
    fn format_time(&self, writer: &mut Writer<'_>) -> fmt::Result {
        thread_local!(static LAST: RefCell<(u128, String)> = RefCell::default());
        let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        LAST.with_borrow_mut(|(then, text)| {
            if std::mem::replace(then, now) != now {
                text.clear();
                SystemTime.format_time(&mut Writer::new(text))?;
                text.replace_range(text.len().saturating_sub("000Z".len()).., "Z");
            }
            writer.write_str(text)
        })
    }
}
