//! `use_definition.csv`, `use_group.csv`, and the `allowed_uses` cells that refer to them.

use wardrop_network::Uses;
use wardrop_network::settings::Class;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, is_slip_for};

use super::reader::{Reader, UseTables};
use crate::words::is_motor_use;

fn words(cell: &str) -> impl Iterator<Item = String> {
    let words = cell.split([',', ';', '|']).map(|word| word.trim().to_lowercase());
    words.filter(|word| !word.is_empty() && word != "nan")
}

/// A class that takes the room of `pce` cars, both in a queue and in a lane's capacity.
pub fn class_of_size(name: &str, pce: f64) -> Class {
    let (mut class, pce) = (Class::named(name), pce.clamp(0.1, 10.0));
    class.length *= pce;
    class.reaction_time *= pce;
    class
}

impl UseTables {
    fn defines(&self, word: &str) -> bool {
        let mut members = self.groups.values().flatten();
        self.sizes.contains_key(word)
            || self.groups.contains_key(word)
            || members.any(|member| member == word)
    }

    /// Where the tables define both `auto` and the class's own use, they say if one is the other.
    pub(super) fn class_named(&self, name: &str) -> Class {
        let word = name.to_lowercase();
        let pce = self.sizes.get(&word).copied().filter(|&pce| pce > 0.0);
        let mut class = class_of_size(name, pce.unwrap_or(1.0));
        let is_a_car = pce.is_none_or(|pce| pce <= 1.0) && !self.groups.contains_key("auto");
        if self.defines("auto") && self.defines(&word) && !is_a_car {
            class.uses = vec![word];
        }
        class
    }

    /// The uses that a cell names, by their words or their letters.
    fn named_in(&self, cell: &str) -> Vec<String> {
        let by_letter = cell.chars().map(|letter| self.letters.get(&letter).cloned());
        let by_letter: Option<Vec<String>> = by_letter.collect();
        by_letter.filter(|_| !self.defines(&cell.to_lowercase())).unwrap_or(words(cell).collect())
    }

    /// A group that is not among these uses, though all its members are.
    fn completed_by(&self, uses: &[String]) -> Option<&String> {
        let is_complete = |(group, members): &(&String, &Vec<String>)| {
            *group != "all"
                && !uses.contains(group)
                && !members.is_empty()
                && members.iter().all(|member| uses.contains(member))
        };
        self.groups.iter().find(is_complete).map(|(group, _)| group)
    }
}

impl Reader<'_> {
    pub(super) fn read_uses(&mut self) {
        if let Some(table) = self.table("use_definition.csv", &["use"]) {
            let [name, pce] = table.columns(["use", "pce"]);
            let letter = table.find("mode_id");
            self.each_row(&table, |reader, row| {
                let name = row.text(name).to_lowercase();
                let letter = letter.and_then(|letter| row.text(letter).parse::<char>().ok());
                reader.uses.letters.extend(letter.map(|letter| (letter, name.clone())));
                reader.uses.sizes.insert(name, row.amount(pce).unwrap_or(1.0));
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
        if self.dialect.imports && self.dialect.classes.is_empty() && !self.stack.sets("class") {
            self.admit_cars();
        }
    }

    /// Gives an import's first class the word that these tables have for a lone driver's car.
    fn admit_cars(&mut self) {
        let own = self.uses.letters.get(&'c').map_or("sov", String::as_str);
        if self.uses.defines(own) && !["car", "auto"].contains(&own) {
            self.model.settings.classes[0].uses = ["car", "auto", own].map(String::from).into();
        }
    }

    /// With each group followed by its members, and then the groups whose members are all there.
    /// `None` for an empty cell.
    pub(super) fn uses_in(&self, row: &Row<'_>, column: Column) -> Option<Uses> {
        let mut open = self.uses.named_in(row.text(column));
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
        while let Some(group) = self.uses.completed_by(&all) {
            all.push(group.clone());
        }
        Some(Uses(all))
    }

    /// With no definitions, any word may be a use, unless it is a slip for one that a class has.
    fn is_known_use(&self, word: &String) -> bool {
        let UseTables { sizes, groups, .. } = &self.uses;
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
