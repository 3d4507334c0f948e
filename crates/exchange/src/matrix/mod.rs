//! OD matrices from other tools, as the cells of a scenario's demand.
//!
//! A file's format is known by its first bytes. It holds one matrix or several named ones: the
//! tables of an OMX file, the sheets of a workbook, the value columns of a long table.

mod long;
mod omx;
mod profile;
mod sheet;
mod store;
mod visum;
mod xlsx;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use wardrop_network::{ClassId, DemandCell, Model, ZoneId};

use wardrop_tables::fault::{Checked, Fault, Faults, Severity, nearest, quoted};
use wardrop_tables::input::{self, Ids, simplified};
use wardrop_tables::limits;

pub use profile::Profile;
pub use store::{Stored, import};
use wardrop_scenario::Period;

/// The most rows or columns of a matrix.
pub const MAX_ZONES: usize = 25_000;
/// The most cells of the demand, once the profile has spread them.
pub const MAX_CELLS: usize = 200_000_000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The matrices to take from files that hold several, in this order.
    pub tables: Vec<String>,
    /// One for all matrices, or one for each.
    pub classes: Vec<String>,
    /// One for all matrices, or one for each. It overrides a Visum file's own.
    pub periods: Vec<Period>,
    /// Columns of a long table, each with a value: only rows that hold it are read.
    pub rows: Vec<(String, String)>,
    /// Columns of a long table whose different values are all one matrix.
    pub sum_over: Vec<String>,
    /// The OMX lookup that holds the zone ids.
    pub lookup: Option<String>,
    pub profile: Option<Profile>,
    pub factor: f64,
    /// Whether the scenario's cells stay. Otherwise only those of other classes do.
    pub append: bool,
}

impl Default for Options {
    fn default() -> Self {
        let (tables, classes, periods, rows, sum_over) = Default::default();
        Options {
            tables,
            classes,
            periods,
            rows,
            sum_over,
            lookup: None,
            profile: None,
            factor: 1.0,
            append: false,
        }
    }
}

impl Options {
    /// Those of `rows` in their order, and then those of `sum_over`.
    fn named_columns(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|row| &row.0).chain(&self.sum_over).map(String::as_str)
    }
}

/// What the matrices give to a scenario.
#[derive(Default)]
struct Imported {
    cells: Vec<DemandCell>,
    /// With those whose matrix is empty.
    classes: BTreeSet<ClassId>,
    /// The file of a matrix that has no period, and so lies in the first hour.
    untimed: Option<String>,
}

#[derive(Debug, Default)]
struct Matrix {
    file: String,
    /// Empty if the file gives it none.
    name: String,
    period: Option<Period>,
    is_long: bool,
    entries: Vec<Entry>,
}

/// A cell above zero, with the class and period of its own row if that has any.
#[derive(Clone, Copy, Debug)]
struct Entry {
    origin: ZoneId,
    destination: ZoneId,
    volume: f64,
    class: Option<ClassId>,
    period: Option<Period>,
}

impl Entry {
    fn new(origin: ZoneId, destination: ZoneId, volume: f64) -> Entry {
        Entry { origin, destination, volume, class: None, period: None }
    }
}

/// What every format's reader needs to know.
struct Context<'a> {
    model: &'a Model,
    options: &'a Options,
    zones: Ids,
}

pub fn read(
    files: &[PathBuf],
    model: &Model,
    options: &Options,
) -> Result<Checked<Vec<DemandCell>>, Faults> {
    let Checked { value, warnings } = read_all(files, model, options)?;
    warnings.finish(value.cells)
}

fn read_all(
    files: &[PathBuf],
    model: &Model,
    options: &Options,
) -> Result<Checked<Imported>, Faults> {
    let zones = model.network.zones.iter().map(|zone| &zone.id).collect();
    let context = Context { model, options, zones };
    let (mut matrices, mut faults) = (Vec::new(), Faults::default());
    for file in files {
        let found = context.read_file(file, &mut faults);
        matrices.extend(faults.keep(found).into_iter().flatten());
    }
    if faults.has_errors() {
        return Err(faults);
    }
    let imported = context.cells(&matrices, &mut faults);
    let imported = faults.keep(imported).unwrap_or_default();
    faults.finish(imported)
}

impl Context<'_> {
    fn read_file(&self, path: &Path, faults: &mut Faults) -> Result<Vec<Matrix>, Fault> {
        let (file, bytes) = (path.display().to_string(), input::read_bytes(path)?);
        if bytes.starts_with(b"\x89HDF") {
            return omx::read(&file, bytes, self).map_err(|fault| fault.in_file(path));
        } else if bytes.starts_with(b"PK") && bytes.get(2) == Some(&3) {
            return xlsx::read(&file, &bytes, self, faults);
        }
        let text = input::decode(bytes).map_err(|fault| fault.in_file(path))?;
        if visum::is_visum(&text) {
            Ok(vec![visum::read(&file, &text, self, faults)?])
        } else {
            sheet::read(&file, text, sheet::Origin::Text, self, faults)
        }
    }

    /// Which of a file's matrices to read. Skims often lie beside trips, so none is guessed at.
    fn choose(&self, names: &[&str]) -> Result<Vec<usize>, Fault> {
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

    fn asked_for(&self, names: &[&str]) -> Vec<usize> {
        let position = |table: &String| {
            let exact = names.iter().position(|name| name == table);
            exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(table)))
        };
        self.options.tables.iter().filter_map(position).collect()
    }

    fn class(&self, name: &str) -> Option<ClassId> {
        let mut names = self.model.settings.classes.iter().map(|class| &class.name);
        let exact = names.clone().position(|own| own == name);
        exact
            .or_else(|| names.position(|own| simplified(own) == simplified(name)))
            .map(ClassId::new)
    }

    fn known_class(&self, name: &str) -> Result<ClassId, Fault> {
        self.class(name).ok_or_else(|| {
            let known = self.model.settings.classes.iter().map(|class| class.name.as_str());
            let remedy = format!(
                "add a [[class]] of that name to scenario.toml, or write {}",
                quoted(nearest(name, known).unwrap_or_default())
            );
            Fault::error("unknown-class", format!("there is no class {}", quoted(name)), remedy)
        })
    }

    fn zone(&self, id: &str) -> Option<ZoneId> {
        self.zones.find(id).map(ZoneId::new)
    }

    fn cells(&self, matrices: &[Matrix], faults: &mut Faults) -> Result<Imported, Fault> {
        let Options { classes, periods, profile, factor, .. } = self.options;
        self.check_options(matrices)?;
        let entries: usize = matrices.iter().map(|matrix| matrix.entries.len()).sum();
        let slices = profile.as_ref().map_or(1, Profile::len);
        limits::at_most(entries as f64 * slices as f64, MAX_CELLS as f64, "cells")?;
        let volumes = matrices.iter().flat_map(|matrix| &matrix.entries).map(|entry| entry.volume);
        limits::at_most(volumes.sum::<f64>() * factor, limits::VEHICLES as f64, "vehicles")?;

        let (mut imported, mut is_timed, mut classless) = (Imported::default(), false, Vec::new());
        for (position, matrix) in matrices.iter().enumerate() {
            let class = match classes.get(position).or(classes.first()) {
                Some(name) => Some(self.known_class(name)?),
                None => self.class(&matrix.name),
            };
            let period = periods.get(position).or(periods.first()).copied().or(matrix.period);
            if matrix.entries.is_empty() {
                // Alone, it would wipe out the demand for a wrong sheet or a slip in --where.
                let severity = if entries == 0 { Severity::Error } else { Severity::Warning };
                let remedy = "check the file, and any --table or --where";
                let fault = Fault::new(severity, "no-trips", "the matrix has no trips", remedy);
                faults.add(fault.in_file(&matrix.file));
                imported.classes.extend(class);
            } else if class.is_none() && matrix.entries[0].class.is_none() {
                let period = matrix.entries[0].period.or(period);
                if classless.contains(&period) && self.model.settings.classes.len() > 1 {
                    let cause = "several matrices for one period would all be of the first class";
                    let remedy = "give --class once for each, or once for all to add them up";
                    return Err(Fault::error("which-class", cause, remedy).in_file(&matrix.file));
                }
                classless.push(period);
            }
            for entry in &matrix.entries {
                let Entry { origin, destination, .. } = *entry;
                let class = entry.class.or(class).unwrap_or_default();
                imported.classes.insert(class);
                let period = entry.period.or(period);
                if period.is_some() || profile.as_ref().is_some_and(Profile::has_times) {
                    is_timed = true;
                } else {
                    imported.untimed.get_or_insert_with(|| matrix.file.clone());
                }
                let slices = profile::spread(profile.as_ref(), period)?;
                imported.cells.extend(slices.into_iter().map(|(Period { start, end }, share)| {
                    let volume = entry.volume * factor * share;
                    DemandCell { origin, destination, class, start, end, volume }
                }));
            }
        }
        match &imported.untimed {
            Some(file) if is_timed => Err(no_period(file, "other trips have theirs")),
            _ => Ok(imported),
        }
    }

    fn check_options(&self, matrices: &[Matrix]) -> Result<(), Fault> {
        let Options { tables, classes, periods, factor, .. } = self.options;
        let refuse = |cause: String, remedy| Err(Fault::error("bad-option", cause, remedy));
        if !(factor.is_finite() && *factor > 0.0) {
            return refuse(format!("the factor is {factor}"), "give a number above 0");
        }
        let is_read = |table: &str| matrices.iter().any(|m| m.name.eq_ignore_ascii_case(table));
        if let Some(table) = tables.iter().find(|table| !is_read(table)) {
            let cause = format!("no file holds a matrix {}", quoted(table));
            return refuse(cause, "leave out --table to see the names");
        }
        if self.options.named_columns().next().is_some() && !matrices.iter().all(|m| m.is_long) {
            let cause = "--where and --sum-over name columns, which only a long table has";
            return refuse(cause.into(), "import the other matrices without them");
        }
        for (option, given) in [("--class", classes.len()), ("--period", periods.len())] {
            if given > 1 && given != matrices.len() {
                let cause =
                    format!("{option} is given {given} times for {} matrices", matrices.len());
                return refuse(cause, "give it once for all, or once for each in their order");
            }
        }
        Ok(())
    }
}

fn no_period(file: &str, other_input: &str) -> Fault {
    let cause = format!("the trips have no time of day, while {other_input}");
    Fault::error("no-period", cause, "give it with --period, such as 7:00-8:00").in_file(file)
}

fn unknown_zone(id: &str) -> Fault {
    let cause = format!("there are trips for zone {}, which the scenario lacks", quoted(id));
    Fault::error("unknown-zone", cause, "correct the id, or give a node this zone_id in node.csv")
}

fn bad_volume(written: &str) -> Fault {
    let remedy = format!("give a number from 0 to {}", limits::VEHICLES);
    Fault::error("out-of-range", format!("{} is not a number of trips", quoted(written)), remedy)
}

fn is_volume(value: f64) -> bool {
    (0.0..=limits::VEHICLES as f64).contains(&value)
}

/// The zones along one side of a matrix. One that the scenario lacks only matters if it has trips.
struct Side<'a> {
    ids: Vec<&'a str>,
    zones: Vec<Option<ZoneId>>,
}

impl<'a> Side<'a> {
    fn new(ids: impl IntoIterator<Item = &'a str>, context: &Context<'_>) -> Result<Self, Fault> {
        let ids: Vec<&str> = ids.into_iter().collect();
        let zones: Vec<_> = ids.iter().map(|id| context.zone(id)).collect();
        let mut seen = vec![false; context.zones.len()];
        match zones.iter().flatten().find(|&&zone| std::mem::replace(&mut seen[zone], true)) {
            Some(&zone) => Err(repeated_zone(&context.model.network.zones[zone].id)),
            None => Ok(Side { ids, zones }),
        }
    }

    fn zone(&self, position: usize) -> Result<ZoneId, Fault> {
        self.zones[position].ok_or_else(|| unknown_zone(self.ids[position]))
    }

    /// The entry of a square matrix with this side.
    fn entry(&self, row: usize, column: usize, volume: f64) -> Result<Entry, Fault> {
        Ok(Entry::new(self.zone(row)?, self.zone(column)?, volume))
    }
}

fn repeated_zone(id: &str) -> Fault {
    let cause = format!("zone {} is listed twice", quoted(id));
    Fault::error("repeated-zone", cause, "give each zone one row and one column")
}
