//! The rows of an assignment matrix: where and when vehicles are counted.

use wardrop_costs::Outcome;
use wardrop_network::{Intervals, ModelError, Time};
use wardrop_results::counts::{Count, Detector, Passage, each_passage};

const MAX_ROWS: usize = 200_000_000;

/// A detector in a count interval.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    pub detector: Detector,
    pub start: Time,
    /// `Time::MAX` in a count of the whole run.
    pub end: Time,
    /// The simulated vehicles.
    pub count: u32,
    /// Those of them that are in no column.
    pub background: u32,
}

impl Row {
    fn new(detector: &Detector, (start, end): (Time, Time)) -> Row {
        Row { detector: detector.clone(), start, end, count: 0, background: 0 }
    }

    pub fn of(count: &Count) -> Row {
        Row::new(&count.detector, count.bounds())
    }

    /// By detector, then time: every interval of so many seconds from the first departure to the
    /// last passage.
    pub fn grid(outcome: &Outcome, at: &[Detector], interval: f64) -> Result<Vec<Row>, ModelError> {
        let most = Time::HORIZON.seconds();
        if !(1.0..=most).contains(&interval) {
            return Err(ModelError(format!(
                "the count interval is {interval}: give 1 to {most} s"
            )));
        }
        let first = outcome.vehicles.all.first().map_or(Time::ZERO, |vehicle| vehicle.departure);
        let marks = outcome.loading.trajectories.marks.iter().copied();
        let last = marks.filter(|&mark| mark != Time::MAX).max().unwrap_or(first);
        let intervals = Intervals::covering(first, last, Time::from_seconds(interval));
        if at.len() * intervals.count > MAX_ROWS {
            return Err(ModelError(format!(
                "the matrix would have over {MAX_ROWS} rows: list fewer detectors, or widen the interval"
            )));
        }
        let spans = || (0..intervals.count).map(|at| intervals.bounds(at));
        Ok(at.iter().flat_map(|detector| spans().map(|span| Row::new(detector, span))).collect())
    }
}

/// Finds the rows that count a passage. They may be in any order, and overlap.
pub(crate) struct RowFinder<'a> {
    rows: &'a [Row],
    /// Each once.
    pub detectors: Vec<Detector>,
    /// By detector: its rows in the order of their starts, and its longest period.
    series: Vec<(Vec<u32>, Time)>,
}

impl<'a> RowFinder<'a> {
    pub fn new(rows: &'a [Row]) -> Self {
        let mut order: Vec<u32> = (0..rows.len() as u32).collect();
        let row = |&at: &u32| &rows[at as usize];
        order.sort_by_key(|at| (&row(at).detector, row(at).start));
        let describe = |own: &[u32]| {
            let longest = own.iter().map(|at| row(at).end - row(at).start).max();
            (row(&own[0]).detector.clone(), (own.to_vec(), longest.unwrap_or(Time::ZERO)))
        };
        let alike = order.chunk_by(|a, b| row(a).detector == row(b).detector);
        let (detectors, series) = alike.map(describe).unzip();
        RowFinder { rows, detectors, series }
    }

    pub fn rows_at(&self, detector: usize, time: Time) -> impl Iterator<Item = u32> {
        let ((own, longest), row) = (&self.series[detector], |&at: &u32| &self.rows[at as usize]);
        let begun = own[..own.partition_point(|at| row(at).start <= time)].iter().rev().copied();
        let near = begun.take_while(move |at| time - row(at).start < *longest);
        near.filter(move |at| time < row(at).end)
    }

    pub fn each_counted(&self, outcome: &Outcome, mut visit: impl FnMut(u32, Passage)) {
        each_passage(&self.detectors, outcome, |passage| {
            self.rows_at(passage.detector, passage.time).for_each(|row| visit(row, passage));
        });
    }
}
