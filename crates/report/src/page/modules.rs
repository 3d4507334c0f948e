//! The scripts of a page. An import map holds each module of `web/src` as a data URL, so the page
//! stays one file and building needs no JavaScript tools.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, json};

use crate::markup::escape;

/// One of ours. The others import it as `#name`, since a data URL has no folder to start from.
#[derive(Debug)]
pub(crate) struct Module {
    pub name: &'static str,
    pub source: &'static str,
}

/// One of `web/vendor`.
#[derive(Debug)]
pub(crate) struct Library {
    pub name: &'static str,
    pub source: &'static str,
    pub licence: &'static str,
}

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$($crate::page::Module {
            name: $name,
            source: include_str!(concat!("../../web/src/", $name)),
        }),*]
    };
}
pub(crate) use modules;

/// What every page has to draw and save its charts.
const MODULES: &[Module] =
    modules!["charts.js", "colours.js", "dom.js", "format.js", "picture.js", "save.js"];
const LIBRARIES: &[Library] = &[
    Library {
        name: "D3",
        source: include_str!("../../web/vendor/d3/d3.min.js"),
        licence: include_str!("../../web/vendor/d3/LICENSE"),
    },
    Library {
        name: "Observable Plot",
        source: include_str!("../../web/vendor/plot/plot.umd.min.js"),
        licence: include_str!("../../web/vendor/plot/LICENSE"),
    },
];

/// Adds these to what every page has. The first module starts the page.
pub(super) fn scripts(libraries: &[Library], modules: &[Module]) -> String {
    let entry = |Module { name, source }: &Module| {
        // The last line gives the module its name in the browser's messages.
        let letters = BASE64_STANDARD.encode(format!("{source}//# sourceURL={name}"));
        (format!("#{name}"), format!("data:text/javascript;base64,{letters}").into())
    };
    let imports: Map<_, _> = modules.iter().chain(MODULES).map(entry).collect();
    let script = |library: &Library| format!("<script>{}</script>\n", library.source);
    format!(
        "{}<script type=\"importmap\">{}</script>\n<script type=\"module\">import \"#{}\";</script>\n",
        libraries.iter().chain(LIBRARIES).map(script).collect::<String>(),
        json!({ "imports": imports }),
        modules[0].name,
    )
}

/// The libraries' licences ask to go with every copy, and each page is one.
pub(super) fn licences(libraries: &[Library]) -> String {
    let all = || libraries.iter().chain(LIBRARIES);
    let names: Vec<&str> = all().map(|library| library.name).collect();
    let (last, others) = names.split_last().expect("every page has some");
    let lines = all().flat_map(|library| library.licence.lines().chain([""]));
    format!(
        "<details class=\"licences\"><summary>Made by wardrop {}, with {} and {last}</summary>\
         <pre>{}</pre></details>\n",
        env!("CARGO_PKG_VERSION"),
        others.join(", "),
        lines.map(escape).collect::<Vec<_>>().join("\n")
    )
}
