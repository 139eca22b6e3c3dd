//! The HTTP service. It keeps no state but a cache, and losing that changes no answer.
//!
//! A request goes through `server`, `router`, `observe`, `admission`, one of the `routes` and `input`.

mod admission;
mod answer;
mod bodies;
mod cache;
mod endpoint;
mod input;
mod metrics;
mod observe;
#[cfg(test)]
mod openapi;
mod problem;
mod router;
mod routes;
mod server;
mod settings;
#[cfg(test)]
mod tests;

pub use metrics::LOG_LINES_DROPPED;
pub use router::router;
pub use server::serve;
pub use settings::Settings;
