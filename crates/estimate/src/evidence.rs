//! What one loading and the counts say about the demand: which cells pass each count, and how many
//! more vehicles should.
//!
//! In free flow that is the count less the simulated count. In a queue the flow falls as the demand
//! rises, so a low count there asks for fewer vehicles, not more.

use wardrop_formats::counts::{Count, Counts, link_capacity};
use wardrop_network::{Outcome, Scenario};

use crate::assignment_matrix::{Entry, tally};
use crate::prior::Prior;

/// A link is in a queue once its density is this share of the way from critical to jam.
const QUEUED: f64 = 0.25;
/// A count's error, beyond its Poisson noise, as a share of it: of the detector and the routes.
const RELATIVE_ERROR: f64 = 0.05;
/// Past this many deviations a miss costs in proportion, and not with its square (Huber's loss).
const OUTLIER: f64 = 2.5;

pub(crate) struct Evidence {
    /// By count, and then by unknown; only of the counts that are fitted.
    pub entries: Vec<Entry>,
    /// By count: the vehicles that should be added to the demand through it.
    pub wanted: Vec<f64>,
    /// By count: one over the variance of `wanted`; 0 for one that is held out.
    pub weights: Vec<f64>,
    /// The fitted counts that were read as being in a queue.
    pub queued: usize,
    /// The cost of all misses.
    pub misfit: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Traffic {
    vehicles: f64,
    /// Their mean seconds on the link, if known.
    travel_time: Option<f64>,
}

impl Evidence {
    pub fn new(counts: &Counts, prior: &Prior, scenario: &Scenario, outcome: &Outcome) -> Evidence {
        let unknown_of: Vec<_> = outcome.vehicles.all.iter().map(|v| prior.position(v)).collect();
        let (mut passages, mut sums) = (Vec::new(), vec![(0.0, 0.0); counts.all.len()]);
        let end = wardrop_network::loading_end(scenario, &outcome.vehicles);
        counts.each_counted(outcome, |count, passage| {
            let step = passage.traversal;
            sums[count].0 += 1.0;
            sums[count].1 += (step.exit.unwrap_or(end) - step.enter).seconds();
            if let Some(unknown) =
                unknown_of[passage.vehicle].filter(|_| counts.all[count].weight > 0.0)
            {
                passages.push((count as u32, unknown as u32));
            }
        });
        let (wanted, weights) = Default::default();
        let mut evidence =
            Evidence { entries: tally(passages), wanted, weights, queued: 0, misfit: 0.0 };
        for (count, (vehicles, seconds)) in counts.all.iter().zip(sums) {
            let simulated =
                Traffic { vehicles, travel_time: (vehicles > 0.0).then(|| seconds / vehicles) };
            let (wanted, is_queued) = Site::new(count, counts, scenario).wanted(count, simulated);
            let level = count.vehicles.midpoint(vehicles);
            let weight = count.weight / (1.0 + level + (RELATIVE_ERROR * level).powi(2));
            let deviations = wanted.abs() * (weight / count.weight.max(f64::MIN_POSITIVE)).sqrt();
            let softening = (OUTLIER / deviations).min(1.0);
            evidence.misfit += weight * wanted * wanted * softening * (2.0 - softening);
            evidence.queued += usize::from(is_queued && count.weight > 0.0);
            evidence.wanted.push(wanted);
            evidence.weights.push(weight * softening);
        }
        evidence
    }
}

/// A counted link, in vehicles.
struct Site {
    seconds: f64,
    /// In the count's period.
    capacity: f64,
    /// On the link at capacity, and at the onset of a queue.
    critical: f64,
    queued: f64,
}

impl Site {
    fn new(count: &Count, counts: &Counts, scenario: &Scenario) -> Site {
        let (link, class) =
            (&scenario.network.links[count.detector.link], &scenario.settings.classes[0]);
        let (rate, seconds) = (link_capacity(link, class) / 3_600.0, counts.hours(count) * 3_600.0);
        // A turn is counted on part of its link's lanes.
        let lanes = link.through_lanes().len() as f64;
        let share = if count.detector.next.is_some() { lanes.recip() } else { 1.0 };
        let critical = share * rate * link.free_time();
        let jam = (share * lanes * link.length / class.length).max(2.0 * critical).max(1.0);
        // A count of the whole run sees every vehicle sooner or later, and a connector has no queue.
        let can_queue = count.period.is_some() && !link.is_connector();
        let (capacity, queued) = match can_queue {
            true => (rate * seconds, critical + QUEUED * (jam - critical)),
            false => (f64::INFINITY, f64::INFINITY),
        };
        Site { seconds, capacity, critical, queued }
    }

    /// The mean vehicles on the link, by Little's law.
    fn present(&self, traffic: Traffic) -> Option<f64> {
        traffic.travel_time.map(|time| traffic.vehicles * time / self.seconds)
    }

    /// The vehicles to add, and whether a queue bears on that.
    fn wanted(&self, count: &Count, simulated: Traffic) -> (f64, bool) {
        let observed =
            Traffic { vehicles: count.vehicles.min(self.capacity), travel_time: count.travel_time };
        let shortfall = observed.vehicles - simulated.vehicles;
        let in_model = self.present(simulated).unwrap_or(0.0);
        match (self.present(observed), in_model > self.queued) {
            // The vehicles that stand in a queue are demand that the count does not show.
            (Some(in_field), true) if in_field > self.queued => (in_field - in_model, true),
            (Some(in_field), false) if in_field > self.queued => {
                (shortfall.max(0.0) + in_field - in_model, true)
            }
            (Some(in_field), true) => (shortfall.min(0.0) + in_field - in_model, true),
            (None, true) if shortfall > 0.0 => (-shortfall.min(in_model - self.critical), true),
            _ => (shortfall, false),
        }
    }
}
