//! Times of day: `time_day` cells and `time_set_definitions.csv`.

use super::Reader;
use super::register::Register;
use crate::fault::{Fault, quoted};
use crate::input::{Column, Row, Table, parse_time};

pub(super) const DAY: f64 = 86_400.0;

/// A period that recurs. One that ends before it starts runs over midnight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct When {
    /// Sunday to Saturday, then holidays.
    days: [bool; 8],
    pub start: f64,
    pub end: f64,
}

impl When {
    const ALWAYS: When = When { days: [true; 8], start: 0.0, end: DAY };

    fn length(self) -> f64 {
        if self.end > self.start { self.end - self.start } else { self.end + DAY - self.start }
    }

    /// `None` for the whole day.
    pub fn period(self) -> Option<(f64, f64)> {
        (self.length() < DAY).then_some((self.start, self.end))
    }

    pub fn holds_at(self, time: f64) -> bool {
        (time - self.start).rem_euclid(DAY) < self.length()
    }

    /// The share of `from..to` in which it holds.
    fn share_of(self, (from, to): (f64, f64)) -> f64 {
        let starts = (-1..=(to / DAY) as i32).map(|day| self.start + f64::from(day) * DAY);
        let overlap = |start: f64| ((start + self.length()).min(to) - start.max(from)).max(0.0);
        starts.map(overlap).sum::<f64>() / (to - from)
    }
}

pub(super) struct Calendar {
    sets: Register<When>,
    /// From the first departure to the last.
    pub demand: (f64, f64),
}

impl Default for Calendar {
    fn default() -> Calendar {
        Calendar { sets: Register::new("time set", "time_set_definitions.csv"), demand: (0.0, DAY) }
    }
}

/// The two columns of which a row with a period fills one.
#[derive(Clone, Copy)]
pub(super) struct WhenColumns([Column; 2]);

impl WhenColumns {
    pub fn of(table: &Table) -> WhenColumns {
        WhenColumns(table.columns(["time_day", "timeday_id|time_day_id"]))
    }
}

impl Reader<'_> {
    pub(super) fn read_time_sets(&mut self) {
        const FILE: &str = "time_set_definitions.csv";
        let Some(table) = self.table(FILE, &["timeday_id", "start_time", "end_time"]) else {
            self.calendar.sets.is_lost = self.source.has(FILE);
            return;
        };
        let [id, start, end] = table.columns(["timeday_id", "start_time", "end_time"]);
        let days = table.columns([
            "sunday",
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "holiday",
        ]);
        self.each_row(&table, |reader, row| {
            row.require(&[start, end]);
            let days = days.map(|day| row.flag(day).unwrap_or(!day.exists()));
            let (start, end) = (row.time(start).unwrap_or(0.0), row.time(end).unwrap_or(DAY));
            if let Some(id) = reader.calendar.sets.new_id(row, id) {
                reader.calendar.sets.insert(id, row, When { days, start, end: to_midnight(end) });
            }
        });
    }

    /// The row's period, if it holds on the scenario's day. With both cells empty it always holds.
    pub(super) fn today(
        &self,
        row: &Row<'_>,
        WhenColumns([cell, set]): WhenColumns,
    ) -> Option<When> {
        let when = match (row.is_empty(cell), row.is_empty(set)) {
            (true, true) => When::ALWAYS,
            (true, false) => *self.calendar.sets.find(row, set)?,
            (false, _) => time_day_in(row, cell)?,
        };
        when.days[self.scenario.settings.day as usize].then_some(when)
    }

    /// For what cannot change during a run: the row holds if it covers most of the demand's time.
    pub(super) fn holds_for_the_run(&self, row: &Row<'_>, when: Option<When>) -> bool {
        let Some(when) = when else { return false };
        let share = when.share_of(self.calendar.demand);
        if (0.001..0.999).contains(&share) {
            let (own, demand) =
                (clock_range((when.start, when.end)), clock_range(self.calendar.demand));
            let taken = if share >= 0.5 { "holds throughout" } else { "is left out" };
            let cause = format!(
                "this row holds {own}, the demand runs {demand}, and the row cannot change during \
                 a run, so it {taken}"
            );
            let remedy = "run each period as a scenario of its own";
            row.add(Fault::warning("part-time-row", cause, remedy));
        }
        share >= 0.5
    }
}

fn time_day_in(row: &Row<'_>, column: Column) -> Option<When> {
    let text = row.text(column);
    let (bitmap, times) = match text.split_once('_') {
        Some((bitmap, times)) if times.contains(['_', '-']) => (bitmap, times),
        _ => ("11111111", text),
    };
    let is_bitmap = bitmap.len() >= 7 && bitmap.bytes().all(|day| matches!(day, b'0' | b'1'));
    let remedy = "write 8 digits for Sunday to Saturday and holidays, then the start and the end: \
                  01111100_0700_0930";
    let Some((start, end)) = parse_period(times).filter(|_| is_bitmap) else {
        row.refuse(column, "not-a-period", "is not a time of day", remedy);
        return None;
    };
    if bitmap.len() > 8 {
        let cause =
            format!("{} has {} days, of which the first 8 are read", quoted(text), bitmap.len());
        row.add_at(column, Fault::warning("not-a-period", cause, remedy));
    }
    let days = std::array::from_fn(|day| bitmap.as_bytes().get(day) == Some(&b'1'));
    Some(When { days, start, end: to_midnight(end) })
}

/// 23:59 is how many files write the end of the day.
fn to_midnight(end: f64) -> f64 {
    if (DAY - 60.0..DAY).contains(&end) { DAY } else { end }
}

/// Seconds from `0700_0930`, `0700-0930` or `07:00-09:30`.
pub fn parse_period(text: &str) -> Option<(f64, f64)> {
    let clock = |text: &str| match text.trim() {
        clock if clock.contains(':') => parse_time(clock),
        digits => {
            let (hours, minutes) = digits.split_at_checked(digits.len().checked_sub(2)?)?;
            parse_time(&format!("{hours}:{minutes}"))
        }
    };
    let (start, end) = text.split_once(['_', '-'])?;
    clock(start).zip(clock(end)).filter(|&(start, end)| start.max(end) <= crate::limits::HORIZON)
}

fn clock(time: f64, mark: &str) -> String {
    let minutes = (time / 60.0) as u32;
    match time % 60.0 {
        0.0 => format!("{:02}{mark}{:02}", minutes / 60, minutes % 60),
        seconds => format!("{:02}:{:02}:{seconds:02}", minutes / 60, minutes % 60),
    }
}

/// `07:00 to 09:30`.
pub(crate) fn clock_range((start, end): (f64, f64)) -> String {
    format!("{} to {}", clock(start.floor(), ":"), clock(end.ceil(), ":"))
}

/// The cell for a period on every day.
pub(crate) fn time_day(period: Option<(f64, f64)>) -> String {
    let (start, end) = period.unwrap_or((0.0, DAY));
    format!("11111111_{}_{}", clock(start, ""), clock(end.min(crate::limits::HORIZON), ""))
}
