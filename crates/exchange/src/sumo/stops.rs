//! The places where vehicles stop, and how long they dwell there.

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::{Dwell, LinkId, Network, Stop};
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

use super::drivers;
use super::map::{Map, to_centimetres};
use super::road_ids::RoadIds;
use super::vocabulary::{STOPS_OFF_ROAD, TIMETABLES, TRIGGERED};
use super::xml::is_true;
use crate::findings::Findings;
use crate::items::Item;

/// The elements that define a place, and the attributes that name one.
pub const KINDS: [&str; 5] =
    ["busStop", "trainStop", "containerStop", "chargingStation", "parkingArea"];

pub struct Stops<'a> {
    ids: &'a RoadIds,
    /// By kind and id; `None` for one that is not on a road.
    known: FxHashMap<(&'static str, String), Option<usize>>,
    names: FxHashSet<String>,
}

/// A train's stop is a bus's under another name.
fn kind_of(name: &str) -> &'static str {
    KINDS.into_iter().find(|&kind| kind == name && kind != "trainStop").unwrap_or("busStop")
}

/// Metres from the upstream end. SUMO counts a negative place from the other.
fn position(item: &Item, attribute: &str, length: f64) -> Result<Option<f64>, Fault> {
    let along = |at: f64| if at < 0.0 { length + at } else { at }.clamp(0.0, length);
    Ok(item.number(attribute)?.map(along))
}

impl<'a> Stops<'a> {
    pub fn new(ids: &'a RoadIds) -> Self {
        Stops { ids, known: FxHashMap::default(), names: FxHashSet::default() }
    }

    pub fn add(&mut self, network: &mut Network, item: &Item) -> Result<(), Fault> {
        let key = (kind_of(item.name()), item.required("id")?.into());
        let bay = item.name() == "parkingArea" && !item.is_set("onRoad");
        self.place(network, item, key, self.link_of(item)?, bay).map(drop)
    }

    /// The place that an attribute of the item names, if it has such an attribute.
    pub fn named_by(&self, item: &Item) -> Result<Option<Option<usize>>, Fault> {
        let named = KINDS.into_iter().find_map(|kind| Some((kind, item.text(kind)?)));
        let find = |(kind, id): (&str, &str)| {
            let known = self.known.get(&(kind_of(kind), id.into()));
            known.copied().ok_or_else(|| item.unknown(kind, "stop", id))
        };
        named.map(find).transpose()
    }

    fn link_of(&self, item: &Item) -> Result<Option<LinkId>, Fault> {
        if let Some(edge) = item.text("edge") {
            return self.ids.link(item, "edge", edge);
        }
        let lane = item.required("lane")?;
        let known = self.ids.lanes.get(lane).ok_or_else(|| item.unknown("lane", "lane", lane))?;
        Ok(known.map(|lane| lane.0))
    }

    fn place(
        &mut self,
        network: &mut Network,
        item: &Item,
        key: (&'static str, String),
        link: Option<LinkId>,
        bay: bool,
    ) -> Result<Option<usize>, Fault> {
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if let Some(link) = link {
            let (length, (kind, id)) = (network.links[link].length, &key);
            let position = position(item, "endPos", length)?.unwrap_or(length);
            let id =
                if self.names.insert(id.clone()) { id.clone() } else { format!("{kind} {id}") };
            network.stops.push(Stop { id, link, position, bay });
        }
        Ok(*self.known.entry(key).or_insert(link.map(|_| network.stops.len() - 1)))
    }

    /// Several, if the vehicle stays longer than one dwell may last.
    pub fn dwells(
        &mut self,
        network: &mut Network,
        (map, vehicle_class): (&Map, &str),
        stop: &Item,
        findings: &mut Findings,
    ) -> Result<Vec<Dwell>, Fault> {
        let bay = stop.is_set("parking");
        let both =
            |[x, y]: [&'static str; 2]| Some((x, format!("{},{}", stop.text(x)?, stop.text(y)?)));
        let place = match (self.named_by(stop)?, both(["lon", "lat"]).or_else(|| both(["x", "y"])))
        {
            (Some(place), _) => place,
            (None, coordinates) => {
                let (link, name) = match &coordinates {
                    Some((x, at)) => (map.link_at(network, vehicle_class, (stop, x, at))?, &at[..]),
                    None => {
                        (self.link_of(stop)?, stop.text("edge").or(stop.text("lane")).unwrap_or(""))
                    }
                };
                let at = stop.text("endPos").unwrap_or("end");
                let id = format!("{name} at {at}{}", if bay { " in a bay" } else { "" });
                self.place(network, stop, ("stop", id), link, bay)?
            }
        };
        if stop.text("until").is_some() {
            findings.cannot_hold(TIMETABLES, stop);
        }
        if waits_for_a_load(stop) {
            findings.cannot_hold(TRIGGERED, stop);
        }
        let Some(place) = place else {
            findings.cannot_hold(STOPS_OFF_ROAD, stop);
            return Ok(Vec::new());
        };
        network.stops[place].bay |= bay;
        let seconds = match stop.amount("speed")?.filter(|&speed| speed > 0.0) {
            Some(speed) => time_lost(network, &network.stops[place], stop, speed)?,
            None => stop.time("duration")?.unwrap_or(0.0),
        };
        let seconds = seconds.clamp(0.0, limits::HORIZON);
        let parts = (seconds / limits::DELAY).ceil().max(1.0);
        Ok(vec![Dwell { stop: place, seconds: seconds / parts }; parts as usize])
    }
}

fn waits_for_a_load(stop: &Item) -> bool {
    let is_load = |word: &str| is_true(word) || matches!(word, "person" | "container" | "join");
    ["triggered", "containerTriggered", "onDemand"].iter().any(|name| stop.list(name).any(is_load))
        || ["expected", "expectedContainers", "join"].iter().any(|n| stop.list(n).next().is_some())
}

/// At a waypoint, which a vehicle passes at `speed` from its start to its end.
fn time_lost(network: &Network, place: &Stop, waypoint: &Item, speed: f64) -> Result<f64, Fault> {
    let link = &network.links[place.link];
    let start = position(waypoint, "startPos", link.length)?.unwrap_or(place.position);
    let pace = 1.0 / drivers::dawdling_below(speed) - 1.0 / link.free_speed;
    Ok(to_centimetres((place.position - start).max(0.0) * pace.max(0.0)))
}
