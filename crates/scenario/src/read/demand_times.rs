//! When the demand leaves. A row with no times takes the first hour, which is right only as long
//! as nothing else in the scenario goes by the clock.

use std::collections::BTreeSet;

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, Table, clock};
use wardrop_tables::limits;

use super::calendar::Untimed;
use super::reader::Reader;
use crate::period::{DAY, parse_period};

const HOUR: f64 = 3_600.0;
/// Other tools' names for a column that says when a row's trips leave.
const PERIOD: &str = "time_period|period|demand_period|time_of_day|time_day|timeday_id|tod|\
                      time_slice|time_interval|interval|hour|hh|departure|departure_time|depart|\
                      from_time|time_from|t_start";

/// The times of one demand file, row by row.
pub(super) struct DemandTimes {
    columns: [Column; 4],
    /// From the import's flag or settings.
    usual: Option<(f64, f64)>,
    untimed: Untimed,
    has_timed_rows: bool,
    has_rows_without_start: bool,
    /// The seconds at which rows with no end start, and the line of the first such row.
    open_starts: (BTreeSet<u64>, Option<u64>),
    /// The first name of a period, such as `AM`.
    label: Option<String>,
}

impl DemandTimes {
    pub fn of(table: &Table, usual: Option<(f64, f64)>) -> DemandTimes {
        DemandTimes {
            columns: table.columns(["start|start_time|begin", "end|end_time", PERIOD, "time"]),
            usual,
            untimed: Untimed { file: table.name().into(), first_line: 0, rows: 0 },
            has_timed_rows: false,
            has_rows_without_start: false,
            open_starts: Default::default(),
            label: None,
        }
    }

    fn usual_length(&self) -> f64 {
        self.usual.map_or(HOUR, |(start, end)| end - start)
    }

    pub fn period_in(&mut self, row: &Row<'_>) -> (f64, f64) {
        let [start, end, ..] = self.columns;
        let given = self
            .named_period(row)
            .map_or_else(|| row.period(start, end), |(from, to)| (Some(from), Some(to)));
        let from = given.0.or(self.usual.map(|usual| usual.0)).unwrap_or(0.0);
        let to = given.1.unwrap_or(from + self.usual_length());
        if !row.is_sound() {
            return (from, to);
        }
        if to <= from {
            let problem = format!("is not after the start, {}", quoted(row.text(start)));
            row.refuse(
                end,
                "out-of-range",
                &problem,
                "give a later end; after midnight, write 25:00",
            );
        } else if to > limits::HORIZON {
            let problem = format!("leaves no hour before the limit of {} s", limits::HORIZON);
            row.refuse(start, "out-of-range", &problem, "give an end");
        } else if given.0.is_none() && self.usual.is_none() && to > HOUR {
            row.refuse(end, "no-times", "is an end with no start", "fill the column start");
        } else if given.0.is_some() && given.1.is_some() {
            self.has_timed_rows = true;
        } else {
            self.note_untimed(row, given.0);
        }
        (from, to)
    }

    fn note_untimed(&mut self, row: &Row<'_>, start: Option<f64>) {
        self.has_rows_without_start |= start.is_none();
        if let Some(start) = start {
            let is_bare = !row.text(self.columns[0]).contains(':');
            if is_bare
                && start > 0.0
                && (start <= 24.0 || clock::looks_like_hours_and_minutes(start, start + 100.0))
            {
                let problem = "would be seconds, and looks like a time of day";
                return row.refuse(self.columns[0], "ambiguous-time", problem, clock::REMEDY);
            }
            self.open_starts.0.insert(start as u64);
            self.open_starts.1.get_or_insert(row.line());
        }
        if self.usual.is_none() {
            if self.untimed.rows == 0 {
                self.untimed.first_line = row.line();
            }
            self.untimed.rows += 1;
        }
    }

    /// From a cell such as `0700_0800`. One name for all rows, such as `AM`, says nothing.
    fn named_period(&mut self, row: &Row<'_>) -> Option<(f64, f64)> {
        let [start, _, period, time] = self.columns;
        // A plain number under `time` is as likely a travel time.
        let is_clock = row.text(time).contains(':') || clock::is_padded(row.text(time));
        let column = if is_clock && row.is_empty(period) { time } else { period };
        let text = row.id(column).filter(|_| row.is_empty(start))?;
        if let Some((start, end)) = parse_period(text) {
            return Some((start, if end < start { end + DAY } else { end }));
        }
        let is_a_name =
            self.usual.is_some() || !text.starts_with(|first: char| first.is_ascii_digit());
        if !is_a_name || self.label.get_or_insert_with(|| text.into()) != text {
            let remedy = "add the columns start and end, or write the period as in 0700_0800";
            row.refuse(
                column,
                "no-times",
                "does not say from when to when the trips leave",
                remedy,
            );
        }
        None
    }

    /// Rows that start a quarter of an hour apart do not last an hour each.
    fn unclear_ends(&self) -> Option<Fault> {
        let (starts, line) = &self.open_starts;
        let step = starts.iter().zip(starts.iter().skip(1)).map(|(one, next)| next - one).min()?;
        (step as f64 != self.usual_length()).then(|| {
            let cause =
                format!("rows with no end start {step} s apart, so how long each lasts is unclear");
            let fault = Fault::error("no-times", cause, "fill the column end");
            fault.in_file(&self.untimed.file).at_line(*line).in_column("end")
        })
    }
}

impl Reader<'_> {
    pub(super) fn settle_times(&mut self, times: DemandTimes) {
        let is_mixed = times.has_rows_without_start && !times.open_starts.0.is_empty();
        if times.has_timed_rows || times.usual.is_some() || is_mixed {
            self.calendar.note_clock("other demand");
        }
        if let Some(fault) = times.unclear_ends() {
            self.faults.add(fault);
        } else if times.untimed.rows > 0 {
            self.calendar.untimed.get_or_insert(times.untimed);
        }
    }

    /// Once all else is read.
    pub(super) fn check_demand_times(&mut self) {
        if self.calendar.untimed.is_none() {
            return;
        }
        if !self.model.demand.trips.is_empty() {
            self.calendar.note_clock("vehicles.csv");
        }
        self.preview(crate::COUNTS, ["start|start_time"], |row, [start]| {
            if !row.is_empty(start) {
                self.calendar.note_clock(crate::COUNTS);
            }
        });
        if let (Some(rows), Some(other)) =
            (&self.calendar.untimed, self.calendar.by_the_clock.get())
        {
            self.faults.add(rows.fault(other, self.dialect));
        }
    }
}
