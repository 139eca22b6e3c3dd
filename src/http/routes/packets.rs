//! Bytes to packets, through a relay, and back.

use axum::http::{HeaderName, header};
use base64::Engine;
use serde::Serialize;
use utoipa::ToSchema;

use super::CodePath;
use super::packet_bodies::{Packets, write_packets};
use crate::http::answer::{Answer, JSON, OCTET_STREAM};
use crate::http::call::{Call, Reply};
use crate::http::input::json::{Object, Value};
use crate::http::input::{self, Query, decode_text};
use crate::http::problem::Problem;
use crate::packet::Report;
use crate::{CodeId, PacketCodec};

/// Bytes to protect.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the body; `read_data` reads it")]
struct Data {
    base64: String,
}

/// The bytes themselves.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "describes a raw body")]
struct RawBytes(Vec<u8>);

/// The data, or the `reason` why it could not be recovered. Never wrong bytes.
#[derive(Serialize, ToSchema)]
struct PacketDecoding {
    decoded: bool,
    /// The data.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    base64: Option<String>,
    /// Which generations failed or are missing, and what they need.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    reason: Option<String>,
    /// In the order of the request.
    generations: Vec<GenerationReport>,
}

/// What became of one generation.
#[derive(Serialize, ToSchema)]
struct GenerationReport {
    decoded: bool,
    /// Its place in the data, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    number: Option<u32>,
    /// Dimensions that were lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    erasures: Option<usize>,
    /// Foreign dimensions that were removed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    errors: Option<usize>,
    /// False past the radius, where only the checksums vouch for the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    guaranteed: Option<bool>,
}

/// Encode bytes as packets
///
/// Needs q = 256 or q = 2. Each generation has l packets, and any GF(q)-linear combination of them
/// is a packet too.
#[utoipa::path(post, path = "/v1/codes/{code}/packets/encode", tag = "packets",
    params(CodePath, ("max_packet_bytes" = Option<u32>, Query, description = "The longest packet, header included. Without it there is one generation.")),
    request_body(content((Data = "application/json"), (inline(RawBytes) = "application/octet-stream"))),
    responses((status = 200, description = "The packets", body = Packets)))]
pub(super) async fn encode_packets(call: Call) -> Reply {
    let (id, query) = packet_code(&call, &["max_packet_bytes"])?;
    let (max_packet_bytes, raw) = (query.count("max_packet_bytes")?, wants_raw(&call, header::CONTENT_TYPE));
    call.compute(move |task, body| {
        let data = if raw { body } else { read_data(body)? };
        let (codec, limit) = (task.codec(&id)?, task.settings().max_generations);
        let plan = codec.plan(&data, max_packet_bytes)?;
        if plan.generations() > limit {
            let problem = Problem::limit(
                format_args!("the number of generations, {},", plan.generations()),
                "max_generations",
                limit,
            );
            return Err(problem.with_hint("take longer packets").about("max_packet_bytes"));
        }
        let counts = vec![id.l; plan.generations()];
        write_packets(task, plan.packet_bytes(), &counts, |number| codec.encode_generation(&plan, number))
    })
    .await
}

/// Mix packets, as a relay does
///
/// Gives random combinations of each generation's packets, which keep as much of its rank as their
/// number allows. Packets of the wrong length are set aside.
#[utoipa::path(post, path = "/v1/codes/{code}/packets/recode", tag = "packets",
    params(CodePath,
        ("count" = Option<u32>, Query, description = "Packets to give for each generation; as many as came by default."),
        ("corrupt" = Option<u32>, Query, description = "How many of them to overwrite with noise; 0 by default."),
        ("seed" = Option<String>, Query, pattern = "^[0-9]*$", description = "A decimal number below 2^64; a fresh one by default.")),
    request_body = Packets,
    responses((status = 200, description = "The mixed packets", body = Packets)))]
pub(super) async fn recode_packets(call: Call) -> Reply {
    let (id, query) = packet_code(&call, &["count", "corrupt", "seed"])?;
    let (count, corrupt, seed) = (query.count("count")?, query.count("corrupt")?.unwrap_or(0), query.seed()?);
    if let Some(count) = count.filter(|&count| count > call.settings().max_rows) {
        return Err(Problem::limit(format_args!("count = {count}"), "max_rows", call.settings().max_rows)
            .about("count"));
    }
    call.compute(move |task, body| {
        let (packets, codec) = (Packets::read(task, body)?, task.codec(&id)?);
        packets.reserve_work(task, &id)?;
        let generations = &packets.generations;
        let relay = codec.relay(generations, packets.lengths(task, &id), (count, corrupt), seed)?;
        let counts: Vec<usize> = generations.iter().map(|generation| relay.count(generation)).collect();
        write_packets(task, relay.packet_bytes(), &counts, |at| codec.recode(&relay, at, &generations[at]))
    })
    .await
}

/// Decode packets
///
/// Within the radius recovery is certain. Past it, random errors are usually corrected too. With
/// `Accept: application/octet-stream` the answer is the bytes, or the problem `undecodable`.
#[utoipa::path(post, path = "/v1/codes/{code}/packets/decode", tag = "packets", params(CodePath), request_body = Packets,
    responses((status = 200, description = "The data, or a failure",
        content((PacketDecoding = "application/json"), (inline(RawBytes) = "application/octet-stream")))))]
pub(super) async fn decode_packets(call: Call) -> Reply {
    let ((id, _), raw) = (packet_code(&call, &[])?, wants_raw(&call, header::ACCEPT));
    call.compute(move |task, body| {
        let (packets, codec) = (Packets::read(task, body)?, task.codec(&id)?);
        packets.reserve_work(task, &id)?;
        task.reserve(512 * packets.generations.len())?;
        let recovery = codec.recover(&packets.generations, packets.lengths(task, &id));
        drop(packets);
        let generations: Vec<_> =
            recovery.generations.into_iter().map(|report| describe(report, id.radius())).collect();
        for report in &generations {
            let outcome = report
                .guaranteed
                .map_or("failed", |guaranteed| if guaranteed { "decoded" } else { "past_radius" });
            task.service.metrics.count_decoding("generation", outcome);
        }
        let (base64, reason) = match recovery.data {
            Ok(data) if raw => return Ok(Answer::new(OCTET_STREAM, data)),
            Err(reason) if raw => return Err(Problem::unprocessable("undecodable", reason.to_string())),
            Ok(data) => (Some(input::base64::engine().encode(data)), None),
            Err(reason) => (None, Some(reason.to_string())),
        };
        Ok(Answer::json(&PacketDecoding { decoded: base64.is_some(), base64, reason, generations }))
    })
    .await
}

fn packet_code(call: &Call, known: &'static [&'static str]) -> Result<(CodeId, Query), Problem> {
    let (id, query) = call.code_and_query(known)?;
    PacketCodec::check_field(&id).map_err(|error| Problem::from(error).about("q"))?;
    Ok((id, query))
}

/// Whether the header ranks raw bytes above JSON. On a tie JSON wins: generated clients list both.
fn wants_raw(call: &Call, name: HeaderName) -> bool {
    let entries = || {
        call.headers()
            .get_all(&name)
            .iter()
            .filter_map(|list| list.to_str().ok())
            .flat_map(|list| list.split(','))
    };
    let quality = |media_type: &str| {
        let mut matching = entries().map(|entry| entry.split(';').map(str::trim));
        let mut parameters =
            matching.find_map(|mut parts| parts.next()?.eq_ignore_ascii_case(media_type).then_some(parts))?;
        Some(parameters.find_map(|parameter| parameter.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0f32))
    };
    quality(OCTET_STREAM).unwrap_or(0.0) > quality(JSON).unwrap_or(0.0)
}

fn read_data(body: Vec<u8>) -> Result<Vec<u8>, Problem> {
    let hint = |problem: Problem| {
        problem.with_hint("to send a file as it is, add the header Content-Type: application/octet-stream")
    };
    let text = decode_text(body).map_err(hint)?;
    Object::parse(&text)
        .and_then(|body| body.only(&["base64"])?.required("base64", Value::base64))
        .map_err(hint)
}

fn describe(report: Option<Report>, radius: usize) -> GenerationReport {
    GenerationReport {
        decoded: report.is_some(),
        number: report.map(|report| report.number),
        erasures: report.map(|report| report.erasures),
        errors: report.map(|report| report.errors),
        guaranteed: report.map(|report| report.erasures + report.errors <= radius),
    }
}
