//! Layers of TOML merged into one table, which remembers where each key was last set.

use std::collections::{BTreeMap, BTreeSet};

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};
use wardrop_network::Settings;

use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::limits;

#[derive(Debug, Default)]
pub(crate) struct Stack {
    pub(super) table: Table,
    /// Dotted keys that were refused, and are passed over.
    pub(super) refused: BTreeSet<String>,
    /// A layer could not be parsed.
    is_broken: bool,
    /// The file and line of each dotted key.
    origins: BTreeMap<String, (String, Option<u64>)>,
}

pub(super) fn dotted(parent: &str, key: impl std::fmt::Display) -> String {
    if parent.is_empty() { key.to_string() } else { format!("{parent}.{key}") }
}

impl Stack {
    pub(super) fn on(settings: &Settings) -> Result<Stack, Fault> {
        let table = Table::try_from(settings).map_err(|error| {
            let cause = format!("the settings cannot be held in TOML: {error}");
            Fault::error("bad-setting", cause, "give whole numbers below 2^63")
        })?;
        Ok(Stack { table, ..Stack::default() })
    }

    pub(super) fn lay(&mut self, file: &str, text: &str) -> Result<(), Faults> {
        let laid = self.lay_exactly(file, text);
        let laid =
            laid.or_else(|faults| self.lay_exactly(file, &unpasted(text)).map_err(|_| faults));
        self.is_broken |= laid.is_err();
        laid
    }

    fn lay_exactly(&mut self, file: &str, text: &str) -> Result<(), Faults> {
        let line_ends: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
        let line_of = |byte: usize| line_ends.partition_point(|&end| end < byte) as u64 + 1;
        let not_toml = |error: &toml::de::Error| {
            let line = error.span().map(|span| line_of(span.start));
            let written = line.and_then(|line| text.lines().nth(line as usize - 1));
            let written = written.map_or(String::new(), |line| format!(" in {}", quoted(line)));
            let cause = format!("this is not TOML: {}{written}", error.message());
            let remedy = "write each key once, as key = value, with text in straight quotes and \
                          a point before decimals";
            Fault::error("not-toml", cause, remedy).in_file(file).at_line(line)
        };
        let (spanned, errors) = DeTable::parse_recoverable(text);
        let mut faults = Faults::default();
        let mut lines_named = BTreeSet::new();
        faults.extend(errors.iter().map(not_toml).filter(|fault| lines_named.insert(fault.line)));
        faults.finish(())?;
        merge(&mut self.table, text.parse().map_err(|error| not_toml(&error))?);

        self.origins.insert(String::new(), (file.into(), None));
        let root = DeValue::Table(spanned.into_inner());
        let mut open = vec![(String::new(), &root)];
        while let Some((parent, value)) = open.pop() {
            let entries = value.as_table().into_iter().flatten();
            let entries = entries.map(|(key, value)| (dotted(&parent, key), key.span(), value));
            let items = value.as_array().into_iter().flatten().enumerate();
            let items = items.map(|(at, item)| (dotted(&parent, at), item.span(), item));
            for (key, span, value) in entries.chain(items) {
                self.origins.insert(key.clone(), (file.into(), Some(line_of(span.start))));
                open.push((key, value.get_ref()));
            }
        }
        Ok(())
    }

    pub(super) fn set(&mut self, assignment: &str) -> Result<(), Fault> {
        let refuse = |problem: &str, remedy: &str| {
            let cause = format!("{} {problem}", quoted(assignment));
            Fault::error("bad-setting", cause, remedy).in_file("--set")
        };
        let is_sound = |(key, _): &(&str, &str)| {
            key.split('.').count() <= limits::NESTING && key.split('.').all(|k| !k.is_empty())
        };
        let (key, text) = assignment.split_once('=').filter(is_sound).ok_or_else(|| {
            refuse("is not KEY=VALUE", "write it as in assignment.max_iterations=30")
        })?;
        let mut root = Value::Table(std::mem::take(&mut self.table));
        let found = slot(&mut root, key).map(|(slot, keys)| {
            // A shell takes the quotes off a word, so what is not TOML is text.
            *slot = text.trim().parse().unwrap_or_else(|_| Value::String(text.trim().into()));
            let last = keys.last().cloned().unwrap_or_default();
            self.origins.retain(|key, _| !is_within(key, &last));
            for key in keys {
                self.origins.entry(key).or_insert(("--set".into(), None));
            }
        });
        if let Value::Table(table) = root {
            self.table = table;
        }
        found.map_err(|part| {
            let remedy = "name an item of a list by its position from 0, or by its name";
            refuse(&format!("names {}, and there is no such item", quoted(part)), remedy)
        })
    }

    /// Puts a fault where its key, or the nearest section around it, was set.
    pub fn place(&self, key: &str, fault: Fault) -> Fault {
        let parent = |key: &&str| (!key.is_empty()).then(|| key.rfind('.').unwrap_or(0));
        let mut around = std::iter::successors(Some(key), |own| Some(&key[..parent(own)?]));
        let fault = if key.is_empty() { fault } else { fault.in_column(key) };
        match around.find_map(|key| self.origins.get(key)) {
            Some((file, line)) => fault.in_file(file).at_line(*line),
            None => fault,
        }
    }

    /// Whether the user gave this key.
    pub fn sets(&self, key: &str) -> bool {
        self.origins.contains_key(key)
    }

    /// The value of a dotted key, as it was written.
    pub fn written(&self, key: &str) -> Option<String> {
        let mut parts = key.split('.');
        let section = self.table.get(parts.next()?)?;
        let value = parts.try_fold(section, |value, part| match part.parse::<usize>() {
            // One item may stand for a list of one.
            Ok(position) => value.as_array().map_or(Some(value), |items| items.get(position)),
            Err(_) => value.get(part),
        })?;
        Some(value.as_str().map_or_else(|| value.to_string(), String::from))
    }

    /// Whether a fault may have hidden some of what the user gave for this section.
    pub fn is_unsure_of(&self, section: &str) -> bool {
        self.is_broken || self.refused.contains(section)
    }

    pub(super) fn has_refused_in(&self, section: &str) -> bool {
        self.refused.iter().any(|key| is_within(key, section))
    }
}

/// Without what a page or a word processor adds to text that is copied from it.
fn unpasted(text: &str) -> String {
    text.replace("```", "#").replace('\u{a0}', " ").replace(['“', '”'], "\"")
}

fn is_within(key: &str, section: &str) -> bool {
    key.strip_prefix(section).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn merge(base: &mut Table, layer: Table) {
    for (key, value) in layer {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(section)), Value::Table(more)) => merge(section, more),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}

/// The place of a dotted key, made if need be, and the keys on the way; or the item that is missing.
fn slot<'v, 'k>(
    root: &'v mut Value,
    key: &'k str,
) -> Result<(&'v mut Value, Vec<String>), &'k str> {
    let (mut value, mut keys) = (root, Vec::<String>::new());
    for part in key.split('.').map(str::trim) {
        let parent = keys.last().map_or("", String::as_str);
        let position = part.parse::<usize>().ok();
        if position.is_some() && value.as_table().is_some_and(Table::is_empty) {
            *value = Value::Array(Vec::new());
        }
        value = match value {
            Value::Array(items) => {
                let named = |item: &Value| item.get("name").and_then(Value::as_str) == Some(part);
                let position = position.or_else(|| items.iter().position(named)).ok_or(part)?;
                if position == items.len() {
                    items.push(Value::Table(Table::new()));
                }
                keys.push(dotted(parent, position));
                items.get_mut(position).ok_or(part)?
            }
            Value::Table(table) => {
                keys.push(dotted(parent, part));
                table.entry(part).or_insert(Value::Table(Table::new()))
            }
            _ => return Err(part),
        };
    }
    Ok((value, keys))
}
