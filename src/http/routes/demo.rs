//! The demo: a web page that shows the codes at work.

use axum::http::Uri;
use axum::routing::get;

use crate::http::admission::Routes;
use crate::http::answer::Answer;
use crate::http::bodies::file::{file_name, for_browsers, respond};
use crate::http::problem::Problem;

pub(super) fn routes() -> Routes {
    for_browsers(Routes::default().route("/", get(get_demo)).route("/page/{file}", get(get_demo_file)))
}

/// Pairs each name with the contents of that file under `assets/page`.
macro_rules! demo_files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../assets/page/", $name)))),*] };
}

const DEMO_FILES: &[(&str, &str)] = demo_files![
    "api.js",
    "bounds.js",
    "chart.js",
    "check-view.js",
    "check.js",
    "command-box.js",
    "components.js",
    "controls.js",
    "curl.js",
    "dom.js",
    "export.js",
    "figures.css",
    "file-picker.js",
    "grids.js",
    "heat-map.js",
    "hops-view.js",
    "index.html",
    "layout.css",
    "main.js",
    "noise.js",
    "numbers.js",
    "panel.js",
    "presets.js",
    "recovery.js",
    "simulations.js",
    "state.js",
    "summary.js",
    "table.js",
    "theme.css",
    "transfer-view.js",
    "transfer.js",
    "widgets.js",
    "word-view.js",
    "word.js"
];

async fn get_demo() -> Result<Answer, Problem> {
    demo_file("index.html")
}

async fn get_demo_file(uri: Uri) -> Result<Answer, Problem> {
    demo_file(file_name(&uri))
}

fn demo_file(name: &str) -> Result<Answer, Problem> {
    respond(name, DEMO_FILES.iter().find(|(known, _)| *known == name).map(|&(_, text)| text.into()))
}
