//! The API browser.

use std::io::Read;
use std::sync::LazyLock;

use axum::body::Bytes;
use axum::http::Uri;
use axum::routing::get;
use flate2::bufread::DeflateDecoder;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;

use crate::http::admission::Routes;
use crate::http::answer::Answer;
use crate::http::bodies::file::{file_name, for_browsers, respond};
use crate::http::problem::Problem;

static STYLE: LazyLock<Option<Bytes>> = LazyLock::new(|| unpack("/dist/swagger-ui.css"));
static SCRIPT: LazyLock<Option<Bytes>> = LazyLock::new(|| unpack("/dist/swagger-ui-bundle.js"));

pub(super) fn routes() -> Routes {
    for_browsers(Routes::default().route("/docs", get(get_docs)).route("/docs/{file}", get(get_docs_file)))
}

async fn get_docs() -> Result<Answer, Problem> {
    respond("docs.html", Some(include_str!("../assets/docs.html").into()))
}

async fn get_docs_file(uri: Uri) -> Result<Answer, Problem> {
    let name = file_name(&uri);
    let contents = match name {
        "docs.js" => Some(include_str!("../assets/docs.js").into()),
        "swagger-ui.css" => STYLE.clone(),
        "swagger-ui-bundle.js" => SCRIPT.clone(),
        _ => None,
    };
    respond(name, contents)
}

/// The file of Swagger UI's release whose path has this ending.
fn unpack(ending: &str) -> Option<Bytes> {
    let archive = rawzip::ZipArchive::from_slice(SWAGGER_UI_VENDORED).ok()?;
    let mut entries = archive.entries();
    while let Some(entry) = entries.next_entry().ok()? {
        if entry.file_path().as_ref().ends_with(ending.as_bytes()) {
            let (file, mut contents) = (archive.get_entry(entry.wayfinder()).ok()?, Vec::new());
            file.verifying_reader(DeflateDecoder::new(file.data())).read_to_end(&mut contents).ok()?;
            return Some(contents.into());
        }
    }
    None
}
