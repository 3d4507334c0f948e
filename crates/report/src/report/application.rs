//! The files of `web/` that a report holds.

use crate::markup::escape;
use crate::page::Application;

macro_rules! files {
    ($($path:literal),* $(,)?) => {
        &[$(include_str!(concat!("../../web/", $path))),*]
    };
}

pub(super) const EXPLORER: &str = include_str!("../../web/explorer.html");

pub(super) const PARTS: Application = Application {
    styles: files![
        "vendor/leaflet/leaflet.css",
        "style/map.css",
        "style/panel.css",
        "style/explorer.css"
    ],
    libraries: files![
        "vendor/leaflet/leaflet.js",
        "vendor/d3/d3.min.js",
        "vendor/plot/plot.umd.min.js",
    ],
    modules: files![
        "src/format.js",
        "src/colours.js",
        "src/data.js",
        "src/routes.js",
        "src/measures.js",
        "src/view.js",
        "src/tables.js",
        "src/charts.js",
        "src/roads.js",
        "src/map.js",
        "src/colouring.js",
        "src/controls.js",
        "src/search.js",
        "src/panels/path.js",
        "src/panels/pair.js",
        "src/panels/link.js",
        "src/panels/junction.js",
        "src/panels/overview.js",
        "src/panel.js",
        "src/sections.js",
        "src/main.js",
    ],
    loads_images: false,
};

/// The libraries' licences ask to go with every copy, and each page is one.
pub(super) fn licences() -> String {
    let texts: &[&str] =
        files!["vendor/leaflet/LICENSE", "vendor/d3/LICENSE", "vendor/plot/LICENSE"];
    let lines = texts.iter().flat_map(|text| text.lines().chain([""]));
    let lines: Vec<String> = lines.map(escape).collect();
    format!(
        "<details class=\"licences\"><summary>Made by wardrop {}, with Leaflet, D3 and Observable \
         Plot</summary><pre>{}</pre></details>\n",
        env!("CARGO_PKG_VERSION"),
        lines.join("\n")
    )
}
