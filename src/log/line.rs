//! Writing a line of the log. Through `core::fmt` it would cost more than encoding a small word.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Write};
use std::time::UNIX_EPOCH;

use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

/// A line has the time, the level, the message and the fields.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
}

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N>
    for Format
{
    fn format_event(
        &self,
        _: &FmtContext<'_, S, N>,
        mut output: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let (mut line, level) =
            (Line { format: *self, text: SPARE.take() }, event.metadata().level().as_str());
        match self {
            Self::Text => {
                line.push_time()?;
                line.push([&"      "[level.len()..], level]);
                event.record(&mut line);
                line.push(["\n"]);
            }
            Self::Json => {
                line.push(["{\"timestamp\":\""]);
                line.push_time()?;
                line.push(["\",\"level\":\"", level, "\""]);
                event.record(&mut line);
                line.push(["}\n"]);
            }
        }
        output.write_str(&line.text)?;
        line.text.clear();
        SPARE.set(line.text);
        Ok(())
    }
}

thread_local!(static SPARE: Cell<String> = const { Cell::new(String::new()) });

struct Line {
    format: Format,
    text: String,
}

impl Line {
    /// Unrolled, so that a constant part is written without a call.
    #[inline(always)]
    fn push<const N: usize>(&mut self, parts: [&str; N]) {
        self.text.extend(parts);
    }

    /// UTC to the millisecond. Working out the date is slow, so the last one is kept.
    fn push_time(&mut self) -> fmt::Result {
        thread_local!(static LAST: RefCell<(u128, String)> = RefCell::default());
        let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        LAST.with_borrow_mut(|(then, time)| {
            if std::mem::replace(then, now) != now {
                time.clear();
                SystemTime.format_time(&mut Writer::new(time))?;
                time.replace_range(time.len().saturating_sub("000Z".len()).., "Z");
            }
            self.text.write_str(time)
        })
    }

    /// Names are identifiers in our source, so they need no escapes.
    fn push_name(&mut self, field: &Field) {
        match (self.format, field.name()) {
            (Format::Text, "message") => self.push([" "]),
            (Format::Text, name) => self.push([" ", name, "="]),
            (Format::Json, name) => self.push([",\"", name, "\":"]),
        }
    }
}

impl Visit for Line {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.push_name(field);
        self.push([itoa::Buffer::new().format(value)]);
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.push_name(field);
        let is_plain = |byte: u8| byte.is_ascii_graphic() & (byte != b'"') & (byte != b'\\');
        match (value.bytes().fold(true, |all, byte| all & is_plain(byte)), self.format) {
            (true, _) => self.push(["\"", value, "\""]),
            (false, Format::Text) => _ = write!(self.text, "{value:?}"),
            (false, Format::Json) => self.push([&serde_json::to_string(value).unwrap_or_default()]),
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        match self.format {
            Format::Text => {
                self.push_name(field);
                _ = write!(self.text, "{value:?}");
            }
            Format::Json => self.record_str(field, &format!("{value:?}")),
        }
    }
}
