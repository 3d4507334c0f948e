//! Convergence on the public networks with default settings, and how much the seed matters.

use std::rc::Rc;

use anyhow::Result;

use super::rig::{
    ANAHEIM, BERLIN_CENTER, BERLIN_DISTRICTS, CHICAGO, City, FRIEDRICHSHAIN, Rig, Run,
};
use crate::common::markdown::{figure, percent, table, whole};

/// The gap must stay down over so many last iterations.
const LATE: usize = 10;

pub fn iterations(rig: &Rig) -> u32 {
    rig.pick(20, 50)
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let small = [(FRIEDRICHSHAIN, false), (BERLIN_DISTRICTS, false), (ANAHEIM, true)];
    let large: &[_] = rig.pick(&[], &[(BERLIN_CENTER, true), (CHICAGO, true)]);
    let (mut gaps, mut costs) = (Vec::new(), Vec::new());
    for &(city, is_large) in small.iter().chain(large) {
        let runs = rig.seeds(is_large).map(|seed| rig.equilibrium(city, iterations(rig), seed));
        let runs = Seeds(runs.collect::<Result<_>>()?);
        gaps.push(runs.gaps(city));
        costs.push(runs.costs(city));
    }
    let gaps_header = format!(
        "Network | Seeds | Under 5% from iteration | Gap | Worst interval | Highest of the last \
         {LATE} | Unfinished | Interventions"
    );
    let costs_header = "Network | Vehicles | Mean trip (s) | Spread over seeds | Wall (s) an \
                        iteration | CPU (s) an iteration | Loading | Routing | Memory (MB)";
    Ok(format!(
        "After {} iterations, with the worst seed's figure in each cell:\n\n{}\n{}",
        iterations(rig),
        table(&gaps_header, gaps),
        table(costs_header, costs)
    ))
}

struct Seeds(Vec<Rc<Run>>);

impl Seeds {
    fn most(&self, figure: impl Fn(&Run) -> f64) -> f64 {
        self.0.iter().map(|run| figure(run)).fold(f64::MIN, f64::max)
    }

    fn gaps(&self, city: City) -> Vec<String> {
        let under_five = self.most(|run| {
            let last_above = run.gaps.iter().rposition(|row| row.vehicle_gap >= 0.05);
            last_above.map_or(1.0, |position| position as f64 + 2.0)
        });
        let gap = self.most(|run| run.summary.gap.vehicle);
        let worst = self.most(|run| run.summary.gap.vehicle_worst_interval);
        let late = self.most(|run| {
            run.gaps.iter().rev().take(LATE).map(|row| row.vehicle_gap).fold(0.0, f64::max)
        });
        let unfinished = self.most(|run| run.summary.demand.unfinished as f64);
        let interventions = self.most(|run| run.summary.interventions as f64);
        let reached = under_five <= self.0[0].gaps.len() as f64;
        let mut row = vec![city.name.into(), self.0.len().to_string()];
        row.push(if reached { whole(under_five) } else { "never".into() });
        row.extend([gap, worst, late].map(percent));
        row.extend([whole(unfinished), whole(interventions)]);
        row
    }

    fn costs(&self, city: City) -> Vec<String> {
        let longest = self.most(|run| run.summary.mean_travel_time);
        let shortest = -self.most(|run| -run.summary.mean_travel_time);
        let iterations = self.0[0].gaps.len() as f64;
        vec![
            city.name.into(),
            whole(self.most(|run| run.summary.demand.generated as f64)),
            figure(longest),
            if self.0.len() > 1 { percent(longest / shortest - 1.0) } else { String::new() },
            figure(self.most(|run| run.spent.seconds) / iterations),
            figure(self.most(|run| run.spent.cpu_seconds) / iterations),
            self.share(|run| run.timing.stages.loading_s),
            self.share(|run| run.timing.stages.routing_s),
            whole(self.most(Run::megabytes)),
        ]
    }

    fn share(&self, seconds: impl Fn(&Run) -> f64) -> String {
        format!("{:.0}%", 100.0 * self.most(|run| seconds(run) / run.spent.seconds))
    }
}
