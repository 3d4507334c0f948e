//! Static assignment needs no real capacities or speeds, and some files have none. A loading does.

use wardrop_scenario::geometry::median;
use wardrop_tables::fault::{Fault, Severity};
use wardrop_tables::input::{LengthUnit, TimeUnit};
use wardrop_tables::limits;

use super::options::Options;
use super::text::{LinkRow, Net, UNLIMITED, Units};
use super::vocabulary::ZERO_CAPACITY;

/// Vehicles an hour, below which a network's middle capacity is a placeholder.
const LEAST_CAPACITY: f64 = 20.0;
/// The km/h of a network's middle road: what is possible, and what is likely.
const POSSIBLE: std::ops::Range<f64> = 5.0..200.0;
const LIKELY: std::ops::Range<f64> = 20.0..130.0;

pub(super) fn faults(net: &Net, units: Units, options: &Options) -> Vec<Fault> {
    let severity = if options.as_is { Severity::Warning } else { Severity::Error };
    let is_road = |row: &&LinkRow| {
        row.time > 0.0 && row.capacity < UNLIMITED && row.from.min(row.to) >= net.first_through_node
    };
    let roads = || net.links.iter().filter(is_road);
    let mut faults = Vec::new();

    let capacity = median(roads().map(|row| row.capacity)).filter(|_| options.capacity.is_none());
    if let Some(capacity) = capacity.filter(|&capacity| capacity < LEAST_CAPACITY) {
        let which =
            if roads().all(|row| row.capacity == capacity) { "every" } else { "the middle" };
        let cause =
            format!("{which} road has a capacity of {capacity} an hour, which is a placeholder");
        let remedy = "give all roads a real one, as with --capacity 1800, or keep it with --as-is";
        faults.push(
            Fault::new(severity, "placeholder-capacity", cause, remedy).in_column("capacity"),
        );
    } else if capacity.is_some() {
        faults.extend(roads().filter(|row| row.capacity == 0.0).map(|row| {
            let cause = "a capacity of 0 may mean a closed road, or no value";
            options
                .leave_out
                .fault(ZERO_CAPACITY.name, cause)
                .at_line(row.line)
                .in_column("capacity")
        }));
    }

    let usual_speed =
        |units| median(roads().filter(|row| row.length > 0.0).map(|row| row.speed(units) * 3.6));
    let speed = usual_speed(units).filter(|_| options.speed.is_none());
    if let Some(speed) = speed.filter(|speed| !LIKELY.contains(speed)) {
        let is_meant = POSSIBLE.contains(&speed) && net.has_units(options);
        let severity = if is_meant { Severity::Warning } else { severity };
        let cause = format!(
            "with lengths in {} and times in {}, the middle road's speed is {speed:.1} km/h",
            units.length, units.time
        );
        let times = [TimeUnit::MINUTE, TimeUnit::SECOND, TimeUnit::HOUR];
        let pairs =
            times.into_iter().flat_map(|time| LengthUnit::COMMON.map(|length| (length, time)));
        let one_changed = pairs.filter(|pair| pair.0 == units.length || pair.1 == units.time);
        let likely = one_changed.filter_map(|(length, time)| {
            let speed =
                usual_speed(Units { length, time }).filter(|speed| LIKELY.contains(speed))?;
            Some(format!("--length-unit {length} --time-unit {time} gives {speed:.0} km/h; "))
        });
        let remedy = format!(
            "check --length-unit and --time-unit, which may be a multiple such as 2s: {}or give all \
             roads one speed, as with --speed 50, or keep them with --as-is",
            likely.collect::<String>()
        );
        faults.push(Fault::new(severity, "absurd-speed", cause, remedy));
    } else if options.speed.is_none() {
        let extreme =
            |row: &&LinkRow| row.length > 0.0 && !(1.0..300.0).contains(&(row.speed(units) * 3.6));
        faults.extend(roads().filter(extreme).map(|row| {
            let speed = row.speed(units) * 3.6;
            let cause =
                format!("the link from {} to {} has a speed of {speed:.1} km/h", row.from, row.to);
            let remedy = "correct its length or time, or give all roads one speed with --speed";
            Fault::warning("implausible-speed", cause, remedy).at_line(row.line)
        }));
    }
    let too_long =
        net.links.iter().filter(|row| units.length.metres(row.length) > limits::LINK_LENGTH);
    faults.extend(too_long.map(|row| {
        let cause = format!(
            "{} {} is over the limit of {} m",
            row.length,
            units.length,
            limits::LINK_LENGTH
        );
        Fault::error("over-limit", cause, "check --length-unit")
            .at_line(row.line)
            .in_column("length")
    }));
    faults
}
