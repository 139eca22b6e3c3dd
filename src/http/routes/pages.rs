//! What browsers load. All of it is inside the binary, and every link is relative.

use std::borrow::Cow;
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::response::Response;

use crate::error::excerpt;
use crate::http::answer::{Answer, JSON, REVALIDATE};
use crate::http::call::Reply;
use crate::http::problem::Problem;
use crate::http::{Service, openapi};

/// Nothing from another host, and no inline script.
const CONTENT_POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; \
    object-src 'none'; base-uri 'none'; form-action 'none'";

/// Pairs each name with the contents of that file under `assets/page`.
macro_rules! page_files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../assets/page/", $name)))),*] };
}

const PAGE_FILES: &[(&str, &str)] = page_files![
    "api.js",
    "bounds.js",
    "command-box.js",
    "components.js",
    "controls.js",
    "curl.js",
    "dom.js",
    "figures.css",
    "file-picker.js",
    "grids.js",
    "heat-map.js",
    "index.html",
    "layout.css",
    "main.js",
    "numbers.js",
    "panel.js",
    "presets.js",
    "recovery.js",
    "state.js",
    "summary.js",
    "theme.css",
    "transfer-view.js",
    "transfer.js",
    "widgets.js",
    "word-view.js",
    "word.js"
];

pub(super) async fn get_openapi(State(service): State<Arc<Service>>, headers: HeaderMap) -> Response {
    Answer::new(JSON, openapi::document(service.settings.prefix())).cached(REVALIDATE).respond(&headers)
}

pub(super) async fn get_docs(headers: HeaderMap) -> Reply {
    respond("docs.html", Some(include_str!("../assets/docs.html").into()), &headers)
}

pub(super) async fn get_docs_file(uri: Uri, headers: HeaderMap) -> Reply {
    let name = file_name(&uri);
    let contents = match name {
        "docs.js" => Some(include_str!("../assets/docs.js").into()),
        "swagger-ui.css" | "swagger-ui-bundle.js" => {
            let file = utoipa_swagger_ui::serve(name, Arc::default()).ok().flatten();
            file.map(|file| match file.bytes {
                Cow::Borrowed(bytes) => Bytes::from_static(bytes),
                Cow::Owned(bytes) => bytes.into(),
            })
        }
        _ => None,
    };
    respond(name, contents, &headers)
}

pub(super) async fn get_page(headers: HeaderMap) -> Reply {
    page_file("index.html", &headers)
}

pub(super) async fn get_page_file(uri: Uri, headers: HeaderMap) -> Reply {
    page_file(file_name(&uri), &headers)
}

fn page_file(name: &str, headers: &HeaderMap) -> Reply {
    respond(name, PAGE_FILES.iter().find(|(known, _)| *known == name).map(|&(_, text)| text.into()), headers)
}

fn file_name(uri: &Uri) -> &str {
    uri.path().rsplit('/').next().unwrap_or_default()
}

fn respond(name: &str, contents: Option<Bytes>, headers: &HeaderMap) -> Reply {
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, "not_found", format!("there is no file {}", excerpt(name)));
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    let mut response =
        Answer::new(media_type, contents.ok_or_else(missing)?).cached(REVALIDATE).respond(headers);
    response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(CONTENT_POLICY));
    Ok(response)
}
