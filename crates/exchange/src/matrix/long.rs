//! A matrix as a long table, with a row for each cell.

use rustc_hash::FxHashMap;
use wardrop_scenario::Period;
use wardrop_scenario::read::{DividingColumns, Known};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Column, Row, Table, simplified};

use super::context::{Context, Entry, Matrix, unknown_zone};
use super::rows::{is_total, refuse_short_rows, volume};
use super::vocabulary::LABELS;
use crate::tabular::meet_columns;

pub(super) const ORIGIN: &str = "o_zone_id|origin|origin_zone|origin_id|orig|orig_taz|o_taz|\
                                 o_zone|from_zone_id|from_zone|from_taz|from_no|from|o|i";
pub(super) const DESTINATION: &str = "d_zone_id|destination|destination_zone|destination_id|dest|\
                                      dest_taz|d_taz|d_zone|to_zone_id|to_zone|to_taz|to_no|to|d|j";
const KEYS: [&str; 5] = [ORIGIN, DESTINATION, "class", "start|start_time", "end|end_time"];
const VOLUME: &str = "volume|trips|demand|flow|vehicles|value|total";

fn is_among(name: &str, words: &str) -> bool {
    words.split(['|', ' ']).any(|word| simplified(word) == simplified(name))
}

pub(super) fn read(
    table: &Table,
    short_rows: &[(u64, usize)],
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let [origin, destination, class, start, end] = table.columns(KEYS);
    let values = value_columns(table, context).map_err(|f| f.in_file(table.name()))?;
    refuse_short_rows(table, short_rows, values.iter().max().map_or(0, |last| last + 1), faults);
    let mut extras = Extras::new(table, &values, context).map_err(|f| f.in_file(table.name()))?;
    let settled: Vec<Column> =
        values.iter().map(|&at| Column::at(at)).chain(extras.named.iter().copied()).collect();
    let known = Known { times: start.exists(), classes: class.exists(), columns: &settled };
    let mut dividing = DividingColumns::of(table, known, choose_or_add_up);
    let unread = table.unasked().into_iter().filter(|column| !settled.contains(&column.1));
    meet_columns(&mut context.account.borrow_mut(), "columns", table, unread.collect());
    let matrix = |&at: &usize| Matrix {
        file: table.name().into(),
        name: table.header()[at].clone(),
        is_long: true,
        ..Matrix::default()
    };
    let mut matrices: Vec<Matrix> = values.iter().map(matrix).collect();
    table.each_row(faults, |row| {
        if is_total(row.text(origin), context) || !extras.selects(row) {
            return;
        }
        row.require(&[origin, destination]);
        let zone = |column| {
            let found = context.zone(row.text(column));
            if found.is_none() && !row.is_empty(column) {
                row.add_at(column, unknown_zone(row.text(column)));
            }
            found
        };
        let class = row.id(class).and_then(|name| {
            context.known_class(name).map_err(|fault| row.add_at(class, fault)).ok()
        });
        let period = Period::of_row(row, start, end);
        for (matrix, &at) in matrices.iter_mut().zip(&values) {
            if let Some(volume) = volume(row, Column::at(at))
                && let (Some(origin), Some(destination)) = (zone(origin), zone(destination))
            {
                let entry = Entry { origin, destination, volume, class, period };
                if row.is_sound() {
                    dividing.check(row);
                }
                extras.compare(row, &entry);
                matrix.entries.push(entry);
            }
        }
    });
    Ok(matrices)
}

/// The positions of those asked for; else of those named after classes; else of the volume.
fn value_columns(table: &Table, context: &Context<'_>) -> Result<Vec<usize>, Fault> {
    let named = table.header().iter().enumerate().filter(|(_, name)| !name.is_empty());
    let settled: Vec<&str> = KEYS.into_iter().chain(context.options.named_columns()).collect();
    let others = named.filter(|(_, name)| !settled.iter().any(|words| is_among(name, words)));
    let has_classes = table.header().iter().any(|name| context.class(name).is_some());
    let others = others.filter(|(_, name)| !(has_classes && is_total(name, context)));
    let (positions, names): (Vec<usize>, Vec<&str>) =
        others.map(|(at, name)| (at, &**name)).unzip();
    let volume =
        VOLUME.split('|').find_map(|word| names.iter().position(|name| is_among(name, word)));
    let chosen = match volume {
        Some(volume) if !has_classes && context.asked_for(&names).is_empty() => vec![volume],
        _ => context.choose(&names)?,
    };
    if volume.is_some_and(|volume| chosen.contains(&volume)) {
        // Asking for it by name makes the table refuse a second column of that name.
        table.column(VOLUME);
    }
    Ok(chosen.into_iter().map(|at| positions[at]).collect())
}

fn choose_or_add_up(column: &str) -> String {
    let (some, all) = (quoted(&format!("{column}=VALUE")), quoted(column));
    format!("take some rows with --where {some}, or add them all up with --sum-over {all}")
}

/// The columns that are not read. Whatever its name, one that tells apart two rows for the same
/// cell must not be added up unasked.
struct Extras<'a> {
    header: &'a [String],
    /// From `--where`.
    wanted: Vec<(Column, &'a str)>,
    /// Those that the user has named. Rows that differ in them are meant to be added up.
    named: Vec<Column>,
    /// By position.
    others: Vec<usize>,
    /// By pair, class, period and the named columns: the first row's line, and the numbers of its
    /// texts in the other columns.
    first_of_cell: FxHashMap<Vec<u64>, (u64, Vec<u64>)>,
    /// A number for each text, so that a row is held in little room.
    numbers: FxHashMap<String, u64>,
    is_refused: bool,
}

impl<'a> Extras<'a> {
    fn new(table: &'a Table, values: &[usize], context: &Context<'a>) -> Result<Self, Fault> {
        let (header, options) = (table.header(), context.options);
        let find = |name: &str| {
            let found = header.iter().position(|own| simplified(own) == simplified(name));
            found.map(Column::at).ok_or_else(|| {
                let cause = format!("there is no column {}", quoted(name));
                Fault::error("missing-column", cause, "correct --where or --sum-over")
            })
        };
        let named: Vec<Column> = options.named_columns().map(find).collect::<Result<_, _>>()?;
        let wanted = named.iter().zip(&options.rows).map(|(&at, row)| (at, &*row.1)).collect();
        let is_other = |&at: &usize| {
            let is_known = KEYS.iter().chain([&LABELS]).any(|words| is_among(&header[at], words))
                || header[at].is_empty();
            !is_known && !values.contains(&at) && !named.contains(&Column::at(at))
        };
        let others = (0..header.len()).filter(is_other).collect();
        let (first_of_cell, numbers, is_refused) = Default::default();
        Ok(Extras { header, wanted, named, others, first_of_cell, numbers, is_refused })
    }

    /// Whether each column of `--where` holds one of the values given for it.
    fn selects(&self, row: &Row<'_>) -> bool {
        self.wanted.iter().all(|&(column, _)| {
            let mut values = self.wanted.iter().filter(|other| other.0 == column);
            values.any(|(_, value)| row.id(column).unwrap_or_default().eq_ignore_ascii_case(value))
        })
    }

    /// Leaves a fault, once, where a row differs from one with which it would be merged.
    fn compare(&mut self, row: &Row<'_>, entry: &Entry) {
        self.is_refused |= !row.is_sound();
        if self.others.is_empty() || self.is_refused {
            return;
        }
        let mut number = |column: Column| {
            let next = self.numbers.len() as u64;
            *self.numbers.entry(row.text(column).to_lowercase()).or_insert(next)
        };
        let own: Vec<u64> = self.others.iter().map(|&at| number(Column::at(at))).collect();
        let Period { start, end } = entry.period.unwrap_or(Period::FIRST_HOUR);
        let class = entry.class.map_or(usize::MAX, |class| class.index());
        let mut key =
            [entry.origin.index(), entry.destination.index(), class].map(|n| n as u64).to_vec();
        key.extend([start.to_bits(), end.to_bits()]);
        key.extend(self.named.iter().map(|&column| number(column)));

        let (line, first) = self.first_of_cell.entry(key).or_insert((row.line(), own.clone()));
        let Some(at) = (0..own.len()).find(|&at| first[at] != own[at]) else { return };
        let (name, column) = (&self.header[self.others[at]], Column::at(self.others[at]));
        let problem =
            format!("tells this row from line {line}, and their trips would be read as one matrix");
        row.refuse(column, "mixed-demand", &problem, &choose_or_add_up(name));
        self.is_refused = true;
    }
}
