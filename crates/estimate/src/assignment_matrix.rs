//! The dynamic assignment matrix of one loading. Times each column's volume, it gives each row's
//! count exactly, because both are counted from the same simulated vehicles.

use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use wardrop_costs::Outcome;
use wardrop_exchange::export::write_columns;
use wardrop_network::{ClassId, Intervals, LinkId, Model, ModelError, Time, VehicleId, ZoneId};
use wardrop_results::TimeCell;
use wardrop_results::Values;
use wardrop_results::counts::{Detector, each_passage};
use wardrop_tables::output::{OutputError, Table, write_file, write_rows};

const MAX_ROWS: usize = 200_000_000;
/// Of the long table: the text, then the numbers.
const NAMES: [&str; 6] =
    ["link_id", "next_link_id", "counted_class", "o_zone_id", "d_zone_id", "class"];
const FIGURES: [&str; 6] = ["count_start", "count_end", "start", "end", "share", "volume"];

/// A detector in a count interval.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    pub detector: Detector,
    pub start: Time,
    pub end: Time,
    pub count: u32,
}

/// The vehicles of one OD pair and class that wish to leave in one departure interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub class: ClassId,
    pub start: Time,
    pub end: Time,
    pub volume: u32,
}

/// How many vehicles of a column pass in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub vehicles: u32,
}

/// Counts the repeats of each row and column, and orders them by row.
pub(crate) fn tally(mut passages: Vec<(u32, u32)>) -> Vec<Entry> {
    passages.par_sort_unstable();
    let entry =
        |run: &[(u32, u32)]| Entry { row: run[0].0, column: run[0].1, vehicles: run.len() as u32 };
    passages.chunk_by(|a, b| a == b).map(entry).collect()
}

#[derive(Clone, Debug)]
pub struct AssignmentMatrix {
    /// By detector, then time: every interval from the first departure to the last passage.
    pub rows: Vec<Row>,
    /// By origin, destination, class and time; only those with a vehicle.
    pub columns: Vec<Column>,
    entries: Vec<Entry>,
}

impl AssignmentMatrix {
    /// For the given detectors, or else all links, in count intervals of so many seconds.
    pub fn new(
        model: &Model,
        outcome: &Outcome,
        detectors: Option<&[Detector]>,
        interval: f64,
    ) -> Result<AssignmentMatrix, ModelError> {
        if !(1.0..=Time::HORIZON.seconds()).contains(&interval) {
            let most = Time::HORIZON.seconds();
            return Err(ModelError(format!(
                "the count interval is {interval}: give 1 to {most} s"
            )));
        }
        let all_links = || LinkId::all(model.network.links.len()).map(Detector::on).collect();
        let detectors: Vec<Detector> = detectors.map_or_else(all_links, <[_]>::to_vec);
        let first = outcome.vehicles.all.first().map_or(Time::ZERO, |vehicle| vehicle.departure);
        let marks = outcome.loading.trajectories.marks.iter().copied();
        let last = marks.filter(|&mark| mark != Time::MAX).max().unwrap_or(first);
        let intervals = Intervals::covering(first, last, Time::from_seconds(interval));
        if detectors.len() * intervals.count > MAX_ROWS {
            return Err(ModelError(format!(
                "the matrix would have over {MAX_ROWS} rows: list fewer detectors, or widen the interval"
            )));
        }

        let (columns, column_of) = columns(outcome);
        let mut passages = Vec::new();
        each_passage(&detectors, outcome, |passage| {
            let row = passage.detector * intervals.count + intervals.of(passage.time);
            passages.push((row as u32, column_of[passage.vehicle]));
        });
        let entries = tally(passages);
        let spans = || (0..intervals.count).map(|at| intervals.bounds(at));
        let mut rows: Vec<Row> = (detectors.iter())
            .flat_map(|detector| {
                spans().map(move |(start, end)| Row {
                    detector: detector.clone(),
                    start,
                    end,
                    count: 0,
                })
            })
            .collect();
        entries.iter().for_each(|entry| rows[entry.row as usize].count += entry.vehicles);
        Ok(AssignmentMatrix { rows, columns, entries })
    }

    /// A detector on every turn from one link to another.
    pub fn all_turns(outcome: &Outcome) -> Vec<Detector> {
        let turns = outcome.graph.turns.iter().filter(|turn| turn.to.is_some());
        turns.map(|turn| Detector { next: turn.to, ..Detector::on(turn.from) }).collect()
    }

    /// The row, column and share of each entry above zero, by row.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + '_ {
        self.entries
            .iter()
            .map(|entry| (entry.row as usize, entry.column as usize, self.share(entry)))
    }

    fn share(&self, entry: &Entry) -> f64 {
        f64::from(entry.vehicles) / f64::from(self.columns[entry.column as usize].volume)
    }

    fn names<'s>(&'s self, entry: &Entry, model: &'s Model) -> [&'s str; 6] {
        let [link, next, counted] = self.rows[entry.row as usize].detector.names(model);
        let [origin, destination, class] = self.columns[entry.column as usize].names(model);
        [link, next, counted, origin, destination, class]
    }

    fn figures(&self, entry: &Entry) -> [f64; 6] {
        let (row, column) = (&self.rows[entry.row as usize], self.columns[entry.column as usize]);
        let [a, b, c, d] = [row.start, row.end, column.start, column.end].map(Time::seconds);
        [a, b, c, d, self.share(entry), column.volume.into()]
    }

    /// A row for each entry.
    pub fn write_csv(&self, model: &Model, path: &Path) -> Result<(), OutputError> {
        write_rows(path, &[NAMES, FIGURES].concat(), self.entries.len(), |table, at| {
            let entry = &self.entries[at];
            let row = self.names(entry, model).into_iter().fold(table, Table::text);
            self.figures(entry).into_iter().fold(row, Table::number).end_row();
        })
    }

    /// The same table as [`write_csv`](Self::write_csv).
    pub fn write_parquet(&self, model: &Model, path: &Path) -> Result<(), OutputError> {
        let names = NAMES.into_iter().enumerate().map(|(at, name)| {
            let (mut offsets, mut text) = (vec![0], String::new());
            for entry in &self.entries {
                text += self.names(entry, model)[at];
                offsets.push(text.len() as i64);
            }
            wardrop_results::Column { name, values: Values::Text { offsets, text } }
        });
        let figures = FIGURES.into_iter().enumerate().map(|(at, name)| {
            let values = self.entries.iter().map(|entry| self.figures(entry)[at]).collect();
            wardrop_results::Column { name, values: Values::Real(values) }
        });
        write_columns(path, &names.chain(figures).collect::<Vec<_>>())
    }

    /// `NAME_rows.csv` and `NAME_columns.csv`, for `NAME.mtx`.
    pub fn key_files(path: &Path) -> [PathBuf; 2] {
        ["_rows.csv", "_columns.csv"].map(|ending| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(ending);
            path.with_file_name(name)
        })
    }

    /// Writes `NAME.mtx`, and its [`key_files`](Self::key_files).
    pub fn write_matrix_market(&self, model: &Model, path: &Path) -> Result<(), OutputError> {
        write_file(path, |file| {
            writeln!(file, "%%MatrixMarket matrix coordinate real general")?;
            writeln!(file, "{} {} {}", self.rows.len(), self.columns.len(), self.entries.len())?;
            self.entries().try_for_each(|(row, column, share)| {
                writeln!(file, "{} {} {share}", row + 1, column + 1)
            })
        })?;
        let [rows, columns] = Self::key_files(path);
        let header = [Detector::COLUMNS, ["start", "end", "count"]].concat();
        write_rows(&rows, &header, self.rows.len(), |table, at| {
            let Row { ref detector, start, end, count } = self.rows[at];
            detector.write(model, table).time(start).time(end).integer(count).end_row();
        })?;
        let header = [&NAMES[3..], &["start", "end", "volume"]].concat();
        write_rows(&columns, &header, self.columns.len(), |table, at| {
            let column = self.columns[at];
            let row = column.names(model).into_iter().fold(table, Table::text);
            row.time(column.start).time(column.end).integer(column.volume).end_row();
        })
    }
}

impl Column {
    /// Of the origin, the destination and the class.
    pub fn names<'s>(&self, model: &'s Model) -> [&'s str; 3] {
        let zone = |zone: ZoneId| model.network.zones[zone].id.as_str();
        [zone(self.origin), zone(self.destination), &model.settings.classes[self.class].name]
    }
}

/// The columns, and each vehicle's. Unlike a `Group`, a column holds fixed routes too.
fn columns(outcome: &Outcome) -> (Vec<Column>, Vec<u32>) {
    let vehicles = &outcome.vehicles;
    let mut keyed: Vec<(_, VehicleId)> = (vehicles.all.iter().zip(vehicles.ids()))
        .map(|(v, id)| ((v.origin, v.destination, v.class, vehicles.intervals.of(v.departure)), id))
        .collect();
    keyed.par_sort_unstable();
    let (mut columns, mut column_of) = (Vec::new(), vec![0; vehicles.len()]);
    for run in keyed.chunk_by(|a, b| a.0 == b.0) {
        let (origin, destination, class, interval) = run[0].0;
        let (start, end) = vehicles.intervals.bounds(interval);
        run.iter().for_each(|&(_, id)| column_of[id] = columns.len() as u32);
        columns.push(Column { origin, destination, class, start, end, volume: run.len() as u32 });
    }
    (columns, column_of)
}
