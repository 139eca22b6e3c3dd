//! Where the bytes of a datagram lie. `docs/stream-format.md` and `docs/sealed-format.md` define it.

mod divisor;
mod envelope;
mod feedback;
mod format;
mod frame;
mod inner;
mod mark;
mod message;
mod name;
mod reed_solomon;
mod report;
mod shape;
mod splitter;
mod token;

pub(super) use envelope::{Envelope, EnvelopeWriter};
pub use feedback::Feedback;
pub(super) use format::{ENVELOPE_BYTES, Format, SEALED_ENVELOPE_BYTES, TAG_BYTES};
pub(super) use frame::Frame;
pub(super) use inner::{Condition, DEFAULT_POLYNOMIAL, InnerCode};
pub(super) use mark::Mark;
pub(super) use name::{Salt, StreamName};
pub(super) use report::{Answer, Report, Want, Wants};
pub(super) use shape::{CodeName, Shape};
pub use splitter::DatagramSplitter;
pub(super) use token::{ReceiverState, Token};
