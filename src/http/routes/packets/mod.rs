//! Bytes to packets, through a relay, and back.

mod decode;
mod encode;
mod recode;
mod simulation;

use crate::http::endpoint::Endpoint;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![encode::endpoint(), recode::endpoint(), decode::endpoint(), simulation::endpoint()]
}
