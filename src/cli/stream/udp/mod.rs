//! Streams over UDP, at a fixed rate. Data goes only to the addresses that a node was given, and
//! feedback only to where datagrams came from.

mod downstream;
pub(in crate::cli) mod receive;
pub(in crate::cli) mod relay;
pub(in crate::cli) mod send;
mod socket;

use std::time::Duration;

/// How often a receiver asks for what it lacks, and a node looks at its clocks.
const TICK: Duration = Duration::from_millis(100);
