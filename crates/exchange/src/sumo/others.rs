//! Persons, and vehicles that are no road traffic. But for a person's own car they are not
//! imported, which is only right where they never meet a car.

use rustc_hash::FxHashMap;

use super::road_ids::RoadIds;
use super::types::{DEFAULT_TYPE, Mode};
use super::vocabulary::{CYCLISTS, OTHER_VEHICLES, PEDESTRIANS, PERSON_TRIPS, RAIL};
use crate::findings::Findings;
use crate::items::Item;

/// By a vehicle's id: when a person starts the day by getting into it.
#[derive(Default)]
pub struct Boardings(FxHashMap<String, f64>);

fn stages(person: &Item) -> impl Iterator<Item = &Item> {
    person.all_children().iter().filter(|child| child.name() != "param")
}

impl Boardings {
    pub fn add(&mut self, person: &Item) {
        let ride = stages(person).next().filter(|stage| stage.name() == "ride");
        // The departure of a person who starts on board is a word.
        if let (Some(line), Ok(Some(time))) =
            (ride.and_then(|r| r.text("lines")), person.time("depart"))
        {
            self.0.entry(line.into()).or_insert(time);
        }
    }

    pub fn of(&self, vehicle: &str) -> Option<f64> {
        self.0.get(vehicle).copied()
    }
}

/// Accounts for a person's stages. Gives the first, with its type of vehicle, if that is a drive.
pub fn add_person<'a>(
    person: &'a Item,
    ids: &RoadIds,
    findings: &mut Findings,
) -> Option<(&'a Item, &'a str)> {
    let (mut drive, mut unheld) = (None, None);
    for (position, stage) in stages(person).enumerate() {
        let words = |name| stage.text(name).or(person.text(name)).unwrap_or("").split_whitespace();
        let (modes, types): (Vec<&str>, Vec<&str>) =
            (words("modes").collect(), words("vTypes").collect());
        let may_drive = !types.is_empty() || modes.iter().any(|&m| m == "car" || m == "taxi");
        match (stage.name(), &modes[..], &types[..]) {
            ("personTrip", ["car"], []) if position == 0 => drive = Some((stage, DEFAULT_TYPE)),
            ("personTrip", [] | ["car"], &[own]) if position == 0 => drive = Some((stage, own)),
            ("personTrip", ..) if may_drive => unheld = Some(PERSON_TRIPS),
            ("ride", ..) if stage.list("lines").any(|line| line.starts_with("taxi")) => {
                unheld = Some(PERSON_TRIPS);
            }
            ("personTrip", ..) if modes.contains(&"bicycle") => unheld = unheld.or(Some(CYCLISTS)),
            ("personTrip" | "walk", ..) if ids.has_crossings => {
                unheld = unheld.or(Some(PEDESTRIANS))
            }
            _ => {}
        }
    }
    let things = if person.name() == "personFlow" { "flows of pedestrians" } else { "pedestrians" };
    match unheld {
        Some(kind) => findings.cannot_hold(kind, person),
        None => findings.account.pass_over(things, usize::from(drive.is_none())),
    }
    drive
}

pub fn add_vehicle(
    vehicle: &Item,
    route: Option<&Item>,
    mode: Mode,
    ids: &RoadIds,
    findings: &mut Findings,
) {
    let ends = ["from", "via", "to"].into_iter().flat_map(|attribute| vehicle.list(attribute));
    let mut edges = route.into_iter().flat_map(|route| route.list("edges")).chain(ends);
    let on_road = edges.any(|id| matches!(ids.edges.get(id), Some(Some(_))));
    // Between the ends of a trip, a cyclist may take any road.
    let may_be_on_road = on_road || route.is_none();
    let (meets_cars, kind, things) = match mode {
        Mode::Foot => (ids.has_crossings, PEDESTRIANS, "pedestrians"),
        Mode::Cycle => (may_be_on_road, CYCLISTS, "cyclists"),
        Mode::Rail => (on_road || ids.has_level_crossings, RAIL, "trains and trams"),
        Mode::Other => (on_road, OTHER_VEHICLES, "vehicles of other modes"),
    };
    if meets_cars {
        findings.cannot_hold(kind, vehicle);
    } else {
        findings.account.pass_over(things, 1);
    }
}
