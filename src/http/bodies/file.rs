//! What browsers load. All of it is inside the binary, and every link is relative.

use axum::body::Bytes;
use axum::http::{HeaderValue, StatusCode, Uri, header};
use tower_http::set_header::SetResponseHeaderLayer;

use crate::error::excerpt;
use crate::http::admission::Routes;
use crate::http::answer::{Answer, REVALIDATE};
use crate::http::caching::gzip;
use crate::http::problem::Problem;

/// Nothing from another host, and no inline script.
const CONTENT_POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; \
    object-src 'none'; base-uri 'none'; form-action 'none'";

/// Puts routes that give files under the content policy, and offers the files in gzip.
pub(crate) fn for_browsers(routes: Routes) -> Routes {
    let policy = HeaderValue::from_static(CONTENT_POLICY);
    routes.layer(SetResponseHeaderLayer::overriding(header::CONTENT_SECURITY_POLICY, policy)).layer(gzip())
}

pub(crate) fn file_name(uri: &Uri) -> &str {
    uri.path().rsplit('/').next().unwrap_or_default()
}

pub(crate) fn respond(name: &str, contents: Option<Bytes>) -> Result<Answer, Problem> {
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, "not_found", format!("there is no file {}", excerpt(name)));
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(Answer::new(media_type, contents.ok_or_else(missing)?).cached(REVALIDATE))
}
