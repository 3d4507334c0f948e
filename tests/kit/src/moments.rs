//! Counts, flows and means of what was seen on a road. Times are in seconds.

use std::ops::Range;

pub const HOUR: f64 = 3_600.0;

/// When vehicles passed a point, in order.
pub struct Moments(pub Vec<f64>);

impl Moments {
    pub(crate) fn new(times: impl Iterator<Item = f64>) -> Moments {
        let mut times: Vec<f64> = times.collect();
        times.sort_by(f64::total_cmp);
        Moments(times)
    }

    pub fn count(&self, period: Range<f64>) -> usize {
        self.0.iter().filter(|time| period.contains(time)).count()
    }

    pub fn per_hour(&self, period: Range<f64>) -> f64 {
        self.count(period.clone()) as f64 * HOUR / (period.end - period.start)
    }

    /// The longest period in which no one passed.
    pub fn longest_halt(&self) -> Range<f64> {
        let halts = self.0.windows(2).map(|pair| pair[0]..pair[1]);
        halts.max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start))).unwrap()
    }
}

/// Not a number if there are no values, which no assertion accepts.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / count
}
