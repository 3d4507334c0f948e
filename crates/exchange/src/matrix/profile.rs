//! When a matrix's trips leave: its period, and a profile within that.

use std::path::Path;

use wardrop_scenario::Period;
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::Table;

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
