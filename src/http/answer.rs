//! Successful responses: their bytes, and whether caches may keep them.

use std::io::{self, Write};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::Response;
use serde::Serialize;

pub(super) const JSON: &str = "application/json";
pub(super) const OCTET_STREAM: &str = "application/octet-stream";

/// For answers that depend only on the URL. Not for ever, so that a corrected result gets through.
pub(super) const FOR_A_DAY: &str = "public, max-age=86400";
/// For what changes with the release.
pub(super) const REVALIDATE: &str = "no-cache";

const NO_STORE: HeaderValue = HeaderValue::from_static("no-store");
/// JSON is always UTF-8, but Windows PowerShell reads it as Latin-1 unless it is told.
const JSON_IN_UTF_8: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");

pub(crate) struct Answer {
    pub(super) bytes: Bytes,
    media_type: &'static str,
    /// What only some answers have, such as the `ETag` of one that may be kept.
    headers: Vec<(HeaderName, HeaderValue)>,
}

impl Answer {
    pub(super) fn new(media_type: &'static str, bytes: impl Into<Bytes>) -> Self {
        Self { bytes: bytes.into(), media_type, headers: Vec::new() }
    }

    pub(super) fn json(value: &impl Serialize) -> Self {
        Self::new(JSON, to_json(value))
    }

    pub(super) fn with_header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.headers.push((name, value));
        self
    }

    pub(super) fn cached(self, control: &'static str) -> Self {
        let tag = format!("\"{:032x}\"", xxhash_rust::xxh3::xxh3_128(&self.bytes));
        self.with_header(header::CACHE_CONTROL, HeaderValue::from_static(control))
            .with_header(header::ETAG, tag.try_into().expect("hexadecimal digits fit in a header"))
    }

    /// The response to a request with these headers.
    pub(super) fn respond(self, request: &HeaderMap) -> Response {
        let is_held = self.headers.iter().any(|(name, tag)| name == header::ETAG && holds(request, tag));
        let mut response = Response::new(if is_held { Body::empty() } else { self.bytes.into() });
        response.headers_mut().insert(header::CACHE_CONTROL, NO_STORE);
        for (name, value) in self.headers {
            response.headers_mut().insert(name, value);
        }
        if is_held {
            *response.status_mut() = StatusCode::NOT_MODIFIED;
        } else {
            let media_type = if self.media_type == JSON {
                JSON_IN_UTF_8
            } else {
                HeaderValue::from_static(self.media_type)
            };
            response.headers_mut().insert(header::CONTENT_TYPE, media_type);
        }
        response
    }
}

/// Whether the client says that it has the answer with this tag.
fn holds(request: &HeaderMap, tag: &HeaderValue) -> bool {
    let lists = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|tags| tags.to_str().ok());
    let mut held = lists.flat_map(|tags| tags.split(',')).map(str::trim);
    held.any(|held| held == "*" || held.trim_start_matches("W/") == tag)
}

pub(super) fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(1000);
    append_json(&mut json, value);
    json
}

pub(super) fn append_json(json: &mut Vec<u8>, value: &impl Serialize) {
    // A serializer that owns its buffer writes a byte with one load less.
    let mut serializer = serde_json::Serializer::with_formatter(std::mem::take(json), ShortNumbers);
    value.serialize(&mut serializer).expect("responses have only string keys, and a Vec takes any bytes");
    *json = serializer.into_inner();
}

/// Compact JSON. Symbols are most of an answer, and writes of a fixed length spare each a `memcpy`.
struct ShortNumbers;

impl serde_json::ser::Formatter for ShortNumbers {
    /// Short, so that it is inlined into the loop over a row.
    #[inline(always)]
    fn write_u16<W: ?Sized + Write>(&mut self, writer: &mut W, number: u16) -> io::Result<()> {
        if number < 10 { writer.write_all(&[b'0' + number as u8]) } else { write_digits(writer, number) }
    }
}

#[inline(never)]
fn write_digits<W: ?Sized + Write>(writer: &mut W, number: u16) -> io::Result<()> {
    let digit = |place: u16| b'0' + (number / place % 10) as u8;
    match number {
        ..100 => writer.write_all(&[10, 1].map(digit)),
        100..1000 => writer.write_all(&[100, 10, 1].map(digit)),
        1000..10_000 => writer.write_all(&[1000, 100, 10, 1].map(digit)),
        _ => writer.write_all(&[10_000, 1000, 100, 10, 1].map(digit)),
    }
}
