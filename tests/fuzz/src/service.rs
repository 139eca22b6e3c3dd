//! The router, in process, for the targets that go through HTTP.

use std::sync::LazyLock;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::Request;
use serde_json::Value;
use subspace_codes::Settings;
use tokio::runtime::{Builder, Runtime};
use tower::ServiceExt;

static SERVICE: LazyLock<(Runtime, Router)> = LazyLock::new(|| {
    let mut settings = Settings::default();
    settings.max_m = 24;
    settings.max_q = 1024;
    (Builder::new_current_thread().enable_all().build().unwrap(), subspace_codes::router(settings))
});

/// Posts a body, and checks that the answer is JSON and no server error.
pub(crate) fn post(path: &str, body: &[u8]) -> (u16, Value) {
    let (runtime, router) = &*SERVICE;
    runtime.block_on(async {
        let request = Request::post(path).body(Body::from(body.to_vec())).unwrap();
        let (parts, body) = router.clone().oneshot(request).await.unwrap().into_parts();
        let answer = serde_json::from_slice(&to_bytes(body, usize::MAX).await.unwrap()).unwrap();
        assert!(!parts.status.is_server_error(), "{answer}");
        (parts.status.as_u16(), answer)
    })
}
