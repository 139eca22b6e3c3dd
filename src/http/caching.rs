//! What spares a client bytes: gzip, and 304 for an answer that it has already.

use std::convert::Infallible;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;

/// For the routes that give text files.
pub(super) fn gzip() -> CompressionLayer {
    CompressionLayer::new()
}

/// For the routes that give text files of many megabytes.
pub(super) fn quick_gzip() -> CompressionLayer {
    gzip().quality(CompressionLevel::Fastest)
}

/// Answers `If-None-Match`. It stands outside [`gzip`], so that a 304 has the `ETag` and
/// `Vary` that the whole answer would have.
pub(super) async fn revalidate(request: Request, next: Next) -> Response {
    let held: Vec<HeaderValue> = request.headers().get_all(header::IF_NONE_MATCH).iter().cloned().collect();
    let mut response = next.run(request).await;
    let Some(tag) = response.headers().get(header::ETAG) else { return response };
    let is_held = holds(&held, tag);
    if response.headers().contains_key(header::CONTENT_ENCODING) {
        // A strong tag would promise the same bytes as the answer without gzip has.
        let weak = HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat());
        response.headers_mut().insert(header::ETAG, weak.expect("the tag was a header already"));
        response = response.map(yielding);
    }
    if is_held {
        *response.status_mut() = StatusCode::NOT_MODIFIED;
        *response.body_mut() = without_length();
        response.headers_mut().remove(header::CONTENT_TYPE);
        response.headers_mut().remove(header::CONTENT_ENCODING);
    }
    response
}

/// An empty body for which axum adds no `Content-Length: 0`. On a 304 or the answer to a HEAD, that
/// would misstate the length of the whole answer (RFC 9110, section 8.6).
pub(super) fn without_length() -> Body {
    Body::from_stream(stream::empty::<Result<Bytes, Infallible>>())
}

fn holds(lists: &[HeaderValue], tag: &HeaderValue) -> bool {
    let lists = lists.iter().filter_map(|list| list.to_str().ok());
    let mut held = lists.flat_map(|list| list.split(',')).map(str::trim);
    held.any(|held| held == "*" || held.trim_start_matches("W/") == tag)
}

/// gzip runs on an async thread, so it lets other requests have that between its pieces.
fn yielding(body: Body) -> Body {
    Body::from_stream(body.into_data_stream().then(async |piece| {
        tokio::task::yield_now().await;
        piece
    }))
}
