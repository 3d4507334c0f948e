//! When a matrix's trips leave: its period, and a profile within that.

use std::path::Path;
use std::str::FromStr;

use crate::fault::{Fault, Faults};
use crate::input::{Column, Row, Table};
use crate::limits;
use crate::scenario::parse_period;

const DAY: f64 = 86_400.0;

/// Seconds from midnight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub start: f64,
    pub end: f64,
}

impl Period {
    pub(super) const FIRST_HOUR: Period = Period { start: 0.0, end: 3_600.0 };

    /// `None` unless the end follows the start, within the horizon.
    pub fn new(start: f64, end: f64) -> Option<Period> {
        (0.0 <= start && start < end && end <= limits::HORIZON).then_some(Period { start, end })
    }

    /// `None` if both cells are empty, or if they leave a fault.
    pub fn of_row(row: &Row<'_>, start: Column, end: Column) -> Option<Period> {
        if row.is_empty(start) && row.is_empty(end) {
            return None;
        }
        row.require(&[start, end]);
        let (from, to) = row.period(start, end);
        let period = Period::new(from?, to?);
        if period.is_none() {
            let remedy = "give a later end; past midnight, go on with 24:15";
            row.refuse(end, "empty-period", "is not after the start", remedy);
        }
        period
    }

    /// The time that two periods share.
    pub fn overlap(self, other: Period) -> Option<Period> {
        Period::new(self.start.max(other.start), self.end.min(other.end))
    }

    pub fn seconds(self) -> f64 {
        self.end - self.start
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> Result<Period, String> {
        // 1800-3600 may be seconds as well.
        let period = parse_period(text).filter(|period| text.contains(':') || period.1 <= DAY);
        period.and_then(|(start, end)| Period::new(start, end)).ok_or(format!(
            "write a start and a later end, up to {}:00, such as 7:00-9:00",
            limits::HORIZON / 3_600.0
        ))
    }
}

/// Weights that spread a matrix over time. They need not add up to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Profile {
    /// For equal slices of the matrix's period.
    Slices(Vec<f64>),
    /// For times of day. A matrix with a period takes the part that lies in it.
    Timed(Vec<(Period, f64)>),
}

impl Profile {
    /// Weights such as `1,3,2`, or the name of a table with `start`, `end` and `share`.
    pub fn parse(text: &str) -> Result<Profile, Faults> {
        let weights: Result<Vec<f64>, _> =
            text.split(',').map(|part| part.trim().parse()).collect();
        match weights {
            Ok(weights) if weights.iter().all(|weight| (0.0..=1e15).contains(weight)) => {
                Ok(Profile::Slices(weights))
            }
            Ok(_) => {
                let cause = "a weight of the profile is negative or not finite";
                Err(Fault::error("out-of-range", cause, "give weights of 0 or more").into())
            }
            Err(_) => Profile::read(Path::new(text)),
        }
    }

    fn read(path: &Path) -> Result<Profile, Faults> {
        let names = ["start", "end", "share|weight|factor"];
        let table = Table::open(path, &names)?;
        let [start, end, share] = table.columns(names);
        let (mut slices, mut faults) = (Vec::new(), Faults::default());
        table.each_row(&mut faults, |row| {
            row.require(&[start, share]);
            slices.extend(Period::of_row(row, start, end).zip(row.within(share, 0.0..=1e15)));
        });
        faults.finish(Profile::Timed(slices)).map(|checked| checked.value)
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Profile::Slices(weights) => weights.len(),
            Profile::Timed(slices) => slices.len(),
        }
    }

    pub(super) fn has_times(&self) -> bool {
        matches!(self, Profile::Timed(_))
    }
}

/// The parts of a period in which trips leave, with shares that add up to 1.
pub(super) fn spread(
    profile: Option<&Profile>,
    period: Option<Period>,
) -> Result<Vec<(Period, f64)>, Fault> {
    let whole = period.unwrap_or(Period::FIRST_HOUR);
    let mut slices: Vec<(Period, f64)> = match profile {
        None => vec![(whole, 1.0)],
        Some(Profile::Slices(weights)) => {
            let at =
                |edge: usize| whole.start + whole.seconds() * edge as f64 / weights.len() as f64;
            let slice = |number| Period { start: at(number), end: at(number + 1) };
            (0..).map(slice).zip(weights.iter().copied()).collect()
        }
        Some(Profile::Timed(slices)) => (slices.iter())
            .filter_map(|&(slice, weight)| {
                let part = slice.overlap(period.unwrap_or(slice))?;
                Some((part, weight * part.seconds() / slice.seconds()))
            })
            .collect(),
    };
    slices.retain(|slice| slice.1 > 0.0);
    if slices.is_empty() {
        let cause = "the profile has no weight above 0 in the matrix's period";
        return Err(Fault::error("empty-profile", cause, "make the profile cover the period"));
    }
    let total: f64 = slices.iter().map(|slice| slice.1).sum();
    slices.iter_mut().for_each(|slice| slice.1 /= total);
    Ok(slices)
}
