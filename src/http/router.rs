//! The routes inside their middleware, and the paths that lead to them.

use std::convert::Infallible;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::on_service;
use futures_util::{FutureExt, TryFutureExt};
use tower::util::option_layer;
use tower::{Layer, Service as _, ServiceExt, service_fn};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::admission::{Call, Handler, Reply, Service, admit, discard_leftover};
use super::endpoint::Endpoint;
use super::observe::{Observer, REQUEST_ID};
use super::problem::Problem;
use super::routes;
use super::settings::Settings;
use crate::error::excerpt;

/// Every route of the service, to serve or to nest in a larger axum application.
///
/// A setting that [`Settings::check`] refuses is replaced by the nearest that it takes, with a warning
/// in the log.
pub fn router(settings: Settings) -> Router {
    assemble(&Service::new(settings), routes::all())
}

pub(super) fn assemble(service: &Arc<Service>, endpoints: Vec<Endpoint>) -> Router {
    let mut exact = Router::new().fallback_service(with_middleware(service, None, refuse_path));
    for Endpoint { path, method, handler, .. } in endpoints {
        let methods = on_service(method, with_middleware(service, Some(&path), handler));
        exact = exact
            .route(&path, methods.fallback_service(with_middleware(service, Some(&path), refuse_method)));
    }
    // Only a path that matches nothing is rewritten, so that the usual request pays nothing for it.
    let service = Arc::clone(service);
    exact.clone().fallback(move |request| rewrite_path(exact, service, request))
}

/// All handlers share this one type, and a request is boxed once. `Router::layer` would box it again.
fn with_middleware(
    service: &Arc<Service>,
    route: Option<&str>,
    handler: Handler,
) -> impl tower::Service<Request, Response = Response, Error = Infallible, Future: Send> + Clone + use<> {
    let (observer, cors, service) =
        (Observer::new(service, route), cors(&service.settings.cors_origins), Arc::clone(service));
    let mut inner = option_layer(cors).layer(service_fn(move |request| {
        let answering = AssertUnwindSafe(admit(Arc::clone(&service), handler, request)).catch_unwind();
        answering.map(|outcome| Ok(outcome.unwrap_or_else(|_| Problem::internal().into_response())))
    }));
    service_fn(move |request| {
        let record = observer.begin(&request);
        // Neither layer ever waits to be ready.
        inner
            .call(discard_leftover(request, &observer.service.settings))
            .map_ok(|response| record.end(response))
    })
}

/// Routes again without the prefix and without a trailing slash.
async fn rewrite_path(exact: Router, service: Arc<Service>, mut request: Request) -> Response {
    let prefix = service.settings.prefix();
    let (path, query) = (request.uri().path(), request.uri().query());
    let query = query.map(|query| format!("?{query}")).unwrap_or_default();
    let inner =
        path.strip_prefix(prefix).filter(|rest| rest.is_empty() || rest.starts_with('/')).unwrap_or(path);
    // The two pages find their files by relative links, which depend on the slash.
    let moved = match inner {
        "" if !prefix.is_empty() => Some(Redirect::permanent(&format!("{prefix}/{query}"))),
        "/docs/" => Some(Redirect::permanent("../docs")),
        _ => None,
    };
    if let Some(moved) = moved {
        drop(discard_leftover(request, &service.settings));
        return moved.into_response();
    }
    let trimmed = Some(inner.trim_end_matches('/')).filter(|path| !path.is_empty()).unwrap_or("/");
    if let Ok(uri) = format!("{trimmed}{query}").parse() {
        *request.uri_mut() = uri;
    }
    exact.oneshot(request).await.into_response()
}

fn refuse_path(call: &Call) -> Reply {
    let detail = format!("there is no route {}; /docs lists them", excerpt(call.uri().path()));
    Err(Problem::new(StatusCode::NOT_FOUND, "not_found", detail))
}

fn refuse_method(call: &Call) -> Reply {
    let detail = format!(
        "this route does not take {}; the Allow header says what it takes",
        excerpt(call.method().as_str())
    );
    Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail))
}

fn cors(origins: &[String]) -> Option<CorsLayer> {
    let origins: Vec<HeaderValue> =
        origins.iter().filter(|origin| !origin.is_empty()).filter_map(|origin| origin.parse().ok()).collect();
    let allowed = match origins.len() {
        0 => return None,
        _ if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        _ => AllowOrigin::list(origins),
    };
    let layer = CorsLayer::new().allow_origin(allowed).allow_methods([Method::GET, Method::POST]);
    Some(layer.allow_headers(AllowHeaders::mirror_request()).expose_headers([
        REQUEST_ID,
        header::ETAG,
        header::RETRY_AFTER,
    ]))
}
