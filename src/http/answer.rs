//! Successful responses: their bytes, and whether caches may keep them.

use std::io::{self, Write};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use serde::{Serialize, Serializer};

use crate::Matrix;

pub(super) const JSON: &str = "application/json";
pub(super) const OCTET_STREAM: &str = "application/octet-stream";

/// For answers that depend only on the URL. Not for ever, so that a corrected result gets through.
pub(super) const FOR_A_DAY: &str = "public, max-age=86400";
/// For what changes with the release.
pub(super) const REVALIDATE: &str = "no-cache";

pub(super) struct Answer {
    pub(super) bytes: Bytes,
    media_type: &'static str,
    /// The `Cache-Control` and the `ETag` of an answer that may be kept.
    caching: Option<(&'static str, String)>,
}

impl Answer {
    pub(super) fn new(media_type: &'static str, bytes: impl Into<Bytes>) -> Self {
        Self { bytes: bytes.into(), media_type, caching: None }
    }

    pub(super) fn json(value: &impl Serialize) -> Self {
        Self::new(JSON, to_json(value))
    }

    /// `{"<member>":[…]}` around items that are JSON already.
    pub(super) fn json_list(member: &str, items: Vec<Vec<u8>>) -> Self {
        let mut json = format!("{{\"{member}\":[").into_bytes();
        json.reserve(items.iter().map(|item| item.len() + 1).sum::<usize>() + 2);
        for (position, item) in items.into_iter().enumerate() {
            json.extend((position > 0).then_some(b','));
            json.extend_from_slice(&item);
        }
        json.extend_from_slice(b"]}");
        Self::new(JSON, json)
    }

    pub(super) fn cached(self, control: &'static str) -> Self {
        let tag = format!("\"{:032x}\"", xxhash_rust::xxh3::xxh3_128(&self.bytes));
        Self { caching: Some((control, tag)), ..self }
    }

    /// The response to a request with these headers.
    pub(super) fn respond(self, request: &HeaderMap) -> Response {
        let mut response = Response::new(Body::empty());
        let control = self.caching.as_ref().map_or("no-store", |(control, _)| control);
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static(control));
        if let Some((_, tag)) = self.caching {
            let held = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|tags| tags.to_str().ok());
            let unchanged = held
                .flat_map(|tags| tags.split(','))
                .map(str::trim)
                .any(|held| held == "*" || held.trim_start_matches("W/") == tag);
            response.headers_mut().extend(HeaderValue::try_from(tag).ok().map(|tag| (header::ETAG, tag)));
            if unchanged {
                *response.status_mut() = StatusCode::NOT_MODIFIED;
                return response;
            }
        }
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(self.media_type));
        *response.body_mut() = self.bytes.into();
        response
    }
}

pub(super) fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(1000);
    let mut serializer = serde_json::Serializer::with_formatter(&mut json, RowFormatter);
    value.serialize(&mut serializer).expect("responses have only string keys, and a Vec takes any bytes");
    json
}

/// A matrix in a response: an array of rows of integers. Only [`to_json`] writes it properly.
pub(super) struct Rows(pub(super) Matrix);

impl Rows {
    /// An upper bound on the JSON of such a matrix.
    pub(super) fn most_bytes(order: u32, rows: usize, columns: usize) -> usize {
        rows * (columns * ((order - 1).ilog10() as usize + 2) + 2) + 2
    }
}

impl Serialize for Rows {
    /// Spells the whole matrix out at once, which is several times faster than symbol by symbol.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let matrix = &self.0;
        let mut text =
            Vec::with_capacity(Self::most_bytes(matrix.order(), matrix.rows(), matrix.columns()) + 16);
        text.push(b'[');
        for row in 0..matrix.rows() {
            text.push(b'[');
            if matrix.order() == 2 {
                write_bits(&mut text, matrix.row(row), matrix.columns());
            } else {
                (0..matrix.columns()).for_each(|column| write_symbol(&mut text, matrix.get(row, column)));
            }
            close(&mut text);
            text.push(b',');
        }
        close(&mut text);
        serializer.serialize_bytes(&text)
    }
}

fn close(text: &mut Vec<u8>) {
    text.pop_if(|last| *last == b',');
    text.push(b']');
}

fn write_bits(text: &mut Vec<u8>, row: &[u64], count: usize) {
    let end = text.len() + 2 * count;
    // Spreads four bits over the low bytes of "0,0,0,0,".
    let spell =
        |nibble: u8| (u64::from(nibble) * 0x2000_4000_8001) & 0x0001_0001_0001_0001 | 0x2C30_2C30_2C30_2C30;
    for byte in &bytemuck::cast_slice::<_, u8>(row)[..count.div_ceil(8)] {
        text.extend_from_slice(&spell(byte & 15).to_le_bytes());
        text.extend_from_slice(&spell(byte >> 4).to_le_bytes());
    }
    text.truncate(end);
}

fn write_symbol(text: &mut Vec<u8>, symbol: u16) {
    let digits = [10_000, 1000, 100, 10, 1].map(|place| b'0' + (symbol / place % 10) as u8);
    text.extend_from_slice(&digits[4 - symbol.checked_ilog10().unwrap_or(0) as usize..]);
    text.push(b',');
}

/// Compact JSON in which a byte array is JSON text, copied as it is.
struct RowFormatter;

impl serde_json::ser::Formatter for RowFormatter {
    fn write_byte_array<W: ?Sized + Write>(&mut self, writer: &mut W, text: &[u8]) -> io::Result<()> {
        writer.write_all(text)
    }
}
