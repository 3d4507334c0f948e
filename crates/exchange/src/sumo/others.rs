//! Persons, and vehicles that are no road traffic. They are not imported, which is only right
//! where they never meet a car.

use super::items::Item;
use super::net::RoadIds;
use super::omissions::{Findings, Omission};
use super::types::Mode;

pub fn add_person(person: &Item, ids: &RoadIds, findings: &mut Findings) {
    let may_drive = |trip: &Item| {
        trip.text("vTypes").is_some() || trip.list("modes").any(|m| m == "car" || m == "taxi")
    };
    let trips = || person.children("personTrip");
    if trips().any(may_drive) || trips().next().is_some() && may_drive(person) {
        findings.omit(Omission::PERSON_TRIPS, person);
    } else if ids.has_crossings && trips().chain(person.children("walk")).next().is_some() {
        findings.omit(Omission::PEDESTRIANS, person);
    } else {
        let is_flow = person.name() == "personFlow";
        findings.pass_over(if is_flow { "flows of pedestrians" } else { "pedestrians" }, 1);
    }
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
    let (meets_cars, omission, things) = match mode {
        Mode::Foot => (ids.has_crossings, Omission::PEDESTRIANS, "pedestrians"),
        Mode::Cycle => (may_be_on_road, Omission::CYCLISTS, "cyclists"),
        Mode::Rail => (on_road || ids.has_level_crossings, Omission::RAIL, "trains and trams"),
        Mode::Other => (on_road, Omission::OTHER_VEHICLES, "vehicles of other modes"),
    };
    if meets_cars { findings.omit(omission, vehicle) } else { findings.pass_over(things, 1) }
}
