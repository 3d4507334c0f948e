//! Times of day: `time_day` cells and `time_set_definitions.csv`.

use std::cell::OnceCell;

use super::Reader;
use super::demand_times::Untimed;
use super::register::Register;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, Table, parse_time};

pub(super) const DAY: f64 = 86_400.0;
/// Seconds without a departure after which the roads are taken to be empty.
const LULL: f64 = 3_600.0;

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

    /// The seconds of `from..to` in which it holds.
    fn seconds_of(self, (from, to): (f64, f64)) -> f64 {
        let starts = (-1..=(to / DAY) as i32).map(|day| self.start + f64::from(day) * DAY);
        starts.map(|start| ((start + self.length()).min(to) - start.max(from)).max(0.0)).sum()
    }
}

pub(super) struct Calendar {
    sets: Register<When>,
    /// The stretches of time in which trips leave, in order.
    pub demand: Vec<(f64, f64)>,
    pub untimed: Option<Untimed>,
    /// The first input that was found to depend on the time of day.
    pub by_the_clock: OnceCell<String>,
}

impl Default for Calendar {
    fn default() -> Calendar {
        let sets = Register::new("time set", "time_set_definitions.csv");
        Calendar { sets, demand: Vec::new(), untimed: None, by_the_clock: OnceCell::new() }
    }
}

impl Calendar {
    pub fn note_clock(&self, input: &str) {
        self.by_the_clock.get_or_init(|| input.into());
    }

    pub fn set_demand(&mut self, periods: impl Iterator<Item = (f64, f64)>) {
        self.demand = periods.collect();
        self.demand.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.demand.dedup_by(|next, stretch| {
            let joins = next.0 < stretch.1 + LULL;
            stretch.1 = if joins { stretch.1.max(next.1) } else { stretch.1 };
            joins
        });
    }

    /// From the first departure to the last; with no demand, the whole day.
    pub fn span(&self) -> (f64, f64) {
        let ends = self.demand.first().zip(self.demand.last());
        ends.map_or((0.0, DAY), |(first, last)| (first.0, last.1))
    }

    /// The seconds of the demand's time in which `when` holds.
    pub fn seconds_in(&self, when: When) -> f64 {
        self.demand.iter().map(|&stretch| when.seconds_of(stretch)).sum()
    }

    /// Whether these periods leave out none of the demand's time. A last vehicle may leave as
    /// they end.
    pub fn is_covered_by(&self, periods: impl Iterator<Item = When>) -> bool {
        periods.map(|when| self.seconds_in(when)).sum::<f64>()
            >= self.seconds_in(When::ALWAYS) - 1.5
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
        table.never_add(&days);
        self.each_row(&table, |reader, row| {
            row.require(&[start, end]);
            let days = days.map(|day| row.flag(day).unwrap_or(!day.exists()));
            let (start, end) = row.period(start, end);
            let (start, end) = (start.unwrap_or(0.0), end.unwrap_or(DAY));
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
        let is_today = when.days[self.model.settings.day as usize];
        if is_today && when.period().is_some() {
            self.calendar.note_clock(row.file());
        }
        is_today.then_some(when)
    }

    /// For what cannot change during a run: the row must hold for all departures, or for none.
    pub(super) fn holds_for_the_run(&self, row: &Row<'_>, when: Option<When>) -> bool {
        let Some(when) = when else { return false };
        let Some(period) = when.period() else { return true };
        let calendar = &self.calendar;
        let own = clock_range(period);
        if calendar.untimed.is_some() || calendar.seconds_in(when) == 0.0 {
            return false;
        } else if calendar.is_covered_by([when].into_iter()) {
            return true;
        } else if calendar.seconds_in(when) > 1.0 {
            let cause = format!(
                "this row holds {own} and the demand runs {}, and what it sets cannot change \
                 during a run",
                clock_range(calendar.span())
            );
            let remedy = "make its time_day cover all of the demand or none, or run each period \
                          as a scenario of its own";
            row.add(self.dialect.refusal("part-time-row", cause, remedy));
        }
        false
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
        let cause = format!("{} has {} days", quoted(text), bitmap.len());
        let fault = match bitmap[8..].contains('1') {
            true => Fault::error("not-a-period", cause, remedy),
            false => {
                Fault::warning("not-a-period", cause + ", of which the first 8 are read", remedy)
            }
        };
        row.add_at(column, fault);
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
    clock(start)
        .zip(clock(end))
        .filter(|&(start, end)| start.max(end) <= wardrop_tables::limits::HORIZON)
}

fn clock(time: f64, mark: &str) -> String {
    let minutes = (time / 60.0) as u32;
    match time % 60.0 {
        0.0 => format!("{:02}{mark}{:02}", minutes / 60, minutes % 60),
        seconds => format!("{:02}:{:02}:{seconds:02}", minutes / 60, minutes % 60),
    }
}

/// `07:00 to 09:30`.
pub fn clock_range((start, end): (f64, f64)) -> String {
    format!("{} to {}", clock(start.floor(), ":"), clock(end.ceil(), ":"))
}

/// The cell for a period on every day.
pub(crate) fn time_day(period: Option<(f64, f64)>) -> String {
    let (start, end) = period.unwrap_or((0.0, DAY));
    format!("11111111_{}_{}", clock(start, ""), clock(end.min(wardrop_tables::limits::HORIZON), ""))
}
