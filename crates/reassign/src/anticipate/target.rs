//! Which drivers leave in intervals that meet the run's target. A target of 0 is no target.

use std::ops::Range;

use wardrop_network::settings::GapKind;
use wardrop_network::{IntervalGap, Vehicles};

use crate::Evidence;

/// Later drivers still touch an interval's gap, so it is done only under this share of the target.
const SAFE: f64 = 0.5;
/// At rest on more than this many times the target, a lower margin does more harm than good.
const NEAR: f64 = 1.4;

pub struct Target<'a> {
    gap: f64,
    kind: GapKind,
    intervals: &'a [IntervalGap],
    vehicles: &'a Vehicles,
}

impl<'a> Target<'a> {
    pub fn of(Evidence { model, vehicles, gaps, .. }: Evidence<'a>) -> Option<Self> {
        let settings = &model.settings.assignment;
        let (gap, kind) = (settings.target_gap, settings.stop_on);
        (gap > 0.0).then_some(Target { gap, kind, intervals: &gaps.intervals, vehicles })
    }

    /// How many of the first drivers need not be asked. Their moves would only upset the rest.
    /// If all are done, the run goes on for some other reason, and no one is left out.
    pub fn done(&self) -> usize {
        self.first_over(SAFE * self.gap).unwrap_or(0)
    }

    /// The first driver of the first interval that misses.
    pub fn first_miss(&self) -> Option<usize> {
        self.first_over(self.gap)
    }

    /// The drivers of the worst interval, if it misses by little.
    pub fn just_short(&self) -> Option<Range<usize>> {
        let worst = self
            .intervals
            .iter()
            .max_by(|a, b| self.of_interval(a).total_cmp(&self.of_interval(b)));
        let near = self.gap..NEAR * self.gap;
        let worst = worst.filter(|worst| near.contains(&self.of_interval(worst)))?;
        Some(self.first_of(worst.interval)..self.first_of(worst.interval + 1))
    }

    fn of_interval(&self, interval: &IntervalGap) -> f64 {
        if self.kind == GapKind::Path { interval.path } else { interval.vehicle }
    }

    fn first_over(&self, gap: f64) -> Option<usize> {
        let over = self.intervals.iter().find(|interval| self.of_interval(interval) > gap)?;
        Some(self.first_of(over.interval))
    }

    fn first_of(&self, interval: usize) -> usize {
        let Vehicles { all, intervals, .. } = self.vehicles;
        all.partition_point(|vehicle| intervals.of(vehicle.departure) < interval)
    }
}
