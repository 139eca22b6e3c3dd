//! The log on standard error.

mod line;
mod queue;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub(crate) use self::line::Format;
use self::queue::{Queue, REST, Writer};

/// The log is written until the result is dropped.
pub(crate) fn start(format: Format, level: LevelFilter) -> Writer {
    let log = tracing_subscriber::fmt::layer()
        .event_format(format)
        .log_internal_errors(false)
        .with_writer(|| Queue);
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
    Writer::start()
}
