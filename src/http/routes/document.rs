//! The OpenAPI document. A test derives it from the routes, and holds the committed file to that, so a
//! release build need not compile the code that derives it.

use serde_json::json;

use crate::http::admission::{Call, Reply};
use crate::http::answer::{Answer, JSON, REVALIDATE};
use crate::http::endpoint::Endpoint;

const DOCUMENT: &str = include_str!("../../../openapi/openapi.json");

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![Endpoint::undocumented("/openapi.json", get_document)]
}

fn get_document(call: &Call) -> Reply {
    let answer = match call.settings().prefix() {
        "" => Answer::new(JSON, DOCUMENT),
        prefix => Answer::new(JSON, under(prefix)),
    };
    Ok(answer.cached(REVALIDATE).into())
}

/// The document with `servers` as its first member.
fn under(prefix: &str) -> String {
    let servers = json!([{ "url": prefix }]);
    DOCUMENT.replacen('{', &format!("{{\n  \"servers\": {servers},"), 1)
}
