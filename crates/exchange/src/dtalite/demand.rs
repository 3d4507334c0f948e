//! The demand files that the settings list, with their periods and departure profiles.

use wardrop_scenario::read::{DemandFile, Dialect, Reading};
use wardrop_scenario::{DAY, Period, Source, parse_period};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::simplified;

use super::modes::{Mode, code_of};
use super::settings::{Record, Sections};
use super::vocabulary::{MISSING_DEMAND, PATH_DEMAND, PROFILES};
use crate::account::Account;
use crate::matrix::{self, Profile};

/// Seconds. A profile has a weight for each.
const SLOT: f64 = 300.0;

#[derive(Debug)]
pub(super) struct Listed {
    pub file: DemandFile,
    pub is_square: bool,
    /// A position among the modes.
    pub mode: usize,
    /// The number that ends the names of the period's columns in `link.csv`.
    pub period: usize,
}

/// The records that name a demand file, each with that name.
pub(super) fn entries(sections: &Sections) -> impl Iterator<Item = (&Record, &str)> {
    let records = sections.records("demand_files").chain(sections.records("mode_types"));
    records.filter_map(|record| Some((record, record.get("file_name|demand_file")?)))
}

pub(super) fn list(
    sections: &Sections,
    modes: &[Mode],
    dialect: &Dialect,
    account: &mut Account,
    faults: &mut Faults,
) -> Vec<Listed> {
    let mut listed = Vec::new();
    for (record, name) in entries(sections) {
        let code = code_of(record);
        let is_its_mode = |mode: &Mode| code.as_ref().is_none_or(|code| *code == mode.code);
        let Some(mode) = modes.iter().position(is_its_mode) else {
            let cause = format!("left out, with no motor traffic: the trips of {}", quoted(name));
            faults.add(record.place(Fault::note("left-out", cause)));
            continue;
        };
        let format = simplified(record.get("format_type").unwrap_or("column"));
        if !["column", "matrix"].contains(&&*format) {
            account.cannot_hold(PATH_DEMAND, |fault| record.place(fault).in_column("format_type"));
            continue;
        }
        let named = record.get("demand_period|period");
        let (number, period) = period_named(sections, named, faults);
        let period = dialect.period.or(period);
        if let Some(named) = named.filter(|_| period.is_none()) {
            let cause = format!("nothing says when the period {} is", quoted(named));
            let remedy = "give it a time_period among the demand periods, or give --period";
            faults.add(record.place(Fault::error("no-times", cause, remedy)));
        }
        let scale = record.number("scale_factor|loading_scale_factor", 0.0..=1e6, faults);
        let profile =
            period.and_then(|period| profile_of(record, period, sections, account, faults));
        let file = DemandFile {
            name: name.into(),
            period,
            class: Some(modes[mode].class.name.clone()),
            scale: scale.unwrap_or(1.0),
            profile: profile.unwrap_or_default(),
        };
        listed.push(Listed { file, is_square: format == "matrix", mode, period: number });
    }
    listed
}

/// Its number and its times. With no name, the first.
pub(super) fn period_named(
    sections: &Sections,
    name: Option<&str>,
    faults: &mut Faults,
) -> (usize, Option<(f64, f64)>) {
    let is_meant = |(_, period): &(usize, &Record)| {
        name.zip(period.get("demand_period|period")).is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let (number, record, times) = match (1..).zip(sections.records("demand_periods")).find(is_meant)
    {
        Some((position, record)) => {
            let number = record.get("demand_period_id").and_then(|id| id.parse().ok());
            (number.unwrap_or(position), record, record.get("time_period").and_then(parse_period))
        }
        None => {
            const HOURS: [&str; 2] = ["demand_period_starting_hours", "demand_period_ending_hours"];
            let flat = sections.records("settings").find(|flat| flat.get(HOURS[0]).is_some());
            let Some(flat) = flat else { return (1, None) };
            let [start, end] =
                HOURS.map(|key| Some(flat.number(key, 0.0..=48.0, faults)? * 3_600.0));
            (1, flat, start.zip(end))
        }
    };
    let period = times.and_then(|(start, end)| Period::by_the_clock(start, end));
    if period.is_none() {
        let remedy = "give a start and a later end, as in 0700_0800, or 1900_0600 for a night";
        faults.add(record.place(Fault::error("not-a-period", "this is not a period", remedy)));
    }
    (number, period.map(|period| (period.start, period.end)))
}

/// `None` for an even flow, which is also what DTALite makes of a number that names no profile.
fn profile_of(
    file: &Record,
    (start, end): (f64, f64),
    sections: &Sections,
    account: &mut Account,
    faults: &mut Faults,
) -> Option<Vec<(Period, f64)>> {
    const NUMBER: &str = "departure_time_profile_no";
    let mut profiles = sections.records("departure_time_profile");
    let record = profiles.find(|profile| profile.get(NUMBER) == file.get(NUMBER))?;
    let slot = |(key, _)| Some((key, str::strip_prefix(key, ['T', 't'])?.parse().ok()?));
    let weigh = |(key, slot)| Some((slot, record.number(key, 0.0..=1e15, faults)?));
    let weights: Vec<(u32, f64)> = record.values().filter_map(slot).filter_map(weigh).collect();
    weights.first()?;
    let spread = |minutes: fn(u32) -> Option<u32>| {
        let timed = weights.iter().map(|&(slot, weight)| {
            let start = f64::from(minutes(slot)?) * 60.0 % DAY;
            Some((Period::new(start, start + SLOT)?, weight))
        });
        Profile::Timed(timed.collect::<Option<_>>()?).spread(Period::new(start, end)).ok()
    };
    // Files write 07:00 as T0700, or in minutes as T0420.
    let by_the_clock = |slot| (slot % 100 < 60).then_some(slot / 100 * 60 + slot % 100);
    let parts = spread(by_the_clock).or_else(|| spread(Some));
    if parts.is_none() {
        account.cannot_hold(PROFILES, |fault| record.place(fault));
    }
    parts
}

/// Adds a file with a row for each origin, once the zones are known.
pub(super) fn add_square(
    file: &DemandFile,
    source: &Source<'_>,
    dialect: &Dialect,
    reading: &mut Reading,
) {
    let path = source.path(&file.name);
    if !source.has(&file.name) {
        let cause = "the settings name this demand file, and it is not here".into();
        let fault = dialect.refusal(MISSING_DEMAND.name, cause, "add it to the folder");
        return reading.faults.add(fault.in_file(path));
    }
    let options = matrix::Options {
        classes: file.class.iter().cloned().collect(),
        periods: file.period.iter().map(|&(start, end)| Period { start, end }).collect(),
        profile: (!file.profile.is_empty()).then(|| Profile::Timed(file.profile.clone())),
        factor: file.scale,
        ..matrix::Options::default()
    };
    if file.scale > 0.0
        && let Some(cells) = reading.faults.keep(matrix::read(&[path], &reading.model, &options))
    {
        reading.faults.append(cells.warnings);
        reading.faults.dismiss("no-demand");
        reading.model.demand.cells.extend(cells.value);
    }
}
