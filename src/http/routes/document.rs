//! The OpenAPI document. A test derives it from the routes and their examples, and holds the committed
//! file to that.

use std::sync::Arc;

use axum::extract::State;
use axum::routing::get;
use serde_json::json;

use crate::http::admission::{Routes, Service};
use crate::http::answer::{Answer, JSON, REVALIDATE};
use crate::http::caching::gzip;

const DOCUMENT: &str = include_str!("../../../openapi/openapi.json");

pub(super) fn routes() -> Routes {
    Routes::default().route("/openapi.json", get(get_document)).layer(gzip())
}

async fn get_document(State(service): State<Arc<Service>>) -> Answer {
    let answer = match service.settings.prefix() {
        "" => Answer::new(JSON, DOCUMENT),
        prefix => Answer::new(JSON, under(prefix)),
    };
    answer.cached(REVALIDATE)
}

/// The document with `servers` as its first member.
fn under(prefix: &str) -> String {
    let servers = json!([{ "url": prefix }]);
    DOCUMENT.replacen('{', &format!("{{\n  \"servers\": {servers},"), 1)
}
