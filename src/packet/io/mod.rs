//! Thin adapters between packets and `std::io`.

mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::Sender;
