//! One scenario run to its stop under several seeds, as a row of a table.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use wardrop_results::Summary;

use super::rig::Rig;
use crate::common::markdown::{percent, whole};

pub const HEADER: &str =
    "Iterations | Gap | Worst interval | Mean trip (s) | Unfinished | Interventions";

pub struct Stops(Vec<Summary>);

impl Stops {
    pub fn of(
        rig: &Rig,
        scenario: &Path,
        seeds: RangeInclusive<u32>,
        arguments: &[&str],
    ) -> Result<Stops> {
        let name = scenario.file_name().unwrap_or_default().display();
        eprintln!("wardrop: {name} {}", arguments.join(" "));
        let runs = seeds.map(|seed| Ok(rig.settle(scenario, seed, arguments)?.summary));
        Ok(Stops(runs.collect::<Result<_>>()?))
    }

    /// Such as "2 of 3".
    pub fn count(&self, passes: impl Fn(&Summary) -> bool) -> String {
        format!("{} of {}", self.0.iter().filter(|run| passes(run)).count(), self.0.len())
    }

    /// Those of the `HEADER`, each from the least to the most.
    pub fn cells(&self) -> [String; 6] {
        [
            self.range(|run| run.iterations.into(), whole),
            self.range(|run| run.gap.vehicle, percent),
            self.range(|run| run.gap.vehicle_worst_interval, percent),
            self.range(|run| run.mean_travel_time, whole),
            self.range(|run| run.demand.unfinished as f64, whole),
            self.range(|run| run.interventions as f64, whole),
        ]
    }

    fn range(&self, figure: fn(&Summary) -> f64, written: fn(f64) -> String) -> String {
        let least = written(self.0.iter().map(figure).fold(f64::MAX, f64::min));
        let most = written(self.0.iter().map(figure).fold(f64::MIN, f64::max));
        if least == most { least } else { format!("{least} to {most}") }
    }
}
