//! What no real route can be made to do.

use std::io::{self, Write};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::response::Response;
use axum::routing::{get, post};
use http_body_util::BodyExt;
use tower::ServiceExt;

use super::admission::{Admission, Routes, Service};
use super::answer::{Answer, OCTET_STREAM};
use super::problem::Problem;
use super::settings::Settings;
use super::{router, routes};

/// The service with further routes, and one thread.
fn app_with(more: Routes) -> Router {
    let settings = Settings { threads: 1.try_into().ok(), ..Settings::default() };
    router::assemble(&Service::new(settings), routes::all().merge(more))
}

async fn send(app: &Router, method: &str, path: &str, body: Body) -> Response {
    app.clone().oneshot(Request::builder().method(method).uri(path).body(body).unwrap()).await.unwrap()
}

#[tokio::test]
async fn a_panic_is_a_problem_and_the_service_lives_on() {
    async fn on_the_spot() -> Answer {
        panic!("on purpose")
    }
    let in_the_pool = |admission: Admission| admission.compute(|_| panic!("on purpose"));
    let app = app_with(Routes::default().route("/spot", get(on_the_spot)).route("/pool", get(in_the_pool)));
    for (path, status, part) in
        [("/spot", 500, "\"internal\""), ("/pool", 500, "\"internal\""), ("/v1/fields/2/2", 200, "[1,1,1]")]
    {
        let response = send(&app, "GET", path, Body::empty()).await;
        assert_eq!(response.status(), status);
        assert!(response.headers().contains_key("x-request-id"));
        let body = response.into_body().collect().await.unwrap().to_bytes();
        assert!(str::from_utf8(&body).unwrap().contains(part), "{body:?}");
    }
}

/// Answers each piece of the body with the same in capitals.
async fn shout(admission: Admission, mut body: Body) -> Result<Answer, Problem> {
    let job = move |task: &mut super::admission::Task| {
        let answer = task.stream(move |_, output| {
            while let Some(frame) = output.get_ref().wait_for(body.frame())? {
                let piece = frame.map_err(io::Error::other)?.into_data().unwrap_or_default();
                assert_ne!(piece, "panic");
                output.write_all(&piece.to_ascii_uppercase())?;
                output.flush()?;
            }
            Ok(())
        })?;
        Ok(Answer::streamed(OCTET_STREAM, String::new(), answer))
    };
    admission.compute(job).await
}

#[tokio::test]
async fn a_handler_can_answer_while_its_body_arrives_and_a_failure_aborts_the_answer() {
    let app = app_with(Routes::default().route("/shout", post(shout)));
    let broken = || Err(io::Error::other("on purpose"));
    for (last, ends_cleanly) in [(None, true), (Some(broken()), false), (Some(Ok("panic".into())), false)] {
        let (sender, mut pieces) = tokio::sync::mpsc::unbounded_channel::<io::Result<Bytes>>();
        let body = Body::from_stream(futures_util::stream::poll_fn(move |context| pieces.poll_recv(context)));
        let mut answer = send(&app, "POST", "/shout", body).await.into_body();
        for (piece, expected) in [("one", "ONE"), ("two", "TWO")] {
            sender.send(Ok(piece.into())).unwrap();
            assert_eq!(answer.frame().await.unwrap().unwrap().into_data().unwrap(), expected);
            // The only thread is free while the stream waits.
            let long_job = send(&app, "GET", "/v1/codes/q2-l8-m16-k4/simulation?trials=3000", Body::empty());
            assert_eq!(long_job.await.status(), 200);
        }
        last.into_iter().for_each(|last| sender.send(last).unwrap());
        drop(sender);
        assert_eq!(answer.collect().await.is_ok(), ends_cleanly);
    }
}
