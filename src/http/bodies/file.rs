//! What browsers load. All of it is inside the binary, and every link is relative.

use axum::body::Bytes;
use axum::http::{HeaderValue, StatusCode, header};

use crate::error::excerpt;
use crate::http::admission::{Call, Reply};
use crate::http::answer::{Answer, REVALIDATE};
use crate::http::problem::Problem;

/// Nothing from another host, and no inline script.
const CONTENT_POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; \
    object-src 'none'; base-uri 'none'; form-action 'none'";

pub(crate) fn file_name<'a>(call: &'a Call) -> &'a str {
    call.uri().path().rsplit('/').next().unwrap_or_default()
}

pub(crate) fn respond(name: &str, contents: Option<Bytes>) -> Reply {
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, "not_found", format!("there is no file {}", excerpt(name)));
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    let answer = Answer::new(media_type, contents.ok_or_else(missing)?).cached(REVALIDATE);
    Ok(answer.with_header(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(CONTENT_POLICY)).into())
}
