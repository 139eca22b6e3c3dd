//! Bytes to packets, through a relay, and back.

mod decode;
mod encode;
mod recode;
mod simulation;

use crate::http::admission::Routes;

pub(super) fn routes() -> Routes {
    encode::routes().merge(recode::routes()).merge(decode::routes()).merge(simulation::routes())
}
