//! Traffic counts, and how well a loading fits them.
//!
//! A link's count is of the vehicles that enter it. A turn's count is of those that cross from
//! the link to the next one, at the time when they do.

mod fit;
mod read;

use wardrop_network::settings::Class;
use wardrop_network::{ClassId, Link, LinkId, Outcome, Scenario, Time, Traversal, VehicleId};

use crate::fault::{Fault, Faults, quoted};
use crate::output::Table;

pub use fit::{Comparison, Fit, geh};
pub use read::{parse, read, read_detectors};

/// The name of the counts in a scenario's folder.
pub const FILE: &str = "counts.csv";
/// The name of [`Comparison::table`] in a results folder.
pub const FIT_FILE: &str = "count_fit.csv";

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Detector {
    pub link: LinkId,
    /// `None` counts the whole link.
    pub next: Option<LinkId>,
    /// `None` counts all classes.
    pub class: Option<ClassId>,
}

impl Detector {
    pub const COLUMNS: [&str; 3] = ["link_id", "next_link_id", "class"];

    pub fn on(link: LinkId) -> Detector {
        Detector { link, next: None, class: None }
    }

    /// Fills [`Detector::COLUMNS`].
    pub fn write<'t>(&self, scenario: &Scenario, table: &'t mut Table) -> &'t mut Table {
        self.names(scenario).into_iter().fold(table, Table::text)
    }

    /// The text of [`Detector::COLUMNS`].
    pub fn names<'s>(&self, scenario: &'s Scenario) -> [&'s str; 3] {
        let link = |link: LinkId| scenario.network.links[link].id.as_str();
        let class = self.class.map_or("", |class| &scenario.settings.classes[class].name);
        [link(self.link), self.next.map_or("", link), class]
    }
}

/// One vehicle at one detector.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// A position in the list of detectors.
    pub detector: usize,
    pub vehicle: VehicleId,
    pub time: Time,
    pub traversal: Traversal,
}

/// Visits every passage of a loading, vehicle by vehicle.
pub fn each_passage(detectors: &[Detector], outcome: &Outcome, mut visit: impl FnMut(Passage)) {
    let mut on_link = vec![Vec::new(); outcome.graph.link_count()];
    for (position, detector) in detectors.iter().enumerate() {
        on_link[detector.link].push(position);
    }
    for (vehicle, facts) in outcome.vehicles.ids().zip(&outcome.vehicles.all) {
        for traversal in outcome.loading.trajectories.of(vehicle, &outcome.routes) {
            let turn = &outcome.graph.turns[traversal.turn];
            for &detector in &on_link[turn.from] {
                let Detector { next, class, .. } = detectors[detector];
                let time = match next {
                    None => Some(traversal.enter),
                    Some(_) => traversal.exit.filter(|_| turn.to == next),
                };
                if let Some(time) = time.filter(|_| class.is_none_or(|own| own == facts.class)) {
                    visit(Passage { detector, vehicle, time, traversal });
                }
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Count {
    pub detector: Detector,
    /// From and up to. `None` is the whole run.
    pub period: Option<(Time, Time)>,
    pub vehicles: f64,
    /// 1 by default. Estimation leaves out a count of weight 0.
    pub weight: f64,
    /// The observed seconds to cross the link.
    pub travel_time: Option<f64>,
    pub line: Option<u64>,
}

impl Count {
    pub fn new(detector: Detector, period: Option<(Time, Time)>, vehicles: f64) -> Count {
        Count { detector, period, vehicles, weight: 1.0, travel_time: None, line: None }
    }

    fn bounds(&self) -> (Time, Time) {
        self.period.unwrap_or((Time::ZERO, Time::MAX))
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    pub file: String,
    /// By detector and time. A detector's periods do not overlap.
    pub all: Vec<Count>,
    /// The hours from the first departure to the last, which a count of the whole run stands for.
    demand_hours: f64,
}

impl Counts {
    pub fn new(file: &str, mut all: Vec<Count>, scenario: &Scenario) -> Counts {
        all.sort_by_key(|count| (count.detector, count.bounds()));
        let cells = scenario.demand.cells.iter().map(|cell| (cell.start, cell.end));
        let trips = scenario.demand.trips.iter().map(|trip| (trip.departure, trip.departure));
        let span = cells.chain(trips).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let seconds = span.map_or(0.0, |(start, end)| end - start);
        let demand_hours = if seconds > 0.0 { seconds / 3_600.0 } else { 1.0 };
        Counts { file: file.into(), all, demand_hours }
    }

    pub fn hours(&self, count: &Count) -> f64 {
        count.period.map_or(self.demand_hours, |(start, end)| (end - start).seconds() / 3_600.0)
    }

    /// Visits each passage that falls in a count, with that count's position in `all`.
    pub fn each_counted(&self, outcome: &Outcome, mut visit: impl FnMut(usize, Passage)) {
        let series: Vec<&[Count]> = self.all.chunk_by(|a, b| a.detector == b.detector).collect();
        let detectors: Vec<Detector> = series.iter().map(|own| own[0].detector).collect();
        let first_of = |own: &Detector| self.all.partition_point(|count| count.detector < *own);
        let firsts: Vec<usize> = detectors.iter().map(first_of).collect();
        each_passage(&detectors, outcome, |passage| {
            let own = series[passage.detector];
            let at = own.partition_point(|count| count.bounds().1 <= passage.time);
            if own.get(at).is_some_and(|count| count.bounds().0 <= passage.time) {
                visit(firsts[passage.detector] + at, passage);
            }
        });
    }

    /// What the loading gives for each count.
    pub fn simulated(&self, outcome: &Outcome) -> Vec<f64> {
        let mut simulated = vec![0.0; self.all.len()];
        self.each_counted(outcome, |count, _| simulated[count] += 1.0);
        simulated
    }

    /// Names each detector that saw traffic in the field, and sees none in any of its periods.
    pub fn unused(&self, scenario: &Scenario, outcome: &Outcome) -> Faults {
        let mut series: Vec<&[Count]> =
            self.all.chunk_by(|a, b| a.detector == b.detector).collect();
        series.retain(|own| own.iter().any(|count| count.vehicles > 0.0));
        let detectors: Vec<Detector> = series.iter().map(|own| own[0].detector).collect();
        let mut used = vec![false; series.len()];
        each_passage(&detectors, outcome, |passage| used[passage.detector] = true);
        let simulated = self.simulated(outcome);
        let mut faults = Faults::default();
        for (own, used) in series.into_iter().zip(used) {
            let first = self.all.partition_point(|count| count.detector < own[0].detector);
            let place = describe(own[0].detector, scenario);
            let fault = if !used {
                let cause = format!("no path uses {place}, so no demand can explain its count");
                let remedy = "check the link's direction, its turns and the zones' connectors";
                Fault::warning("unused-link", cause, remedy)
            } else if simulated[first..][..own.len()].iter().all(|&vehicles| vehicles == 0.0) {
                let cause = format!("no vehicle passes {place} at the times when it was counted");
                let remedy = "give the counts and the demand the same clock";
                Fault::warning("unused-period", cause, remedy)
            } else {
                continue;
            };
            faults.add(fault.in_file(&self.file).at_line(own[0].line));
        }
        faults
    }
}

/// Vehicles an hour that a link can pass, if all are of this class.
pub fn link_capacity(link: &Link, class: &Class) -> f64 {
    if link.is_connector() {
        return f64::INFINITY;
    }
    let headway = class.reaction_time + class.length / link.free_speed;
    link.capacity.unwrap_or(3_600.0 / headway) * link.through_lanes().len() as f64
}

fn describe(detector: Detector, scenario: &Scenario) -> String {
    let [link, next, class] = detector.names(scenario).map(quoted);
    let class = detector.class.map_or(String::new(), |_| format!(" (class {class})"));
    match detector.next {
        Some(_) => format!("the turn from link {link} to {next}{class}"),
        None => format!("link {link}{class}"),
    }
}
