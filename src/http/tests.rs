//! What no real route can be made to do.

use axum::body::Body;
use axum::extract::Request;
use http_body_util::BodyExt;
use tower::ServiceExt;

use super::admission::Service;
use super::endpoint::Endpoint;
use super::settings::Settings;
use super::{router, routes};

#[tokio::test]
async fn a_panic_is_a_problem_and_the_service_lives_on() {
    let mut routes = routes::all();
    routes.push(Endpoint::undocumented("/spot", |_| panic!("on purpose")));
    routes.push(Endpoint::undocumented("/pool", |call| call.compute(|_, _| panic!("on purpose"))));
    let app = router::assemble(
        &Service::new(Settings { threads: 1.try_into().ok(), ..Settings::default() }),
        routes,
    );
    for (path, status, part) in
        [("/spot", 500, "\"internal\""), ("/pool", 500, "\"internal\""), ("/v1/fields/2/2", 200, "[1,1,1]")]
    {
        let response = app.clone().oneshot(Request::get(path).body(Body::empty()).unwrap()).await.unwrap();
        assert_eq!(response.status(), status);
        let body = response.into_body().collect().await.unwrap().to_bytes();
        assert!(str::from_utf8(&body).unwrap().contains(part), "{body:?}");
    }
}
