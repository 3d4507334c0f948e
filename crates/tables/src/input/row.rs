//! A table's rows, and the cells of each as values.
//!
//! A getter gives `None` for an empty cell and for a bad one. A bad one also leaves a fault with
//! its file, line and column, so the caller just goes on to the next.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;

use csv::StringRecord;

use super::ids::without_point;
use super::layout::trimmed;
use super::table::{Content, Survey};
use super::values::{Reading, parse_clock, read_number, simplified};
use super::{Column, Ids, Table, clock};
use crate::fault::{Fault, Faults, Severity, quoted};
use crate::limits;

pub struct Row<'a> {
    table: &'a Table,
    record: &'a StringRecord,
    line: u64,
    faults: &'a RefCell<Faults>,
    refused: Cell<bool>,
}

impl Table {
    /// Visits the rows that are not blank. Ask for all columns first: one that nobody asked for,
    /// and that looks like a misspelling of a missing one, is refused.
    pub fn each_row(&self, faults: &mut Faults, mut visit: impl FnMut(&Row<'_>)) {
        faults.extend(self.header_faults());
        let found = RefCell::new(std::mem::take(faults));
        let mut usual_width = None;
        self.each_record(|record, line| {
            let row = Row::new(self, record, line, &found);
            if self.has_row_shape(&row, record, *usual_width.get_or_insert(record.len())) {
                visit(&row);
            }
        });
        *faults = found.into_inner();
    }

    /// Whether the cells still stand under their names.
    fn has_row_shape(&self, row: &Row<'_>, record: &StringRecord, usual_width: usize) -> bool {
        let (width, delimiter) = (self.header().len(), char::from(self.delimiter()));
        let holds_rows = |cell: &str| {
            let mut later_lines = cell.split('\n').skip(1);
            later_lines.any(|line| line.matches(delimiter).count() + 1 == width.max(2))
        };
        if record.as_slice().contains('\n') && record.iter().any(holds_rows) {
            let cause = "a quote opens here and swallows the rows below";
            row.add(Fault::error("open-quote", cause, "close the quote, or take it out"));
            return false;
        }
        if record.len() <= width {
            return true;
        }
        let cause = || format!("the row has {} cells, and the header {width}", record.len());
        let remedy = || format!("put quotes around a value that holds {delimiter:?}");
        let spills = record.iter().skip(width).any(|cell| !trimmed(cell).is_empty());
        if spills {
            row.add(Fault::error("row-too-long", cause(), remedy()));
        } else if record.len() != usual_width {
            // Cells that were pushed along leave no other trace if the last one was empty.
            let may_be_pushed = self.survey(width - 1).has_gaps;
            let severity = if may_be_pushed { Severity::Error } else { Severity::Warning };
            let remedy = format!("{}, or take out the spare {delimiter:?} at the end", remedy());
            row.add(Fault::new(severity, "row-too-long", cause(), remedy));
        }
        row.is_sound()
    }
}

impl<'a> Row<'a> {
    pub(super) fn new(
        table: &'a Table,
        record: &'a StringRecord,
        line: u64,
        faults: &'a RefCell<Faults>,
    ) -> Self {
        Row { table, record, line, faults, refused: Cell::new(false) }
    }

    pub fn file(&self) -> &str {
        self.table.name()
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether no error has been found in this row so far.
    pub fn is_sound(&self) -> bool {
        !self.refused.get()
    }

    /// Leaves a fault at this file and line.
    pub fn add(&self, fault: Fault) {
        self.refused.set(self.refused.get() || fault.severity == Severity::Error);
        self.faults.borrow_mut().add(fault.in_file(self.table.name()).at_line(self.line));
    }

    /// Leaves a fault at this file, line and column.
    pub fn add_at(&self, column: Column, fault: Fault) {
        self.add(self.place(column, fault));
    }

    pub fn place(&self, column: Column, fault: Fault) -> Fault {
        let written = column.position.and_then(|at| self.table.header().get(at));
        let fault = fault.in_column(written.map_or(column.name, String::as_str));
        fault.in_file(self.file()).at_line(self.line)
    }

    /// Leaves the error `"cell" {problem}`.
    pub fn refuse(&self, column: Column, kind: &'static str, problem: &str, remedy: &str) {
        let cause = format!("{} {problem}", quoted(self.text(column)));
        self.add_at(column, Fault::error(kind, cause, remedy));
    }

    /// Leaves an error for each of these cells that is empty.
    pub fn require(&self, columns: &[Column]) {
        for &column in columns.iter().filter(|&&column| self.is_empty(column)) {
            let fault =
                Fault::error("empty-cell", "the cell is empty", "fill it, or delete the row");
            self.add_at(column, fault);
        }
    }

    pub fn is_empty(&self, column: Column) -> bool {
        self.text(column).is_empty()
    }

    /// Trimmed, and without the apostrophe that keeps a spreadsheet from taking it for a formula.
    pub fn text(&self, column: Column) -> &'a str {
        match column.position.and_then(|at| self.record.get(at)).map_or("", trimmed) {
            "(null)" | "NULL" => "",
            "NaN" | "nan" if self.table.nan_is_empty => "",
            cell if cell.starts_with('\'') => unguarded(cell),
            cell => cell,
        }
    }

    /// As written, except that a column of nothing but `1.0`, `2.0` holds the ids `1`, `2`.
    pub fn id(&self, column: Column) -> Option<&'a str> {
        let (text, position) = (self.text(column), column.position?);
        let whole = without_point(text).filter(|_| self.table.holds_floats(position));
        (!text.is_empty()).then_some(whole.unwrap_or(text))
    }

    /// The position of the `thing` that this cell names, which `file` should define.
    pub fn reference(&self, column: Column, ids: &Ids, thing: &str, file: &str) -> Option<usize> {
        let id = self.text(column);
        let found = ids.find(id);
        if found.is_none() && !id.is_empty() {
            let cause = format!("there is no {thing} {}", quoted(id));
            let remedy = format!("correct the id, or add the {thing} to {file}");
            self.add_at(column, Fault::error("unknown-id", cause, remedy));
        }
        found
    }

    /// Any finite number.
    pub fn number(&self, column: Column) -> Option<f64> {
        self.table.note_content(column, Content::Number);
        self.number_from(self.text(column), column)
    }

    /// A number of 0 or more, of which `25%` is 0.25.
    pub fn share(&self, column: Column) -> Option<f64> {
        let Some(percent) = self.text(column).strip_suffix('%') else { return self.amount(column) };
        let share = self.number_from(trimmed(percent), column).filter(|&share| share >= 0.0);
        if share.is_none() && self.is_sound() {
            self.refuse(column, "out-of-range", "is no share", "give a number of 0 or more");
        }
        Some(share? / 100.0)
    }

    fn number_from(&self, text: &str, column: Column) -> Option<f64> {
        let position = column.position?;
        if text.is_empty() {
            return None;
        }
        let value = match read_number(text) {
            Reading::Sure(value, _) => value,
            Reading::Either { mark, decimals, thousands } => {
                let Some(is_decimal) = self.table.is_decimal(mark, position) else {
                    let problem = format!("may be {decimals} or {thousands}");
                    let remedy = "write numbers with one kind of decimal mark and no mark between \
                                  thousands; a fourth decimal also settles it";
                    self.refuse(column, "ambiguous-number", &problem, remedy);
                    return None;
                };
                if is_decimal { decimals } else { thousands }
            }
            Reading::NoNumber => f64::NAN,
        };
        if !value.is_finite() {
            let remedy = "write a plain number, with no unit; delete a row of units or totals";
            self.refuse(column, "not-a-number", "is not a finite number", remedy);
        }
        value.is_finite().then_some(value)
    }

    pub fn within(&self, column: Column, range: RangeInclusive<f64>) -> Option<f64> {
        let value = self.number(column)?;
        if !range.contains(&value) {
            let (least, most) = (*range.start(), *range.end());
            let problem = match value {
                _ if value > most => format!("is above the limit of {most}"),
                _ if least == 0.0 => "is negative".into(),
                _ => format!("is below {least}"),
            };
            let remedy = match most {
                f64::MAX => format!("give a number of {least} or more"),
                _ => format!("give a number from {least} to {most}"),
            };
            self.refuse(column, "out-of-range", &problem, &remedy);
        }
        range.contains(&value).then_some(value)
    }

    /// A number of 0 or more.
    pub fn amount(&self, column: Column) -> Option<f64> {
        self.within(column, 0.0..=f64::MAX)
    }

    /// A whole number, which may be written `2.0`.
    pub fn whole(&self, column: Column, range: RangeInclusive<i32>) -> Option<i32> {
        let value = self.within(column, f64::from(*range.start())..=f64::from(*range.end()))?;
        if value.fract() != 0.0 {
            self.refuse(column, "not-whole", "is not a whole number", "round it");
        }
        (value.fract() == 0.0).then_some(value as i32)
    }

    /// Seconds from midnight, written as seconds or as `7:15`, up to [`limits::HORIZON`].
    pub fn time(&self, column: Column) -> Option<f64> {
        let text = self.text(column);
        self.table.note_content(column, Content::Time);
        if !text.contains(':') {
            let seconds = self.within(column, 0.0..=limits::HORIZON)?;
            let is_share_of_a_day =
                || clock::looks_like_share_of_a_day(seconds) && self.greatest_in(column) < 1.0;
            if clock::is_padded(text) || is_share_of_a_day() {
                let problem = format!("would be {seconds} s, and looks like a time of day");
                self.refuse(column, "ambiguous-time", &problem, clock::REMEDY);
                return None;
            }
            return Some(seconds);
        }
        let time = parse_clock(text).filter(|&time| time <= limits::HORIZON);
        if time.is_none() {
            let problem = format!("is not a time up to {}:00", limits::HORIZON / 3_600.0);
            self.refuse(column, "not-a-time", &problem, "write seconds, or a time such as 07:15");
        }
        time
    }

    /// Two [times](Self::time). Bare numbers are refused if they look like the clock's, as `7` and
    /// `8` or `700` and `800` do, unless others in their columns show them to be seconds.
    pub fn period(&self, start: Column, end: Column) -> (Option<f64>, Option<f64>) {
        let times = (self.time(start), self.time(end));
        if times.0.is_some_and(|from| clock::may_be_misread(from, times.1)) {
            self.table.note_content(start, Content::EarlyTime);
            self.table.note_content(end, Content::EarlyTime);
        }
        let is_bare = |column| !self.text(column).contains(':');
        let ((Some(from), Some(to)), true) = (times, is_bare(start) && is_bare(end)) else {
            return times;
        };
        let in_hours = clock::looks_like_hours(from, to) && self.greatest_in(end) <= 48.0;
        let in_digits = clock::looks_like_hours_and_minutes(from, to)
            && !self.survey(start).more_than_clock_digits
            && !self.survey(end).more_than_clock_digits;
        if !in_hours && !in_digits {
            return times;
        }
        let end = quoted(self.text(end));
        let problem = format!("to {end} would be seconds, and look like times of day");
        self.refuse(start, "ambiguous-time", &problem, clock::REMEDY);
        (None, None)
    }

    /// The greatest number in the whole column, or 0.
    pub fn greatest_in(&self, column: Column) -> f64 {
        self.survey(column).greatest
    }

    fn survey(&self, column: Column) -> Survey {
        column.position.map(|position| self.table.survey(position)).unwrap_or_default()
    }

    pub fn flag(&self, column: Column) -> Option<bool> {
        let yes = "true|1|yes|t|y|wahr|vrai|verdadero|vero";
        self.keyword(column, &[(yes, true), ("false|0|no|f|n|falsch|faux|falso", false)])
    }

    /// The value that goes with the cell's word. A word's other spellings follow a `|`.
    pub fn keyword<T: Copy>(&self, column: Column, words: &[(&str, T)]) -> Option<T> {
        self.keyword_or(column, words, |cause, remedy| Fault::error("unknown-word", cause, remedy))
    }

    /// As [`keyword`](Self::keyword), but an unknown word is only a warning.
    pub fn loose_keyword<T: Copy>(&self, column: Column, words: &[(&str, T)]) -> Option<T> {
        self.keyword_or(column, words, |cause, remedy| {
            Fault::warning("unknown-word", cause, remedy)
        })
    }

    /// `fault` makes the fault of an unknown word from its cause and remedy.
    pub fn keyword_or<T: Copy>(
        &self,
        column: Column,
        words: &[(&str, T)],
        fault: impl Fn(String, &str) -> Fault,
    ) -> Option<T> {
        let text = self.id(column)?;
        let find = |same: &dyn Fn(&str) -> bool| words.iter().find(|w| w.0.split('|').any(same));
        let found = find(&|word| word == text).or_else(|| {
            let text = simplified(without_point(text).unwrap_or(text));
            find(&|word| simplified(word) == text)
        });
        if found.is_none() {
            let known: Vec<&str> = words.iter().filter_map(|w| w.0.split('|').next()).collect();
            let remedy = format!("write one of {}", known.join(", "));
            let cause = format!("{} is not a known word here", quoted(text));
            self.add_at(column, fault(cause, &remedy));
        }
        found.map(|word| word.1)
    }
}

fn unguarded(cell: &str) -> &str {
    let guarded = cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']);
    if guarded { &cell[1..] } else { cell }
}
