//! SUMO's files as a stream of top-level elements, each with all that is inside it.

use std::ops::{Deref, RangeInclusive};
use std::path::{Path, PathBuf};

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml, XmlEvent};

use super::omissions::Findings;

/// Files that include each other would otherwise never end.
const MOST_INCLUDES: usize = 1_000;
const MOST_INCLUDE_LEVELS: usize = 20;

#[derive(Clone, Debug)]
pub struct Item {
    element: Element,
    children: Vec<Item>,
}

impl Deref for Item {
    type Target = Element;
    fn deref(&self) -> &Element {
        &self.element
    }
}

impl Item {
    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Item> {
        self.children.iter().filter(move |child| child.name() == name)
    }

    pub fn all_children(&self) -> &[Item] {
        &self.children
    }

    /// The words of an attribute; none if it is missing.
    pub fn list(&self, attribute: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.text(attribute).unwrap_or_default().split_ascii_whitespace()
    }

    pub fn is_set(&self, attribute: &str) -> bool {
        matches!(self.text(attribute), Some("1" | "true" | "True" | "yes" | "on" | "x"))
    }

    pub fn within(
        &self,
        attribute: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Fault> {
        match self.number(attribute)? {
            Some(value) if !range.contains(&value) => {
                let remedy = format!("give a number from {} to {}", range.start(), range.end());
                Err(self.error(
                    "out-of-range",
                    attribute,
                    format!("{value} is out of range"),
                    &remedy,
                ))
            }
            value => Ok(value),
        }
    }

    pub fn amount(&self, attribute: &str) -> Result<Option<f64>, Fault> {
        self.within(attribute, 0.0..=1e9)
    }

    /// Seconds, from a number, `H:M:S` or `D:H:M:S`.
    pub fn time(&self, attribute: &str) -> Result<Option<f64>, Fault> {
        let Some(text) = self.text(attribute) else { return Ok(None) };
        let parts: Option<Vec<f64>> = text.trim().rsplit(':').map(|p| p.parse().ok()).collect();
        let units = [1.0, 60.0, 3_600.0, 86_400.0];
        let seconds = (parts.filter(|parts| matches!(parts.len(), 1 | 3 | 4)))
            .map(|parts| parts.iter().zip(units).map(|(part, unit)| part * unit).sum::<f64>());
        seconds.filter(|seconds| seconds.is_finite()).map(Some).ok_or_else(|| {
            let cause = format!("{} is not a time", quoted(text));
            self.error("not-a-time", attribute, cause, "write seconds, or 07:15:00")
        })
    }

    pub fn error(&self, kind: &'static str, attribute: &str, cause: String, remedy: &str) -> Fault {
        self.place(Fault::error(kind, cause, remedy)).in_column(attribute)
    }

    /// `attribute` names a `thing` that no file has defined so far.
    pub fn unknown(&self, attribute: &str, thing: &str, id: &str) -> Fault {
        let cause = format!("there is no {thing} {}", quoted(id));
        let remedy = "correct the id, or add the file that defines it to the configuration";
        self.error("unknown-id", attribute, cause, remedy)
    }
}

/// A file named in `beside`. It may have been gzipped or unpacked since.
pub fn named_file(beside: &Path, name: &str) -> PathBuf {
    let folder = beside.parent().unwrap_or(Path::new(""));
    let other = name.strip_suffix(".gz").map_or_else(|| format!("{name}.gz"), String::from);
    let (named, other) = (folder.join(name), folder.join(other));
    if !named.exists() && other.exists() { other } else { named }
}

type Visit<'a> = dyn FnMut(Item, &mut Findings) -> Result<(), Fault> + 'a;

/// Returns the root, without its children. A fault in an item is kept and reading goes on; one in
/// the file itself ends it.
pub fn each_item(
    file: &Path,
    findings: &mut Findings,
    visit: &mut Visit<'_>,
) -> Result<Item, Fault> {
    read(file, findings, visit, 0, &mut 0)
}

fn read(
    file: &Path,
    findings: &mut Findings,
    visit: &mut Visit<'_>,
    level: usize,
    includes: &mut usize,
) -> Result<Item, Fault> {
    let mut xml = Xml::open(file)?;
    let root = xml.next_element()?.expect("a file without an element is an error");
    let mut open: Vec<Item> = Vec::new();
    while let Some(event) = xml.next_event()? {
        match event {
            XmlEvent::Open(element) => open.push(Item { element, children: Vec::new() }),
            XmlEvent::Close { .. } => match (open.pop(), open.last_mut()) {
                (Some(item), Some(parent)) => parent.children.push(item),
                (Some(item), None) if item.name() == "include" => {
                    *includes += 1;
                    if *includes > MOST_INCLUDES || level == MOST_INCLUDE_LEVELS {
                        let cause = "the files include each other too often".into();
                        return Err(item.error("over-limit", "href", cause, "look for a loop"));
                    }
                    let included = named_file(file, item.required("href")?);
                    read(&included, findings, visit, level + 1, includes)?;
                }
                (Some(item), None) => {
                    let result = visit(item, findings);
                    findings.faults.keep(result);
                }
                (None, _) => {}
            },
        }
    }
    Ok(Item { element: root, children: Vec::new() })
}
