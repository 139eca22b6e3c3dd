//! A progress bar and a closing summary, on standard error and only if that is a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);
/// The length of a bar that shows a share.
const SHARES: f64 = 10_000.0;

/// What a bar counts.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Bytes,
    Items,
    /// Nothing but the time, or what [`show_share`] is told.
    Share,
}

/// A bar that vanishes when it is dropped. Without a length it is a spinner.
pub(super) fn bar(doing: &'static str, unit: Unit, length: Option<u64>) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let template = match (unit, length) {
        (Unit::Bytes, Some(_)) => "{msg} {wide_bar} {bytes} of {total_bytes}, {eta} left",
        (Unit::Bytes, None) => "{spinner} {msg} {bytes}",
        (Unit::Items, Some(_)) => "{msg} {wide_bar} {human_pos} of {human_len}, {eta} left",
        (Unit::Items, None) => "{spinner} {msg} {human_pos}",
        (Unit::Share, Some(_)) => "{msg} {wide_bar} {percent}%, {eta} left",
        (Unit::Share, None) => "{spinner} {msg} {elapsed}",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar = bar.with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(TICK);
    bar
}

/// Runs work that tells how much of it is done, from 0 to 1.
pub(super) fn show_share<T>(doing: &'static str, work: impl FnOnce(&mut dyn FnMut(f64)) -> T) -> T {
    let bar = bar(doing, Unit::Share, Some(SHARES as u64));
    let mut shown = 0;
    work(&mut |share| {
        let position = (share * SHARES) as u64;
        if std::mem::replace(&mut shown, position) != position {
            bar.set_position(position);
        }
    })
}

pub(super) fn summary(line: impl Display) {
    if io::stderr().is_terminal() {
        _ = writeln!(io::stderr(), "{line}");
    }
}
