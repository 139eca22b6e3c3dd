//! The floor for `benches/beside_axum.py`: an axum handler that only parses a basis and echoes it.

use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::post;
use axum::serve::ListenerExt;
use serde::{Deserialize, Serialize};

/// The service's allocator, to compare like with like.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Deserialize, Serialize)]
struct Received {
    basis: Vec<Vec<u16>>,
}

async fn echo(body: Bytes) -> impl IntoResponse {
    let received: Received = serde_json::from_slice(&body).unwrap();
    ([(CONTENT_TYPE, "application/json")], serde_json::to_vec(&received).unwrap())
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let address = std::env::var("SUBSPACE_LISTEN").unwrap_or("127.0.0.1:8080".into());
    let listener = tokio::net::TcpListener::bind(address).await?;
    let app = axum::Router::new().route("/v1/codes/{code}/decode", post(echo));
    axum::serve(listener.tap_io(|stream| _ = stream.set_nodelay(true)), app).await
}
