//! `use_definition.csv`, `use_group.csv`, and the `allowed_uses` cells that refer to them.

use wardrop_network::Uses;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, is_slip_for};

use super::reader::{Reader, UseTables};
use crate::words::is_motor_use;

fn words(cell: &str) -> impl Iterator<Item = String> {
    let words = cell.split([',', ';', '|']).map(|word| word.trim().to_lowercase());
    words.filter(|word| !word.is_empty() && word != "nan")
}

impl Reader<'_> {
    pub(super) fn read_uses(&mut self) {
        if let Some(table) = self.table("use_definition.csv", &["use"]) {
            let [name, pce] = table.columns(["use", "pce"]);
            self.each_row(&table, |reader, row| {
                let size = row.amount(pce).unwrap_or(1.0);
                reader.uses.sizes.insert(row.text(name).to_lowercase(), size);
            });
        }
        if let Some(table) = self.table("use_group.csv", &["use_group", "uses"]) {
            let [name, members] = table.columns(["use_group", "uses"]);
            self.each_row(&table, |reader, row| {
                row.require(&[name, members]);
                let group = reader.uses.groups.entry(row.text(name).to_lowercase()).or_default();
                group.extend(words(row.text(members)));
            });
        }
    }

    /// With each group followed by its members. `None` for an empty cell.
    pub(super) fn uses_in(&self, row: &Row<'_>, column: Column) -> Option<Uses> {
        let mut open: Vec<String> = words(row.text(column)).collect();
        open.first()?;
        if let Some(word) = open.iter().find(|word| !self.is_known_use(word)) {
            row.add_at(column, self.unknown_use(word, &Uses(open.clone())));
        }
        open.reverse();
        let mut all: Vec<String> = Vec::new();
        while let Some(word) = open.pop() {
            if word == "all" {
                return Some(Uses::default());
            } else if !all.contains(&word) {
                open.extend(self.uses.groups.get(&word).into_iter().flatten().rev().cloned());
                all.push(word);
            }
        }
        Some(Uses(all))
    }

    /// With no definitions, any word may be a use, unless it is a slip for one that a class has.
    fn is_known_use(&self, word: &String) -> bool {
        let UseTables { sizes, groups } = &self.uses;
        let classes = self.model.settings.classes.iter();
        let mut own = classes.flat_map(|class| class.uses.iter().chain([&class.name]));
        let mut is_slip =
            || is_slip_for(word, "auto") || own.any(|own| is_slip_for(word, &own.to_lowercase()));
        ["all", "auto"].contains(&word.as_str())
            || !is_motor_use(word)
            || sizes.contains_key(word)
            || groups.contains_key(word)
            || self.has_class_for(&Uses(vec![word.clone()]))
            || sizes.is_empty() && !is_slip()
    }

    /// It does no harm where the other words admit every class.
    fn unknown_use(&self, word: &str, cell: &Uses) -> Fault {
        let cause = format!("the use {} is not defined, and no class has it", quoted(word));
        let remedy = "correct it, or add it to use_definition.csv";
        match self.model.settings.classes.iter().all(|class| class.may_use(cell)) {
            true => Fault::warning("unknown-use", cause, remedy),
            false => self.dialect.refusal("unknown-use", cause, remedy),
        }
    }

    fn has_class_for(&self, uses: &Uses) -> bool {
        self.model.settings.classes.iter().any(|class| class.may_use(uses))
    }

    /// False for a footway, a cycle lane or a parking lane, unless a class asks for it.
    pub(super) fn carries_traffic(&self, uses: &Uses) -> bool {
        let drives = |word: &String| {
            is_motor_use(word)
                && !self.uses.groups.contains_key(word)
                && self.uses.sizes.get(word) != Some(&0.0)
        };
        uses.0.iter().any(drives) || self.has_class_for(uses)
    }
}
