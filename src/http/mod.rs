//! The HTTP service. It keeps no state but a cache, and losing that changes no answer.

mod answer;
mod budget;
mod cache;
mod call;
mod input;
mod metrics;
mod observe;
mod openapi;
mod pool;
mod problem;
mod router;
mod routes;
mod server;
mod settings;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use router::router;
pub use server::serve;
pub use settings::Settings;

/// What all requests share.
struct Service {
    settings: Settings,
    cache: cache::CodeCache,
    pool: pool::Pool,
    budget: Arc<budget::Budget>,
    metrics: metrics::Metrics,
    /// Set once the server has been told to stop.
    draining: AtomicBool,
}

impl Service {
    fn new(settings: Settings) -> Arc<Self> {
        Arc::new(Self {
            cache: cache::CodeCache::new(settings.cache_bytes),
            pool: pool::Pool::new(settings.threads(), settings.max_queue),
            budget: budget::Budget::new(settings.max_in_flight_bytes),
            metrics: metrics::Metrics::new(),
            draining: AtomicBool::new(false),
            settings,
        })
    }
}
