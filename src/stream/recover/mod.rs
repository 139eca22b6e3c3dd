//! Holding the datagrams of generations, and recovering them. Decoders and relays share all of it.
//!
//! | module | its job |
//! | --- | --- |
//! | `store` | all generations that a node holds, within a limit on memory |
//! | `memory` | how that limit is shared out |
//! | `gather` | the datagrams of one generation |
//! | `schedule` | when to try to recover it |
//! | `budget` | what that may cost |
//! | `long` | attempts in slices, for a receiver that hears several streams |
//! | `code_limits` | the largest codes that a node takes |
//! | `attempt`, `bodies` | the one way in which that is tried |
//! | `suspects` | the datagrams of a sealed generation that did not verify |
//! | `checks` | when the inner code runs |
//! | `ahead` | attempts on other threads, for a relay with many datagrams at hand |
//! | `versions` | a second version of a generation that has been recovered |
//! | `blame`, `codes` | each link's counts; each code's tables |

mod ahead;
mod attempt;
mod blame;
mod bodies;
mod budget;
mod checks;
mod code_limits;
mod codes;
mod entries;
mod gather;
mod long;
mod memory;
mod schedule;
mod store;
mod suspects;
mod versions;

pub use blame::LinkCounts;
pub(super) use budget::{Budget, Effort};
pub(super) use checks::Checks;
pub(super) use code_limits::{CodeLimits, LARGEST_IN_AN_ENVELOPE};
pub(super) use codes::Codes;
pub(super) use long::LongAttempt;
pub(super) use memory::{DEFAULT_MEMORY_BYTES, MOST_INTERLEAVED_BYTES, memory_to_interleave, most_datagrams};
pub(super) use schedule::Occasion;
pub(super) use store::{Arrival, Recovered, State, Store};
pub(super) use versions::Versions;
