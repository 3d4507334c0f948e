//! ALINEA as a fair baseline: its detector, target, gain and start are tuned on the replications
//! that the search sees, and its queue override keeps the same bound.

use rayon::prelude::*;
use wardrop_network::LinkId;
use wardrop_network::settings::Alinea;

use crate::plan::Plan;
use crate::testbed::{Purpose, Testbed};

/// Shares of the detector's critical occupancy. Low ones suit a wide link before a narrow one.
const TARGETS: [f64; 9] = [0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.95, 1.1];
/// The best few tunings are tried again with their targets times these factors, and each gain.
const REFINED: usize = 2;
const FACTORS: [f64; 5] = [0.94, 0.97, 1.0, 1.03, 1.06];
const GAINS: [f64; 2] = [70.0, 200.0];
/// Mainline links beyond the last ramp that are tried as a detector for all meters.
const SHARED_DETECTORS: usize = 3;
/// A ramp that still lets vehicles through holds about this share of its jam density.
const USABLE_STORAGE: f64 = 0.8;

#[derive(Clone, Copy)]
struct Tuning<'a> {
    /// By meter.
    detectors: &'a [Option<LinkId>],
    target: f64,
    gain: f64,
    start: f64,
}

/// Best first; empty without a meter that has a road to watch.
pub fn tunings(testbed: &Testbed<'_>) -> Vec<Plan> {
    // An operator may also switch the meters on when the first incident begins.
    let (start, end) = testbed.devices.period();
    let incidents = testbed.model.settings.incidents.iter().map(|incident| incident.start);
    let incident = incidents.filter(|&time| start < time && time < end).reduce(f64::min);
    let placings = placings(testbed);
    let mut coarse = Vec::new();
    for detectors in placings.iter().filter(|it| it.iter().any(Option::is_some)) {
        for start in [start].into_iter().chain(incident) {
            coarse.extend(TARGETS.map(|target| Tuning {
                detectors,
                target,
                gain: GAINS[0],
                start,
            }));
        }
    }
    let mut fine = Vec::new();
    for tuning in best_first(testbed, coarse).into_iter().take(REFINED) {
        for gain in GAINS {
            fine.extend(FACTORS.map(|by| Tuning { target: tuning.target * by, gain, ..tuning }));
        }
    }
    best_first(testbed, fine).iter().map(|tuning| tuning.plan(testbed)).collect()
}

fn best_first<'a>(testbed: &Testbed<'_>, tunings: Vec<Tuning<'a>>) -> Vec<Tuning<'a>> {
    let cost =
        |tuning: Tuning<'a>| (testbed.mean_cost(&tuning.plan(testbed), Purpose::Compare), tuning);
    let mut costed: Vec<_> = tunings.into_par_iter().map(cost).collect();
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    costed.into_iter().map(|(_, tuning)| tuning).collect()
}

/// Each meter with the widest road that it leads to, and then all with one link further on.
fn placings(testbed: &Testbed<'_>) -> Vec<Vec<Option<LinkId>>> {
    let (links, devices) = (&testbed.model.network.links, testbed.devices);
    let takes_time = |link: &LinkId| links[*link].free_time() > 0.0;
    let nearest = devices.meters.iter().map(|&ramp| {
        let onward = LinkId::all(links.len()).filter(|&link| links[link].from == links[ramp].to);
        onward.filter(takes_time).max_by_key(|&link| links[link].lanes.len())
    });
    let nearest = Vec::from_iter(nearest);
    let last_merge = devices.mainline.iter().rposition(|&link| nearest.contains(&Some(link)));
    let beyond = last_merge.map_or(&[][..], |at| &devices.mainline[at..]).iter().copied();
    let shared = beyond.filter(takes_time).take(SHARED_DETECTORS);
    let shared = shared.map(|link| vec![Some(link); devices.meters.len()]);
    let mut placings: Vec<_> = [nearest].into_iter().chain(shared).collect();
    placings.dedup();
    placings
}

impl Tuning<'_> {
    fn plan(&self, testbed: &Testbed<'_>) -> Plan {
        let Testbed { model, devices, ramps, .. } = testbed;
        let (links, car) = (&model.network.links, &model.settings.classes[0]);
        let meters = (0..ramps.len()).filter_map(|at| {
            let (ramp, detector) = (&links[devices.meters[at]], &links[self.detectors[at]?]);
            let storage = ramp.length * ramp.through_lanes().len() as f64 / car.length;
            let occupancy =
                (100.0 * self.target * detector.critical_occupancy(car)).round() / 100.0;
            let mut meter = Alinea::on(&ramp.id);
            meter.detector_link_id = Some(detector.id.clone());
            meter.target_occupancy = Some(occupancy.clamp(1.0, 100.0));
            (meter.gain, meter.min_rate) = (self.gain, model.settings.control.min_rate);
            meter.max_queue = Some(ramps[at].max_queue.min(USABLE_STORAGE * storage).floor());
            (meter.start, meter.end) = (Some(self.start), Some(devices.period().1));
            Some(meter)
        });
        Plan { alinea: meters.collect(), ..Plan::default() }
    }
}
