//! The floor for `benches/http.py`: an axum handler that only parses a basis and echoes it.

use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::post;
use axum::serve::ListenerExt;
use serde::{Deserialize, Serialize};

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
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    eprintln!("listening address={}", listener.local_addr()?);
    let app = axum::Router::new().route("/v1/codes/{code}/decode", post(echo));
    axum::serve(listener.tap_io(|stream| _ = stream.set_nodelay(true)), app).await
}
