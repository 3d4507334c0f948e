//! The two files: `<KEY> value` lines, `~` comments, and rows that end in `;`.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{LengthUnit, TimeUnit, parse_number, read_text, simplified};
use wardrop_tables::limits;

use super::columns::{Columns, Role};
use super::options::Options;
use crate::account::Account;
use crate::tabular::has_effect;

/// Vehicles an hour. A capacity of this or more stands for none.
pub(super) const UNLIMITED: f64 = 99_999.0;

/// Those of the links' lengths and free times.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub length: LengthUnit,
    pub time: TimeUnit,
}

pub(super) struct Net {
    pub zones: Option<u64>,
    pub nodes: Option<u64>,
    pub first_through_node: u64,
    /// As the header names them.
    pub length_unit: Option<LengthUnit>,
    pub time_unit: Option<TimeUnit>,
    /// The time that one unit of toll is worth.
    pub toll_factor: Option<f64>,
    pub links: Vec<LinkRow>,
}

pub(super) struct LinkRow {
    pub line: u64,
    pub from: u64,
    pub to: u64,
    /// Of all lanes together.
    pub capacity: f64,
    pub lanes: Option<usize>,
    pub length: f64,
    pub time: f64,
    pub toll: f64,
    pub kind: String,
}

impl LinkRow {
    /// Metres a second.
    pub fn speed(&self, units: Units) -> f64 {
        units.length.metres(self.length) / units.time.seconds(self.time)
    }
}

pub(super) struct Trips {
    /// Those above 0.
    pub cells: Vec<Cell>,
    /// All that the file names.
    pub zones: BTreeSet<u64>,
}

pub(super) struct Cell {
    pub line: u64,
    pub origin: u64,
    pub destination: u64,
    pub volume: f64,
}

/// A file's lines, and where its faults go.
pub(super) struct Text<'a> {
    file: &'a Path,
    faults: &'a mut Faults,
    /// By [`simplified`] key: the line, the key as written, and its value.
    metadata: HashMap<String, (u64, String, String)>,
    /// The comments above the data, the original header among them.
    remarks: Vec<String>,
}

impl<'a> Text<'a> {
    /// With the numbered lines that hold data.
    pub fn split<'t>(
        file: &'a Path,
        text: &'t str,
        faults: &'a mut Faults,
    ) -> (Self, Vec<(u64, &'t str)>) {
        let mut own = Text { file, faults, metadata: HashMap::new(), remarks: Vec::new() };
        let mut rows = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            let (line, remark) = line.split_once('~').unwrap_or((line, ""));
            own.remarks.extend(rows.is_empty().then(|| remark.into()));
            match line.trim().strip_prefix('<').and_then(|rest| rest.split_once('>')) {
                Some((key, value)) => {
                    own.metadata.insert(simplified(key), (number, key.into(), value.trim().into()));
                }
                None => rows.extend(Some((number, line.trim())).filter(|row| !row.1.is_empty())),
            }
        }
        let mut entries = rows.iter().rev().filter(|row| !row.1.starts_with(char::is_alphabetic));
        if let (Some(last), Some(before)) = (entries.next(), entries.next())
            && before.1.ends_with(';')
            && !last.1.ends_with(';')
            && text.ends_with(last.1)
        {
            let remedy = "it may have been cut short: copy it again. If it is whole, end it with ;";
            own.add(last.0, Fault::error("cut-short", "the file stops within a row", remedy));
        }
        (own, rows)
    }

    pub fn add(&mut self, line: impl Into<Option<u64>>, fault: Fault) {
        self.faults.add(fault.in_file(self.file).at_line(line));
    }

    fn show_metadata(&self, account: &mut Account) {
        for (line, key, value) in self.metadata.values() {
            if has_effect(value, account.meaning_as_typed("metadata", key)) {
                account.meet_as_typed("metadata", key, |f| f.in_file(self.file).at_line(*line));
            }
        }
    }

    fn stated(&mut self, key: &str) -> Option<(u64, f64)> {
        let (line, _, value) = self.metadata.get(&simplified(key))?.clone();
        Some((line, self.number(line, key, &value, f64::MAX)?))
    }

    fn number(&mut self, line: u64, name: &str, word: &str, most: f64) -> Option<f64> {
        let number = parse_number(word).filter(|number| (0.0..=most).contains(number));
        if number.is_none() {
            let limit = if most < f64::MAX {
                format!("from 0 to the limit of {most}")
            } else {
                "of 0 or more".into()
            };
            let cause = format!("{} is not a number {limit}", quoted(word));
            self.add(line, Fault::error("not-a-number", cause, "correct it").in_column(name));
        }
        number
    }

    pub fn id(&mut self, line: u64, name: &str, word: &str) -> Option<u64> {
        let id = parse_number(word).filter(|id| id.fract() == 0.0 && (0.0..1e15).contains(id));
        if id.is_none() {
            let cause = format!("{} is not a node's number", quoted(word));
            self.add(line, Fault::error("not-whole", cause, "correct it").in_column(name));
        }
        id.map(|id| id as u64)
    }

    /// The unit in brackets after this word, as in `Length (ft)`.
    fn unit_after<T: std::str::FromStr>(&self, words: &[&str]) -> Option<T> {
        let remarks = self.remarks.join(" ").to_lowercase();
        let after = words.iter().flat_map(|word| remarks.split(word).skip(1));
        let mut units =
            after.filter_map(|rest| rest.trim_start().strip_prefix('(')?.split_once(')'));
        units.find_map(|unit| unit.0.parse().ok())
    }
}

pub(super) fn words(row: &str) -> Vec<&str> {
    row.split([' ', '\t', ';']).filter(|word| !word.is_empty()).collect()
}

impl Net {
    /// Whether the header and the flags name both units between them.
    pub fn has_units(&self, options: &Options) -> bool {
        options.length_unit.or(self.length_unit).is_some()
            && options.time_unit.or(self.time_unit).is_some()
    }

    pub fn read(file: &Path, account: &mut Account, faults: &mut Faults) -> Option<Net> {
        let content = faults.keep(read_text(file))?;
        let (mut text, mut rows) = Text::split(file, &content, faults);
        if rows.first().is_none_or(|row| row.1.to_lowercase().starts_with("origin")) {
            let remedy = "name the _net.tntp file first, then the _trips.tntp file";
            text.add(None, Fault::error("no-links", "there are no links here", remedy));
            return None;
        }
        if rows[0].1.starts_with(char::is_alphabetic) {
            text.remarks.push(rows.remove(0).1.into());
        }
        text.show_metadata(account);
        // The original header may be that of the file from which this one was made.
        let columns =
            text.remarks.iter().rev().find_map(|line| Columns::of(line)).unwrap_or_default();
        let remarks = simplified(&text.remarks.concat());
        let is_per_lane = ["capacityperlane", "lanecapacity", "vehhlane", "vehhrlane", "vphpl"]
            .iter()
            .any(|words| remarks.contains(words));
        let mut links = Vec::new();
        for &(line, row) in &rows {
            for name in columns.unknown(words(row).len()) {
                account.meet("links", &name, |fault| fault);
            }
            links.extend(link(&mut text, line, row, &columns, is_per_lane));
        }
        if is_per_lane && columns.position(Role::Lanes).is_none() {
            let cause = "the header gives the capacity per lane, and no column has the lanes";
            text.add(None, Fault::error("missing-column", cause, "add a column named lanes"));
        }
        if let Some((line, stated)) =
            text.stated("NUMBER OF LINKS").filter(|s| s.1 != rows.len() as f64)
        {
            let cause = format!("the header gives {stated} links, and the file has {}", rows.len());
            let remedy = "check that the file is whole, and correct the header if it is";
            let fault = if stated > rows.len() as f64 { Fault::error } else { Fault::warning };
            text.add(line, fault("wrong-count", cause, remedy));
        }
        if let Err(fault) = limits::at_most(links.len() as f64, limits::LINKS as f64, "links") {
            text.add(None, fault);
        }
        Some(Net {
            zones: text.stated("NUMBER OF ZONES").map(|stated| stated.1 as u64),
            nodes: text.stated("NUMBER OF NODES").map(|stated| stated.1 as u64),
            first_through_node: text.stated("FIRST THRU NODE").map_or(0, |stated| stated.1 as u64),
            length_unit: text.unit_after(&["length"]),
            time_unit: text.unit_after(&["time", "fftt"]),
            toll_factor: text.stated("TOLL FACTOR").map(|stated| stated.1),
            links,
        })
    }
}

fn link(
    text: &mut Text<'_>,
    line: u64,
    row: &str,
    columns: &Columns,
    is_per_lane: bool,
) -> Option<LinkRow> {
    let words = words(row);
    let cell = |role| words.get(columns.position(role)?).copied();
    let [Some(from), Some(to), Some(capacity), Some(length), Some(time)] =
        [Role::From, Role::To, Role::Capacity, Role::Length, Role::Time].map(cell)
    else {
        let cause = format!("{} is not a link", quoted(row));
        let remedy = "give init_node, term_node, capacity, length and free_flow_time";
        text.add(line, Fault::error("row-too-short", cause, remedy));
        return None;
    };
    let (from, to) = (text.id(line, "init_node", from), text.id(line, "term_node", to));
    let capacity = text.number(line, "capacity", capacity, limits::CAPACITY);
    let length = text.number(line, "length", length, limits::LINK_LENGTH);
    // A link of no length takes no time, whatever a division by its length has left here.
    let time = match time.eq_ignore_ascii_case("inf") && length == Some(0.0) {
        true => Some(0.0),
        false => text.number(line, "free_flow_time", time, limits::HORIZON),
    };
    let mut optional =
        |role, name, most| cell(role).map_or(Some(0.0), |word| text.number(line, name, word, most));
    let toll = optional(Role::Toll, "toll", limits::TOLL);
    // Connectors often have 99, which stands for no limit.
    let lanes = optional(Role::Lanes, "lanes", 999.0)?;
    Some(LinkRow {
        line,
        from: from?,
        to: to?,
        capacity: capacity? * if is_per_lane && lanes > 0.0 { lanes } else { 1.0 },
        lanes: (lanes > 0.0).then(|| (lanes.round() as usize).clamp(1, limits::LANES)),
        length: length?,
        time: time?,
        toll: toll?,
        kind: cell(Role::Kind).map_or(String::new(), |kind| format!("type {kind}")),
    })
}

impl Trips {
    pub fn read(file: &Path, account: &mut Account, faults: &mut Faults) -> Option<Trips> {
        let content = faults.keep(read_text(file))?;
        let (mut text, rows) = Text::split(file, &content, faults);
        let after_origin =
            |row: &'_ str| row.get(..6).is_some_and(|word| word.eq_ignore_ascii_case("origin"));
        if !rows.first().is_some_and(|row| after_origin(row.1)) {
            let remedy = "name the _trips.tntp file, whose trips start with `Origin 1`";
            text.add(
                rows.first().map(|row| row.0),
                Fault::error("no-trips", "there is no Origin here", remedy),
            );
            return None;
        }
        text.show_metadata(account);
        let (mut cells, mut zones, mut origin) = (Vec::new(), BTreeSet::new(), None);
        for (line, mut row) in rows {
            if after_origin(row) {
                let rest = row[6..].trim_start();
                let (number, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                (origin, row) = (text.id(line, "Origin", number), rest);
                zones.extend(origin);
            }
            for entry in row.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
                let (destination, volume) = entry.split_once(':').unwrap_or((entry, ""));
                let destination = text.id(line, "destination", destination);
                zones.extend(destination);
                let volume = text.number(line, "volume", volume.trim(), limits::VEHICLES as f64);
                if let (Some(origin), Some(destination), Some(volume @ f64::MIN_POSITIVE..)) =
                    (origin, destination, volume)
                {
                    cells.push(Cell { line, origin, destination, volume });
                }
            }
        }
        let total: f64 = cells.iter().map(|cell| cell.volume).sum();
        let differs = |stated: &(u64, f64)| (stated.1 - total).abs() > 0.5 + 1e-3 * total;
        if let Some((line, stated)) = text.stated("TOTAL OD FLOW").filter(differs) {
            let cause = format!("the header gives {stated:.0} trips, and the file has {total:.0}");
            let remedy = "check that the file is whole, and correct <TOTAL OD FLOW> if it is";
            text.add(line, Fault::error("wrong-count", cause, remedy));
        }
        if let Err(fault) = limits::at_most(total, limits::VEHICLES as f64, "vehicles") {
            text.add(None, fault);
        }
        Some(Trips { cells, zones })
    }
}
