//! An XML file as a stream of items: its outermost elements, each with all that is inside it.
//!
//! Every element and attribute is shown to the account before a reader sees it, so none can be
//! dropped in silence. In a vocabulary, the place `edge` holds that element's attributes, such as
//! `id`, and its children, such as `<lane>`. The root stands in the place `file`.

use std::ops::{Deref, RangeInclusive};
use std::path::{Path, PathBuf};

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml, XmlEvent};

use crate::account::{Account, Meaning};
use crate::findings::Findings;

/// How a format nests its elements.
pub struct Grammar {
    /// Those that only gather items, with spaces between. Each comes as an item without children.
    pub groups: &'static str,
    /// Those that are known by the value of an attribute, as `<param key="…">` is.
    pub keyed: &'static [(&'static str, &'static str)],
}

#[derive(Clone, Debug)]
pub struct Item {
    element: Element,
    children: Vec<Item>,
    /// The text just before its end.
    pub content: String,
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

    pub fn within(
        &self,
        attribute: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Fault> {
        match self.number(attribute)? {
            Some(value) if !range.contains(&value) => {
                let remedy = format!("give a number from {} to {}", range.start(), range.end());
                let cause = format!("{value} is out of range");
                Err(self.error("out-of-range", attribute, cause, &remedy))
            }
            value => Ok(value),
        }
    }

    pub fn required_within(
        &self,
        attribute: &str,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Fault> {
        self.within(attribute, range)?.map_or_else(|| self.required_number(attribute), Ok)
    }

    pub fn amount(&self, attribute: &str) -> Result<Option<f64>, Fault> {
        self.within(attribute, 0.0..=1e9)
    }

    pub fn error(&self, kind: &'static str, attribute: &str, cause: String, remedy: &str) -> Fault {
        self.place(Fault::error(kind, cause, remedy)).in_column(attribute)
    }

    /// `attribute` names a `thing` that no file has defined so far.
    pub fn unknown(&self, attribute: &str, thing: &str, id: &str) -> Fault {
        let cause = format!("there is no {thing} {}", quoted(id));
        let remedy = "correct the id, or name the file that defines it too";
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

/// Lists a file that no reader knows.
pub fn meet_unknown_file(file: &Path, account: &mut Account) {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    account.meet("files", &name, |fault| fault.in_file(file));
}

pub type Visit<'a> = dyn FnMut(Item, &mut Findings) -> Result<(), Fault> + 'a;

/// An element that has not ended yet.
struct Level {
    /// `None` for a group.
    item: Option<Item>,
    /// Where its children stand; `None` if its own meaning covers theirs.
    place: Option<String>,
}

impl Grammar {
    /// A fault in an item is kept and reading goes on; one in the file itself ends it.
    pub fn each_item(
        &self,
        file: &Path,
        findings: &mut Findings,
        visit: &mut Visit<'_>,
    ) -> Result<(), Fault> {
        let (mut xml, mut open) = (Xml::open(file)?, Vec::<Level>::new());
        while let Some(event) = xml.next_event()? {
            let whole = match event {
                XmlEvent::Open(element) => {
                    let (level, group) = self.open(element, open.last(), &mut findings.account);
                    if open.is_empty() && level.item.is_none() && group.is_none() {
                        meet_unknown_file(file, &mut findings.account);
                    }
                    open.push(level);
                    group
                }
                XmlEvent::Close { text, .. } => {
                    let ended = open.pop().and_then(|level| level.item);
                    let ended = ended.map(|item| Item { content: text, ..item });
                    match open.last_mut().and_then(|level| level.item.as_mut()) {
                        Some(parent) => {
                            parent.children.extend(ended);
                            None
                        }
                        None => ended,
                    }
                }
            };
            if let Some(item) = whole {
                let result = visit(item, findings);
                findings.faults.keep(result);
            }
        }
        Ok(())
    }

    /// Also gives the item of a known group. An unknown element between the items is taken for a
    /// group too, because both programs read what they know inside it.
    fn open(
        &self,
        element: Element,
        parent: Option<&Level>,
        account: &mut Account,
    ) -> (Level, Option<Item>) {
        let (tag, locate) = (element.name(), |fault| element.place(fault));
        let key = self.keyed.iter().find(|own| own.0 == tag).and_then(|own| element.text(own.1));
        let outer = parent.map_or(Some("file"), |parent| parent.place.as_deref());
        let meaning = outer.map(|outer| match key {
            Some(key) => account.meet(outer, key, locate),
            None => account.meet(outer, &format!("<{tag}>"), locate),
        });
        let is_outermost = key.is_none() && parent.is_none_or(|parent| parent.item.is_none());
        if is_outermost && meaning == Some(Meaning::Unknown) {
            return (Level { item: None, place: outer.map(String::from) }, None);
        }
        let place = (meaning == Some(Meaning::Read)).then(|| {
            let is_of_xml = |name: &str| name.starts_with("xml") || name.starts_with("xsi:");
            for (name, _) in element.attributes().filter(|(name, _)| !is_of_xml(name)) {
                account.meet(tag, name, |fault| element.place(fault).in_column(name));
            }
            key.unwrap_or(tag).to_string()
        });
        let is_group = is_outermost && self.groups.split(' ').any(|group| group == tag);
        let item = Some(Item { element, children: Vec::new(), content: String::new() });
        if is_group { (Level { item: None, place }, item) } else { (Level { item, place }, None) }
    }
}
