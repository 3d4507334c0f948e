//! What the readers of all formats share: the scenario's zones and classes, and what they return.

use std::cell::RefCell;

use wardrop_network::{ClassId, Model, ZoneId};
use wardrop_scenario::Period;
use wardrop_tables::fault::{Fault, nearest, quoted};
use wardrop_tables::input::{Ids, simplified};
use wardrop_tables::limits;

use super::options::Options;
use crate::account::Account;

/// The most rows or columns of a matrix.
pub const MAX_ZONES: usize = 25_000;
/// The most cells of the demand, once the profile has spread them.
pub const MAX_CELLS: usize = 200_000_000;

#[derive(Debug, Default)]
pub(super) struct Matrix {
    pub file: String,
    /// Empty if the file gives it none.
    pub name: String,
    pub period: Option<Period>,
    pub is_long: bool,
    pub entries: Vec<Entry>,
}

/// A cell above zero, with the class and period of its own row if that has any.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub volume: f64,
    pub class: Option<ClassId>,
    pub period: Option<Period>,
}

impl Entry {
    pub(super) fn new(origin: ZoneId, destination: ZoneId, volume: f64) -> Entry {
        Entry { origin, destination, volume, class: None, period: None }
    }
}

/// What every format's reader needs to know.
pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub zones: Ids,
    pub account: RefCell<Account>,
}

impl Context<'_> {
    /// Which of a file's matrices to read. Skims often lie beside trips, so none is guessed at.
    pub(super) fn choose(&self, names: &[&str]) -> Result<Vec<usize>, Fault> {
        let asked = self.asked_for(names);
        if !asked.is_empty() {
            return Ok(asked);
        } else if names.is_empty() {
            return Err(Fault::error("no-matrix", "it holds no matrix", "check the file"));
        } else if names.len() == 1 || names.iter().all(|name| self.class(name).is_some()) {
            return Ok((0..names.len()).collect());
        }
        let listed: Vec<String> = names.iter().take(40).map(|name| quoted(name)).collect();
        let cause = format!("it holds {} matrices: {}", names.len(), listed.join(", "));
        let remedy = "name each one that you want with --table, and its class with --class";
        Err(Fault::error("several-matrices", cause, remedy))
    }

    pub(super) fn asked_for(&self, names: &[&str]) -> Vec<usize> {
        let position = |table: &String| {
            let exact = names.iter().position(|name| name == table);
            exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(table)))
        };
        self.options.tables.iter().filter_map(position).collect()
    }

    pub(super) fn class(&self, name: &str) -> Option<ClassId> {
        let mut names = self.model.settings.classes.iter().map(|class| &class.name);
        let exact = names.clone().position(|own| own == name);
        exact
            .or_else(|| names.position(|own| simplified(own) == simplified(name)))
            .map(ClassId::new)
    }

    pub(super) fn known_class(&self, name: &str) -> Result<ClassId, Fault> {
        self.class(name).ok_or_else(|| {
            let known = self.model.settings.classes.iter().map(|class| class.name.as_str());
            let remedy = format!(
                "add a [[class]] of that name to scenario.toml, or write {}",
                quoted(nearest(name, known).unwrap_or_default())
            );
            Fault::error("unknown-class", format!("there is no class {}", quoted(name)), remedy)
        })
    }

    pub(super) fn zone(&self, id: &str) -> Option<ZoneId> {
        self.zones.find(id).map(ZoneId::new)
    }
}

pub(super) fn unknown_zone(id: &str) -> Fault {
    let cause = format!("there are trips for zone {}, which the scenario lacks", quoted(id));
    Fault::error("unknown-zone", cause, "correct the id, or give a node this zone_id in node.csv")
}

pub(super) fn bad_volume(written: &str) -> Fault {
    let remedy = format!("give a number from 0 to {}", limits::VEHICLES);
    Fault::error("out-of-range", format!("{} is not a number of trips", quoted(written)), remedy)
}

pub(super) fn is_volume(value: f64) -> bool {
    (0.0..=limits::VEHICLES as f64).contains(&value)
}

/// The zones along one side of a matrix. One that the scenario lacks only matters if it has trips.
pub(super) struct Side<'a> {
    pub ids: Vec<&'a str>,
    pub zones: Vec<Option<ZoneId>>,
}

impl<'a> Side<'a> {
    pub(super) fn new(
        ids: impl IntoIterator<Item = &'a str>,
        context: &Context<'_>,
    ) -> Result<Self, Fault> {
        let ids: Vec<&str> = ids.into_iter().collect();
        let zones: Vec<_> = ids.iter().map(|id| context.zone(id)).collect();
        let mut seen = vec![false; context.zones.len()];
        match zones.iter().flatten().find(|&&zone| std::mem::replace(&mut seen[zone], true)) {
            Some(&zone) => Err(repeated_zone(&context.model.network.zones[zone].id)),
            None => Ok(Side { ids, zones }),
        }
    }

    pub(super) fn zone(&self, position: usize) -> Result<ZoneId, Fault> {
        self.zones[position].ok_or_else(|| unknown_zone(self.ids[position]))
    }

    /// The entry of a square matrix with this side.
    pub(super) fn entry(&self, row: usize, column: usize, volume: f64) -> Result<Entry, Fault> {
        Ok(Entry::new(self.zone(row)?, self.zone(column)?, volume))
    }
}

pub(super) fn repeated_zone(id: &str) -> Fault {
    let cause = format!("zone {} is listed twice", quoted(id));
    Fault::error("repeated-zone", cause, "give each zone one row and one column")
}
