//! What the drivers could have gained in the last loading tells whom to ask, and for how much.

use wardrop_costs::VehicleCosts;

use crate::Evidence;

/// The share of its cost that a trip could save, as a mean over all the seconds to be saved.
pub fn typical_gain(costs: &[VehicleCosts]) -> f32 {
    let (mut shares, mut seconds) = (0.0, 0.0);
    for own in costs.iter().filter(|own| own.cost > own.least) {
        let gain = f64::from(own.cost - own.least);
        (shares, seconds) = (shares + gain * gain / f64::from(own.cost), seconds + gain);
    }
    if seconds > 0.0 { (shares / seconds) as f32 } else { 0.0 }
}

/// The drivers before this `interval`, and as many of its first as are together within `gap`.
pub fn content(Evidence { vehicles, best, .. }: Evidence<'_>, interval: usize, gap: f64) -> usize {
    let (start, end) = vehicles.intervals.bounds(interval);
    let before = |time| vehicles.all.partition_point(|vehicle| vehicle.departure < time);
    let (mut content, mut excess) = (before(start), 0.0);
    for driver in before(start)..before(end) {
        let own = &best.vehicles[driver];
        excess += f64::from(own.cost) - (1.0 + gap) * f64::from(own.least);
        if excess <= 0.0 {
            content = driver + 1;
        }
    }
    content
}
