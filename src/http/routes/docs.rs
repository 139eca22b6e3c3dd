//! The API browser.

use std::io::Read;
use std::sync::LazyLock;

use axum::body::Bytes;
use flate2::bufread::DeflateDecoder;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;

use crate::http::admission::{Call, Reply};
use crate::http::bodies::file::{file_name, respond};
use crate::http::endpoint::Endpoint;

static STYLE: LazyLock<Option<Bytes>> = LazyLock::new(|| unpack("/dist/swagger-ui.css"));
static SCRIPT: LazyLock<Option<Bytes>> = LazyLock::new(|| unpack("/dist/swagger-ui-bundle.js"));

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![Endpoint::undocumented("/docs", get_docs), Endpoint::undocumented("/docs/{file}", get_docs_file)]
}

fn get_docs(_: &Call) -> Reply {
    respond("docs.html", Some(include_str!("../assets/docs.html").into()))
}

fn get_docs_file(call: &Call) -> Reply {
    let name = file_name(call);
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
