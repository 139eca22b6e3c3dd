//! The demo: a web page that shows the codes at work.

use crate::http::admission::{Call, Reply};
use crate::http::bodies::file::{file_name, respond};
use crate::http::endpoint::Endpoint;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![Endpoint::undocumented("/", get_demo), Endpoint::undocumented("/page/{file}", get_demo_file)]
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
    "theme.css",
    "transfer-view.js",
    "transfer.js",
    "widgets.js",
    "word-view.js",
    "word.js"
];

fn get_demo(_: &Call) -> Reply {
    demo_file("index.html")
}

fn get_demo_file(call: &Call) -> Reply {
    demo_file(file_name(call))
}

fn demo_file(name: &str) -> Reply {
    respond(name, DEMO_FILES.iter().find(|(known, _)| *known == name).map(|&(_, text)| text.into()))
}
