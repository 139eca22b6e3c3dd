//! Bytes of any length as datagrams that describe themselves. Only `filter` and `io` know of `std::io`.
//!
//! | module | its job |
//! | --- | --- |
//! | `wire` | the envelope, the inner code, the frame and feedback, as bytes |
//! | `gather`, `store` | the datagrams that are held, and the recovery of a generation from them |
//! | `encoder`, `relay`, `decoder` | the three nodes |
//! | `ahead` | the decoder's work for other threads |
//! | `filter`, `io`, `simulation` | the users of those |

mod ahead;
mod blame;
mod bodies;
mod checks;
mod codes;
mod decoder;
mod encoder;
mod filter;
mod gather;
mod io;
mod options;
mod relay;
mod sequence;
mod simulation;
mod store;
#[cfg(test)]
mod tests;
mod view;
mod wire;

pub use blame::LinkCounts;
pub use decoder::StreamDecoder;
pub use encoder::StreamEncoder;
pub use filter::{
    ChannelFilter, DecodeFilter, EncodeFilter, GapPolicy, LinkReport, OtherStream, RecodeFilter,
    SpareDatagrams, StreamFilter, StreamReport,
};
pub use io::{StreamReader, StreamWriter};
pub use options::StreamOptions;
pub use relay::{GenerationId, HeldGeneration, StreamRelay};
pub use sequence::{Gap, StreamEvent};
pub use simulation::{Guard, Link, StreamPlan, StreamTally, StreamTrials};
pub use view::{DatagramCondition, DatagramView};
pub use wire::{DatagramSplitter, Feedback};
