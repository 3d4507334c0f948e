//! What is particular to SUMO's XML: files that include others, and how values are written.

use std::path::Path;

use wardrop_tables::fault::Fault;

use super::vocabulary::GROUPS;
use crate::findings::Findings;
use crate::items::{Grammar, Item, Visit, named_file};
use crate::sumo_time::seconds;

const GRAMMAR: Grammar = Grammar { groups: GROUPS, keyed: &[("param", "key")] };

/// Files that include each other would otherwise never end.
const MOST_INCLUDES: usize = 1_000;
const MOST_INCLUDE_LEVELS: usize = 20;

/// The items of a file, and of those that it includes.
pub fn each_item(file: &Path, findings: &mut Findings, visit: &mut Visit<'_>) -> Result<(), Fault> {
    read(file, findings, visit, 0, &mut 0)
}

fn read(
    file: &Path,
    findings: &mut Findings,
    visit: &mut Visit<'_>,
    level: usize,
    includes: &mut usize,
) -> Result<(), Fault> {
    GRAMMAR.each_item(file, findings, &mut |item, findings| {
        if item.name() != "include" {
            return visit(item, findings);
        }
        *includes += 1;
        if *includes > MOST_INCLUDES || level == MOST_INCLUDE_LEVELS {
            let cause = "the files include each other too often".into();
            return Err(item.error("over-limit", "href", cause, "look for a loop"));
        }
        read(&named_file(file, item.required("href")?), findings, visit, level + 1, includes)
    })
}

pub fn is_true(text: &str) -> bool {
    ["1", "true", "t", "yes", "on", "x"].iter().any(|word| text.trim().eq_ignore_ascii_case(word))
}

impl Item {
    pub(super) fn is_set(&self, attribute: &str) -> bool {
        self.text(attribute).is_some_and(is_true)
    }

    pub(super) fn time(&self, attribute: &str) -> Result<Option<f64>, Fault> {
        self.text(attribute).map(|text| seconds(text, self, attribute)).transpose()
    }

    pub(super) fn required_time(&self, attribute: &str) -> Result<f64, Fault> {
        seconds(self.required(attribute)?, self, attribute)
    }

    pub(super) fn param(&self, key: &str) -> Option<&Item> {
        self.children("param").find(|param| param.text("key") == Some(key))
    }
}
