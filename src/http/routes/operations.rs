//! Probes and metrics. They never wait for the compute pool.

use std::sync::atomic::Ordering;

use axum::http::StatusCode;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::admission::{Call, Reply};
use crate::http::answer::Answer;
use crate::http::endpoint::{Endpoint, operation};
use crate::http::metrics;
use crate::http::problem::Problem;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![operation!(get_health), operation!(get_readiness), Endpoint::undocumented("/metrics", get_metrics)]
}

/// The answer to a probe.
#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
}

/// Check that the process lives
#[utoipa::path(get, path = "/healthz", tag = "operations", responses((status = 200, description = "It lives", body = Health)))]
fn get_health(_: &Call) -> Reply {
    Ok(Answer::json(&Health { status: "ok" }).into())
}

/// Check that the process wants requests
#[utoipa::path(get, path = "/readyz", tag = "operations", responses(
    (status = 200, description = "It does", body = Health),
    (status = 503, description = "It has been told to stop", body = Problem, content_type = "application/problem+json")))]
fn get_readiness(call: &Call) -> Reply {
    if call.service().draining.load(Ordering::Relaxed) {
        return Err(Problem::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "shutting_down",
            "the service has been told to stop".into(),
        ));
    }
    get_health(call)
}

fn get_metrics(call: &Call) -> Reply {
    Ok(Answer::new(metrics::MEDIA_TYPE, call.service().render_metrics()).into())
}
