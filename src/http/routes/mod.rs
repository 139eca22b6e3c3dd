//! The routes, a file for each resource. Their doc comments are the OpenAPI descriptions.

mod batch;
mod bounds;
mod channel;
mod codes;
mod codewords;
mod components;
mod decode;
mod encode;
mod fields;
mod operations;
mod packet_bodies;
mod packets;
mod pages;
mod simulation;
mod subspaces;

use std::sync::Arc;

use axum::Router;
use axum::routing::get;
use utoipa::{IntoParams, OpenApi};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub(super) use codewords::most_word_bytes;

use super::Service;
use super::openapi::Outline;

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
#[expect(dead_code, reason = "describes the path; `Call` reads it")]
struct CodePath {
    /// A code id: `q2-l8-m16-k4`, then optionally `-h0.1` or a construction, and `-p283` for a field polynomial.
    code: String,
}

/// The routes that the OpenAPI document describes.
pub(super) fn documented() -> OpenApiRouter<Arc<Service>> {
    OpenApiRouter::with_openapi(Outline::openapi())
        .routes(routes!(codes::create_code))
        .routes(routes!(codes::get_code))
        .routes(routes!(components::list_components))
        .routes(routes!(codewords::list_codewords))
        .routes(routes!(codewords::get_codeword))
        .routes(routes!(encode::encode_message))
        .routes(routes!(encode::encode_batch))
        .routes(routes!(decode::decode_basis))
        .routes(routes!(decode::decode_batch))
        .routes(routes!(channel::apply_channel))
        .routes(routes!(packets::encode_packets))
        .routes(routes!(packets::recode_packets))
        .routes(routes!(packets::decode_packets))
        .routes(routes!(bounds::get_bounds))
        .routes(routes!(simulation::run_simulation))
        .routes(routes!(subspaces::measure_distance))
        .routes(routes!(fields::get_field))
        .routes(routes!(operations::get_health))
        .routes(routes!(operations::get_readiness))
}

pub(super) fn all() -> Router<Arc<Service>> {
    Router::from(documented())
        .route("/metrics", get(operations::get_metrics))
        .route("/openapi.json", get(pages::get_openapi))
        .route("/docs", get(pages::get_docs))
        .route("/docs/{file}", get(pages::get_docs_file))
        .route("/", get(pages::get_page))
        .route("/page/{file}", get(pages::get_page_file))
}
