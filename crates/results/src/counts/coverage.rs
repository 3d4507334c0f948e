//! The times that the demand covers. A count of other times holds traffic that the model lacks, so
//! it says nothing of the model or of its demand.

use wardrop_network::{Model, Time};

/// The share of a count's period that the demand must cover.
const COVERED: f64 = 0.9;

/// How much of a count's period has demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Whole,
    /// Some vehicles leave in it.
    Part,
    None,
}

/// Spans of departure times in seconds: in order, and apart.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct DemandTimes(Vec<(f64, f64)>);

impl DemandTimes {
    pub fn of(Model { demand, settings, .. }: &Model) -> DemandTimes {
        let cells = || demand.cells.iter().filter(|cell| cell.volume > 0.0);
        let mut spans: Vec<_> = cells().map(|cell| (cell.start, cell.end)).collect();
        // A few buses that run all day do not make a peak's matrix a day's.
        if demand.trips.len() as f64 > cells().map(|cell| cell.volume).sum() {
            let width = settings.demand.interval;
            let starts = demand.trips.iter().map(|trip| (trip.departure / width).floor() * width);
            let intervals = starts.map(|start| (start, start + width));
            spans.extend(intervals.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))));
        }
        spans.dedup();
        spans.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        spans.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1;
            kept.1 = if joins { kept.1.max(next.1) } else { kept.1 };
            joins
        });
        DemandTimes(spans)
    }

    /// At a place that vehicles reach `lag` seconds after they leave.
    pub fn cover(&self, (start, end): (Time, Time), lag: f64) -> Coverage {
        let (mut reached, mut covered) = (start.seconds(), 0.0);
        for &(from, to) in &self.0 {
            let (from, to) = (from.max(reached), (to + lag).min(end.seconds()));
            if from < to {
                (reached, covered) = (to, covered + to - from);
            }
        }
        if covered >= COVERED * (end - start).seconds() {
            Coverage::Whole
        } else if self.0.iter().any(|&(from, to)| from < end.seconds() && start.seconds() < to) {
            Coverage::Part
        } else {
            Coverage::None
        }
    }
}
