//! ALINEA as a fair baseline: its detector and target are tuned on the replications that the search
//! sees, and its queue override keeps the same bound.

use rayon::prelude::*;
use wardrop_network::LinkId;
use wardrop_network::settings::Alinea;

use crate::plan::Plan;
use crate::testbed::{Purpose, Testbed};

/// Shares of the detector's critical occupancy. Low ones suit a wide link before a narrow one.
const TARGETS: [f64; 9] = [0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.95, 1.1];
/// Mainline links beyond the last ramp that are tried as a detector for all meters.
const SHARED_DETECTORS: usize = 3;
/// A ramp that still lets vehicles through holds about this share of its jam density.
const USABLE_STORAGE: f64 = 0.85;

/// Best first; empty without a meter that has a road to watch.
pub fn tunings(testbed: &Testbed<'_>) -> Vec<Plan> {
    let Testbed { scenario, devices, .. } = testbed;
    let links = &scenario.network.links;
    let watchable = || devices.mainline.iter().copied().filter(|&it| links[it].free_time() > 0.0);
    let joins = |ramp: LinkId| watchable().position(|link| links[link].from == links[ramp].to);
    let own: Vec<Option<usize>> = devices.meters.iter().map(|&ramp| joins(ramp)).collect();
    let mainline: Vec<LinkId> = watchable().collect();
    // A ramp that joins another road watches that one.
    let nearest = |(&ramp, own): (&LinkId, &Option<usize>)| {
        let onward = LinkId::all(links.len())
            .filter(|&link| links[link].from == links[ramp].to && links[link].free_time() > 0.0);
        own.map(|at| mainline[at]).or(onward.max_by_key(|&link| links[link].lanes.len()))
    };
    let nearest: Vec<Option<LinkId>> = devices.meters.iter().zip(&own).map(nearest).collect();
    let beyond = own.iter().flatten().max().map_or(&[][..], |&last| &mainline[last..]);
    let shared = beyond.iter().take(SHARED_DETECTORS).map(|&link| vec![Some(link); own.len()]);
    let mut placings: Vec<_> = [nearest].into_iter().chain(shared).collect();
    placings.dedup();

    let plans = placings.iter().flat_map(|it| TARGETS.map(|target| plan(testbed, it, target)));
    let plans: Vec<Plan> = plans.filter(|plan| !plan.alinea.is_empty()).collect();
    let mut costed: Vec<(f64, Plan)> =
        plans.into_par_iter().map(|it| (testbed.mean_cost(&it, Purpose::Search), it)).collect();
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    costed.into_iter().map(|(_, plan)| plan).collect()
}

fn plan(testbed: &Testbed<'_>, detectors: &[Option<LinkId>], target: f64) -> Plan {
    let Testbed { scenario, devices, ramps, .. } = testbed;
    let (links, car) = (&scenario.network.links, &scenario.settings.classes[0]);
    let (start, end) = devices.period();
    let meters = (0..ramps.len()).filter_map(|at| {
        let (ramp, detector) = (&links[devices.meters[at]], &links[detectors[at]?]);
        let storage = ramp.length * ramp.through_lanes().len() as f64 / car.length;
        let occupancy = (10.0 * target * detector.critical_occupancy(car)).round() / 10.0;
        let mut meter = Alinea::on(&ramp.id);
        meter.detector_link_id = Some(detector.id.clone());
        meter.target_occupancy = Some(occupancy.clamp(1.0, 100.0));
        meter.min_rate = scenario.settings.control.min_rate;
        meter.max_queue = Some(ramps[at].max_queue.min(USABLE_STORAGE * storage).floor());
        (meter.start, meter.end) = (Some(start), Some(end));
        Some(meter)
    });
    Plan { alinea: meters.collect(), ..Plan::default() }
}
