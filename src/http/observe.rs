//! The request id, the log line and the metrics of every request. Paths and bodies are never
//! logged, since both can hold a message.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::extract::{NestedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method};
use axum::response::Response;

use super::admission::Service;
use super::input::fresh_number;
use super::metrics::UsualSeries;

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// nginx's status for a client that left before its answer.
const CLIENT_LEFT: u16 = 499;

fn request_id(request: &Request) -> HeaderValue {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| AtomicU64::new(fresh_number()));
    let plain =
        |id: &&HeaderValue| (1..=128).contains(&id.len()) && id.as_bytes().iter().all(u8::is_ascii_graphic);
    request.headers().get(REQUEST_ID).filter(plain).cloned().unwrap_or_else(|| {
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        let id: [u8; 16] =
            std::array::from_fn(|at| b"0123456789abcdef"[(number >> (60 - 4 * at)) as usize & 15]);
        HeaderValue::from_bytes(&id).expect("hexadecimal digits fit in a header")
    })
}

/// Watches the requests of one endpoint.
pub(super) struct Observer {
    pub(super) service: Arc<Service>,
    /// The pattern of its path, if it has one.
    route: Option<String>,
    usual: UsualSeries,
}

impl Observer {
    pub(super) fn new(service: &Arc<Service>, route: Option<&str>) -> Arc<Self> {
        Arc::new(Self {
            service: Arc::clone(service),
            route: route.map(str::to_owned),
            usual: UsualSeries::default(),
        })
    }

    pub(super) fn begin(self: &Arc<Self>, request: &Request) -> Record {
        Record {
            observer: Arc::clone(self),
            id: request_id(request),
            method: request.method().clone(),
            nest: request.extensions().get().cloned(),
            started: Instant::now(),
            status: CLIENT_LEFT,
        }
    }
}

/// Reports when dropped, so that a request whose client left is reported too.
pub(super) struct Record {
    observer: Arc<Observer>,
    id: HeaderValue,
    method: Method,
    /// Where a larger application has put our routes.
    nest: Option<NestedPath>,
    started: Instant,
    status: u16,
}

impl Record {
    pub(super) fn end(mut self, mut response: Response) -> Response {
        self.status = response.status().as_u16();
        response.headers_mut().insert(REQUEST_ID, self.id.clone());
        response
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        let (time, status) = (self.started.elapsed(), self.status);
        let Observer { service, route, usual } = &*self.observer;
        let route: &str = &match (route.as_deref(), self.nest.as_ref().map(NestedPath::as_str)) {
            (None, _) => Cow::from("unmatched"),
            (Some(route), None) | (Some("/"), Some(route)) => route.into(),
            (Some(route), Some(nest)) => [nest.trim_end_matches('/'), route].concat().into(),
        };
        service.metrics.count_request(usual, route, &self.method, status, time);
        let (request_id, method, micros) =
            (self.id.to_str().unwrap_or_default(), self.method.as_str(), time.as_micros() as u64);
        match (status, route) {
            (500, _) => tracing::error!(request_id, method, route, status, micros, "request"),
            (_, "/healthz" | "/readyz" | "/metrics") => {
                tracing::debug!(request_id, method, route, status, micros, "request")
            }
            _ => tracing::info!(request_id, method, route, status, micros, "request"),
        }
    }
}
