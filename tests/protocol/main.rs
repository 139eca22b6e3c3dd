//! The sender, the relay and the receiver in simulated time.

mod bursts;
mod faults;
mod flow;
mod host;
mod network;
mod one_way;
mod random;
mod released;
mod wire;
