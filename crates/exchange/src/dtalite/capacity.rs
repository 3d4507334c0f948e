//! Whether `capacity` is a lane's, as Path4GMNS reads it, or the whole link's, as osm2gmns and
//! some exports write it.

use std::collections::{HashMap, HashSet};

use wardrop_tables::fault::{Fault, Faults, counted};
use wardrop_tables::input::Table;

/// Vehicles an hour that no lane carries.
const TOO_MUCH_FOR_A_LANE: f64 = 2_800.0;
/// One reading must have this many times the links of the other on its side.
const MAJORITY: usize = 4;

/// A link of several lanes speaks for a lane's capacity if its type has the same on another number
/// of lanes. It speaks for the whole if that goes with the lanes, or is only real once shared.
/// `None` if no link speaks.
pub(super) fn is_whole(links: &Table) -> Result<Option<bool>, Fault> {
    let [kind, lanes, capacity, stated] = links.columns([
        "link_type|facility_type|link_type_name",
        "lanes|number_of_lanes",
        "capacity",
        "link_capacity|vdf_cap1",
    ]);
    let mut roads = Vec::new();
    links.each_row(&mut Faults::default(), |row| {
        let figures = row.number(lanes).zip(row.number(capacity));
        let is_real = |&(lanes, capacity): &(f64, f64)| {
            let is_placeholder = (capacity + 1.0).log10().fract() == 0.0;
            capacity > 0.0 && capacity / lanes <= TOO_MUCH_FOR_A_LANE && !is_placeholder
        };
        if let Some((lanes, capacity)) = figures.filter(is_real) {
            roads.push((row.text(kind).to_string(), lanes, capacity, row.number(stated)));
        }
    });
    // The numbers of lanes on which each type has each capacity, as written and as shared.
    let mut lanes_with: HashMap<(&str, u64, bool), HashSet<u64>> = HashMap::new();
    for (kind, lanes, capacity, _) in &roads {
        for (figure, is_shared) in [(*capacity, false), (capacity / lanes, true)] {
            lanes_with.entry((kind, figure as u64, is_shared)).or_default().insert(*lanes as u64);
        }
    }
    let (mut for_lane, mut for_link) = (0, 0);
    for (kind, lanes, capacity, stated) in roads.iter().filter(|road| road.1 > 1.0) {
        let recurs =
            |figure: f64, is_shared| lanes_with[&(&kind[..], figure as u64, is_shared)].len() > 1;
        if stated.is_some_and(|whole| (whole - capacity * lanes).abs() < 1.0) {
            for_lane += 1;
        } else if *capacity > TOO_MUCH_FOR_A_LANE {
            for_link += 1;
        } else {
            for_lane += usize::from(recurs(*capacity, false));
            for_link += usize::from(recurs(capacity / lanes, true));
        }
    }
    if for_lane.max(for_link) >= MAJORITY * for_lane.min(for_link) {
        return Ok((for_lane + for_link > 0).then_some(for_link > for_lane));
    }
    let (for_lane, for_link) = (counted(for_lane, "link"), counted(for_link, "link"));
    let cause =
        format!("it looks like a lane's on {for_lane}, and like the whole link's on {for_link}");
    let remedy = "give --capacity-per lane, or --capacity-per link";
    Err(Fault::error("which-capacity", cause, remedy).in_file(links.name()).in_column("capacity"))
}
