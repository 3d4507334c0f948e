//! The files of `web/` that a report adds to a plain page.

use crate::page::{Application, Library, modules};

pub(super) const EXPLORER: &str = include_str!("../../web/explorer.html");

pub(super) const PARTS: Application = Application {
    styles: &[
        include_str!("../../web/vendor/leaflet/leaflet.css"),
        include_str!("../../web/style/map.css"),
        include_str!("../../web/style/panel.css"),
        include_str!("../../web/style/explorer.css"),
    ],
    libraries: &[Library {
        name: "Leaflet",
        source: include_str!("../../web/vendor/leaflet/leaflet.js"),
        licence: include_str!("../../web/vendor/leaflet/LICENSE"),
    }],
    modules: modules![
        "main.js",
        "address.js",
        "changes.js",
        "colouring.js",
        "controls.js",
        "data.js",
        "keys.js",
        "labels.js",
        "map.js",
        "map-picture.js",
        "measures.js",
        "panel.js",
        "panels/bottleneck.js",
        "panels/junction.js",
        "panels/link.js",
        "panels/origin.js",
        "panels/overview.js",
        "panels/pair.js",
        "panels/path.js",
        "roads.js",
        "routes.js",
        "search.js",
        "sections.js",
        "selection.js",
        "tables.js",
        "view.js",
    ],
    loads_images: false,
};
