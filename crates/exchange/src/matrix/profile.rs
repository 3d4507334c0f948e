//! When a matrix's trips leave: its period, and a profile within that.

use std::path::Path;

use wardrop_scenario::{DAY, Period};
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::{Table, parse_share};
use wardrop_tables::limits;

/// Weights that spread a matrix over time. They need not add up to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Profile {
    /// For equal slices of the matrix's period.
    Slices(Vec<f64>),
    /// For times of day. A matrix with a period takes the part that lies in it, and a
    /// profile of one day holds for the next too.
    Timed(Vec<(Period, f64)>),
}

impl Profile {
    /// Weights such as `1,3,2` or `25%,75%`, or the name of a table with `start`, `end` and `share`.
    pub fn parse(text: &str) -> Result<Profile, Faults> {
        let weight = |part: &str| part.trim().parse().ok().or(parse_share(part));
        match text.split(',').map(weight).collect::<Option<Vec<f64>>>() {
            Some(weights) if weights.iter().all(|weight| (0.0..=1e15).contains(weight)) => {
                Ok(Profile::Slices(weights))
            }
            Some(_) => {
                let cause = "a weight of the profile is negative or not finite";
                Err(Fault::error("out-of-range", cause, "give weights of 0 or more").into())
            }
            None => Profile::read(Path::new(text)),
        }
    }

    fn read(path: &Path) -> Result<Profile, Faults> {
        let names = ["start", "end", "share|weight|factor|percent"];
        let table = Table::open(path, &names)?;
        let [start, end, share] = table.columns(names);
        let (mut slices, mut faults) = (Vec::new(), Faults::default());
        table.each_row(&mut faults, |row| {
            row.require(&[start, share]);
            slices.extend(Period::of_row(row, start, end).zip(row.share(share)));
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

    /// The parts of a period in which trips leave, with shares that add up to 1.
    pub(crate) fn spread(&self, period: Option<Period>) -> Result<Vec<(Period, f64)>, Fault> {
        let mut slices: Vec<(Period, f64)> = match (self, period) {
            (Profile::Slices(weights), _) => {
                let whole = period.unwrap_or(Period::FIRST_HOUR);
                let at = |edge: usize| {
                    whole.start + whole.seconds() * edge as f64 / weights.len() as f64
                };
                let slice = |number| Period { start: at(number), end: at(number + 1) };
                (0..).map(slice).zip(weights.iter().copied()).collect()
            }
            (Profile::Timed(slices), None) => slices.clone(),
            (Profile::Timed(slices), Some(period)) => within(slices, period),
        };
        slices.retain(|slice| slice.1 > 0.0);
        let total: f64 = slices.iter().map(|slice| slice.1).sum();
        if !total.is_normal() {
            let cause = "the profile has no weight above 0 in the matrix's period";
            return Err(Fault::error("empty-profile", cause, "make the profile cover the period"));
        }
        slices.iter_mut().for_each(|slice| slice.1 /= total);
        Ok(slices)
    }
}

fn within(slices: &[(Period, f64)], period: Period) -> Vec<(Period, f64)> {
    let first = slices.iter().map(|slice| slice.0.start).fold(f64::MAX, f64::min);
    let is_daily = slices.iter().all(|slice| slice.0.end <= first + DAY);
    let days = (limits::HORIZON / DAY) as i32;
    let mut parts = Vec::new();
    for shift in (if is_daily { -days..days } else { 0..1 }).map(|day| f64::from(day) * DAY) {
        parts.extend(slices.iter().filter_map(|&(slice, weight)| {
            let part =
                period.overlap(Period { start: slice.start + shift, end: slice.end + shift })?;
            Some((part, weight * part.seconds() / slice.seconds()))
        }));
    }
    parts
}
