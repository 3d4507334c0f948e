//! The dynamic assignment matrix of one loading. Times each column's volume, and with the
//! background, it gives each row's count exactly: all are counted from the same vehicles.

use std::io::Write;
use std::path::{Path, PathBuf};

use wardrop_costs::Outcome;
use wardrop_exchange::export::write_columns;
use wardrop_network::{LinkId, Model, ModelError, Time};
use wardrop_results::TimeCell;
use wardrop_results::Values;
use wardrop_results::counts::Detector;
use wardrop_tables::output::{OutputError, Table, write_file, write_rows};

use crate::columns::{Columns, Entry, summed};
use crate::probes;
use crate::rows::{Row, RowFinder};

/// Of the long table: the text, then the numbers.
const NAMES: [&str; 6] =
    ["link_id", "next_link_id", "counted_class", "o_zone_id", "d_zone_id", "class"];
const FIGURES: [&str; 6] = ["count_start", "count_end", "start", "end", "share", "volume"];

#[derive(Clone, Debug)]
pub struct AssignmentMatrix {
    pub rows: Vec<Row>,
    pub columns: Columns,
    /// The share of a column's vehicles that pass in a row.
    entries: Vec<Entry>,
}

/// A row of the long table.
#[derive(Clone, Copy)]
enum Line<'a> {
    Share(&'a Entry),
    Background(&'a Row),
}

impl AssignmentMatrix {
    /// For the given detectors, or else all links, in count intervals of so many seconds.
    pub fn new(
        model: &Model,
        outcome: &Outcome,
        detectors: Option<&[Detector]>,
        interval: f64,
    ) -> Result<AssignmentMatrix, ModelError> {
        let detectors = detectors.map_or_else(|| Self::all_links(model), <[_]>::to_vec);
        let rows = Row::grid(outcome, &detectors, interval)?;
        Ok(AssignmentMatrix::between(model, outcome, rows, Columns::of_run(model, outcome)))
    }

    /// A column without a vehicle gets the shares of its best path.
    pub fn between(model: &Model, outcome: &Outcome, mut rows: Vec<Row>, columns: Columns) -> Self {
        let (finder, mut passages) = (RowFinder::new(&rows), Vec::new());
        finder.each_counted(outcome, |row, passage| passages.push((row, passage.vehicle)));
        let probed = probes::shares(model, outcome, &finder, &columns.all);
        passages.iter().for_each(|&(row, _)| rows[row as usize].count += 1);
        let (mut entries, background) = columns.tally(rows.len(), passages);
        rows.iter_mut().zip(background).for_each(|(row, vehicles)| row.background = vehicles);
        entries.iter_mut().for_each(|it| it.value /= columns.all[it.column as usize].volume);
        entries.extend(probed);
        AssignmentMatrix { rows, columns, entries: summed(entries) }
    }

    pub fn all_links(model: &Model) -> Vec<Detector> {
        LinkId::all(model.network.links.len()).map(Detector::on).collect()
    }

    /// A detector on every turn from one link to another.
    pub fn all_turns(outcome: &Outcome) -> Vec<Detector> {
        let turns = outcome.graph.turns.iter().filter(|turn| turn.to.is_some());
        turns.map(|turn| Detector { next: turn.to, ..Detector::on(turn.from) }).collect()
    }

    /// The row, column and share of each entry above zero, by row.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + '_ {
        self.entries.iter().map(Entry::triplet)
    }

    fn lines(&self) -> Vec<Line<'_>> {
        let background = self.rows.iter().filter(|row| row.background > 0).map(Line::Background);
        self.entries.iter().map(Line::Share).chain(background).collect()
    }

    fn cells<'s>(&'s self, line: Line<'s>, model: &'s Model) -> ([&'s str; 6], [f64; 6]) {
        let (row, [origin, destination, class], [start, end, share, volume]) = match line {
            Line::Background(row) => {
                (row, [""; 3], [f64::NAN, f64::NAN, 1.0, row.background.into()])
            }
            Line::Share(entry) => {
                let column = &self.columns.all[entry.column as usize];
                let [start, end] = [column.start, column.end].map(Time::seconds);
                let figures = [start, end, entry.value, column.volume];
                (&self.rows[entry.row as usize], column.names(model), figures)
            }
        };
        let [link, next, counted] = row.detector.names(model);
        let figures = [row.start.seconds(), row.end.seconds(), start, end, share, volume];
        ([link, next, counted, origin, destination, class], figures)
    }

    /// A row for each entry, and then one without zones for each count's background.
    pub fn write_csv(&self, model: &Model, path: &Path) -> Result<(), OutputError> {
        let lines = self.lines();
        write_rows(path, &[NAMES, FIGURES].concat(), lines.len(), |table, at| {
            let (names, figures) = self.cells(lines[at], model);
            let row = names.into_iter().fold(table, Table::text);
            figures.into_iter().fold(row, Table::number).end_row();
        })
    }

    /// The same table as [`write_csv`](Self::write_csv).
    pub fn write_parquet(&self, model: &Model, path: &Path) -> Result<(), OutputError> {
        let lines = self.lines();
        let names = NAMES.into_iter().enumerate().map(|(at, name)| {
            let (mut offsets, mut text) = (vec![0], String::new());
            for &line in &lines {
                text += self.cells(line, model).0[at];
                offsets.push(text.len() as i64);
            }
            wardrop_results::Column { name, values: Values::Text { offsets, text } }
        });
        let figures = FIGURES.into_iter().enumerate().map(|(at, name)| {
            let values = lines.iter().map(|&line| self.cells(line, model).1[at]).collect();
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
        let header = [&Detector::COLUMNS[..], &["start", "end", "count", "background"]].concat();
        write_rows(&rows, &header, self.rows.len(), |table, at| {
            let Row { ref detector, start, end, count, background } = self.rows[at];
            let row = detector.write(model, table).time(start).time(end);
            row.integer(count).integer(background).end_row();
        })?;
        let header = [&NAMES[3..], &["start", "end", "volume"]].concat();
        write_rows(&columns, &header, self.columns.len(), |table, at| {
            let column = self.columns.all[at];
            let row = column.names(model).into_iter().fold(table, Table::text);
            row.time(column.start).time(column.end).number(column.volume).end_row();
        })
    }
}
