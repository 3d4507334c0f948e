//! Vehicles, trips and flows, with the routes, zones and stops that they name. Each vehicle
//! becomes a single trip.

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::keyed::Key;
use wardrop_network::{ClassId, Dwell, Graph, LinkId, Model, Stop, Trip, Zone, ZoneId};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::config::Config;
use super::items::Item;
use super::net::RoadIds;
use super::omissions::{Findings, Omission};
use super::types::{DEFAULT_TYPE, Types, draw};
use super::{departures, others, via};

/// What becomes of the routes that SUMO's vehicles come with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routes {
    /// Only the two ends are kept, except for buses and vehicles that stop on the way.
    Free,
    Kept,
}

/// Metres. Trips that start and end this near to their edges' ends, on average, are as good as
/// ours, which take those edges whole: they differ by some ten seconds.
const JUNCTION_REACH: f64 = 150.0;

/// A trip whose route is to be found or checked once the classes are known.
struct Pending {
    trip: usize,
    via: Vec<LinkId>,
    /// Holds the file and the line.
    place: Fault,
}

pub struct DemandReader<'a> {
    model: &'a mut Model,
    config: &'a Config,
    ids: &'a RoadIds,
    types: &'a Types,
    keep: Routes,
    /// By the id of a route or a distribution, with weights. A route is only read when a road
    /// vehicle takes it, because it may run on rails.
    routes: FxHashMap<String, Vec<(Item, f64)>>,
    /// By kind (`edge`, `taz` or `junction`) and id.
    zones: FxHashMap<(&'static str, String), ZoneId>,
    zone_names: FxHashSet<String>,
    /// `None` for one that is not on a road.
    stops: FxHashMap<String, Option<usize>>,
    pending: Vec<Pending>,
    /// The part of a vehicle that the configuration's `scale` still owes.
    owed: f64,
    /// Of all vehicles, in metres.
    undriven: f64,
}

impl<'a> DemandReader<'a> {
    pub fn new(
        model: &'a mut Model,
        config: &'a Config,
        ids: &'a RoadIds,
        types: &'a Types,
        keep: Routes,
    ) -> Self {
        DemandReader {
            model,
            config,
            ids,
            types,
            keep,
            routes: FxHashMap::default(),
            zones: FxHashMap::default(),
            zone_names: FxHashSet::default(),
            stops: FxHashMap::default(),
            pending: Vec::new(),
            owed: 0.5,
            undriven: 0.0,
        }
    }

    pub fn add(&mut self, item: &Item, findings: &mut Findings) -> Result<(), Fault> {
        match item.name() {
            "vehicle" | "trip" | "flow" => self.add_vehicles(item, None, findings)?,
            "interval" => {
                for flow in item.children("flow") {
                    self.add_vehicles(flow, Some(item), findings)?;
                }
            }
            "route" | "routeDistribution" => {
                let choices = self.route_choices(item)?;
                for route in item.children("route").filter(|route| route.text("edges").is_some()) {
                    self.routes
                        .extend(route.text("id").map(|id| (id.into(), vec![(route.clone(), 1.0)])));
                }
                self.routes.insert(item.required("id")?.into(), choices);
            }
            "taz" => self.add_taz(item)?,
            "busStop" | "trainStop" | "containerStop" | "chargingStation" | "parkingArea" => {
                let id = item.required("id")?;
                let stop = self.add_stop(item, id, item.name() == "parkingArea")?;
                self.stops.insert(id.into(), stop);
            }
            "person" | "personFlow" => others::add_person(item, self.ids, findings),
            "container" | "containerFlow" => findings.pass_over("containers", 1),
            "rerouter" => findings.omit(Omission::REROUTERS, item),
            "variableSpeedSign" => findings.omit(Omission::SPEED_SIGNS, item),
            "calibrator"
                if item.children("flow").next().is_some() || item.text("file").is_some() =>
            {
                findings.omit(Omission::CALIBRATORS, item);
            }
            name if name.ends_with("Detector")
                || matches!(name, "inductionLoop" | "calibrator") =>
            {
                findings.pass_over("detectors", 1)
            }
            _ => {}
        }
        Ok(())
    }

    fn route_choices(&self, item: &Item) -> Result<Vec<(Item, f64)>, Fault> {
        if item.name() == "route" {
            return Ok(vec![(item.clone(), 1.0)]);
        }
        let named = |id: &str, item: &Item, attribute: &str| match self.routes.get(id) {
            Some(known) => Ok(known[0].0.clone()),
            None => Err(item.unknown(attribute, "route", id)),
        };
        let mut choices = Vec::new();
        let mut weights = item.list("probabilities").map(|weight| weight.parse().ok());
        for id in item.list("routes") {
            choices.push((named(id, item, "routes")?, weights.next().flatten().unwrap_or(1.0)));
        }
        for route in item.children("route") {
            let own =
                route.text("refId").map_or(Ok(route.clone()), |id| named(id, route, "refId"))?;
            choices.push((own, route.amount("probability")?.unwrap_or(1.0)));
        }
        if choices.is_empty() {
            let cause = "the distribution has no route".into();
            return Err(item.error("empty-distribution", "routes", cause, "add one"));
        }
        Ok(choices)
    }

    fn add_vehicles(
        &mut self,
        item: &Item,
        interval: Option<&Item>,
        findings: &mut Findings,
    ) -> Result<(), Fault> {
        let id = item.required("id")?;
        let is_flow = item.name() == "flow";
        let scale = self.config.scale;
        let room = limits::VEHICLES.saturating_sub(self.model.demand.trips.len());
        let departures = match item.text(if is_flow { "begin" } else { "depart" }) {
            Some("triggered" | "containerTriggered" | "split") => {
                findings.omit(Omission::TRIGGERED, item);
                return Ok(());
            }
            _ if is_flow => departures::of_flow(item, interval, self.config, room)?,
            Some("begin" | "now") => vec![self.config.begin],
            _ => vec![item.time("depart")?.map_or_else(|| item.required_number("depart"), Ok)?],
        };
        limits::at_most(departures.len() as f64 * scale, room as f64, "more vehicles")
            .map_err(|f| item.place(f))?;
        let own_route = item.children("route").chain(item.children("routeDistribution")).next();
        let own_route = own_route.map(|route| self.route_choices(route)).transpose()?;
        for (number, departure) in departures.into_iter().enumerate() {
            if departure < self.config.begin || self.config.end.is_some_and(|end| departure > end) {
                findings.pass_over("vehicles outside the configuration's begin and end", 1);
                continue;
            }
            limits::at_most(departure, limits::HORIZON, "seconds before this departure")
                .map_err(|f| item.place(f))?;
            let id = if is_flow { format!("{id}.{number}") } else { id.into() };
            let copies = (self.owed + scale).floor();
            self.owed += scale - copies;
            for copy in 0..copies as usize {
                let id = if copy == 0 { id.clone() } else { format!("{id}.{copy}") };
                self.add_trip(
                    item,
                    Trip { id, departure, ..Trip::default() },
                    own_route.as_deref(),
                    findings,
                )?;
            }
        }
        Ok(())
    }

    fn add_trip(
        &mut self,
        item: &Item,
        mut trip: Trip,
        own_route: Option<&[(Item, f64)]>,
        findings: &mut Findings,
    ) -> Result<(), Fault> {
        let key = Key::new(0).with_text(&trip.id);
        let type_id = item.text("type").unwrap_or(DEFAULT_TYPE);
        let own_type = self.types.draw(type_id, key.with(1));
        let own_type = own_type.ok_or_else(|| item.unknown("type", "vehicle type", type_id))?;
        let choices = match item.text("route") {
            Some(id) => {
                Some(&self.routes.get(id).ok_or_else(|| item.unknown("route", "route", id))?[..])
            }
            None => own_route,
        };
        let route = choices.map(|choices| draw(choices, key.with(2)).clone());
        if let Some(mode) = self.types.all[own_type].other_mode() {
            others::add_vehicle(item, route.as_ref(), mode, self.ids, findings);
            return Ok(());
        } else if !self.types.all[own_type].has_usual_driver {
            findings.omit(Omission::DRIVERS, item);
        }
        trip.class = ClassId::new(own_type);
        for stop in route.iter().chain([item]).flat_map(|owner| owner.children("stop")) {
            trip.dwells.extend(self.dwell(stop, findings)?);
        }
        let mut via = Vec::new();
        if let Some(route) = &route {
            let links = self.links(route, "edges")?;
            let (Some(&first), Some(&last)) = (links.first(), links.last()) else {
                return Err(route.error(
                    "empty-route",
                    "edges",
                    "the route has no edge".into(),
                    "list its edges",
                ));
            };
            (trip.origin, trip.destination) = (self.edge_zone(first), self.edge_zone(last));
            let is_bus =
                item.text("line").is_some() || self.types.all[own_type].vehicle_class == "bus";
            if self.keep == Routes::Kept || is_bus || !trip.dwells.is_empty() || first == last {
                trip.route = links;
            }
        } else {
            via = self.links(item, "via")?;
            if via.is_empty() {
                via.extend(
                    trip.dwells.iter().map(|dwell| self.model.network.stops[dwell.stop].link),
                );
            }
            trip.origin = self.end_zone(item, ["from", "fromTaz", "fromJunction"], via.first())?;
            trip.destination = self.end_zone(item, ["to", "toTaz", "toJunction"], via.last())?;
            // A trip along one edge does drive, unlike one within a zone.
            if via.is_empty() && item.text("from").is_some() && trip.origin == trip.destination {
                via = self.links(item, "from")?;
            }
        }
        let undriven = self.undriven(item, &trip);
        self.undriven += undriven;
        if undriven > JUNCTION_REACH {
            findings.omit(Omission::POSITIONS, item);
        }
        let trips = &mut self.model.demand.trips;
        if !(trip.route.is_empty() && via.is_empty()) {
            self.pending.push(Pending {
                trip: trips.len(),
                via,
                place: item.place(Fault::note("", "")),
            });
        }
        trips.push(trip);
        Ok(())
    }

    /// The metres of its first and last edge that a vehicle skips in SUMO, and drives here.
    fn undriven(&self, item: &Item, trip: &Trip) -> f64 {
        let network = &self.model.network;
        let place = |attribute: &str, links: &[LinkId]| {
            let length = network.links[*links.first()?].length;
            let position: f64 = match item.text(attribute)? {
                "random" | "random_free" | "center" => length / 2.0,
                text => text.trim().parse().ok().filter(|at: &f64| at.is_finite())?,
            };
            let before = if position < 0.0 { length + position } else { position };
            Some([before, length - before].map(|metres| metres.clamp(0.0, length)))
        };
        let start = place("departPos", &network.zones[trip.origin].start_links);
        let end = place("arrivalPos", &network.zones[trip.destination].end_links);
        start.map_or(0.0, |[before, _]| before) + end.map_or(0.0, |[_, after]| after)
    }

    fn links(&self, item: &Item, attribute: &str) -> Result<Vec<LinkId>, Fault> {
        let link = |id: &str| match self.ids.edges.get(id) {
            Some(&Some(link)) => Ok(link),
            Some(None) => {
                let cause = format!("the edge {} has no lane for a road vehicle", quoted(id));
                Err(item.error("closed-edge", attribute, cause, "use another edge, or open a lane"))
            }
            None => Err(item.unknown(attribute, "edge", id)),
        };
        item.list(attribute).map(link).collect()
    }

    fn end_zone(
        &mut self,
        item: &Item,
        [edge, taz, junction]: [&str; 3],
        passed: Option<&LinkId>,
    ) -> Result<ZoneId, Fault> {
        if let Some(&link) = self.links(item, edge)?.first() {
            return Ok(self.edge_zone(link));
        }
        if let Some(id) = item.text(taz) {
            let known = self.zones.get(&("taz", id.into()));
            return known.copied().ok_or_else(|| item.unknown(taz, "zone", id));
        }
        if let Some(id) = item.text(junction) {
            let node = *self
                .ids
                .junctions
                .get(id)
                .ok_or_else(|| item.unknown(junction, "junction", id))?;
            return Ok(self.zone("junction", id, |model| {
                let links = &model.network.links;
                let all = LinkId::all(links.len());
                let leaving = all.clone().filter(|&link| links[link].from == node).collect();
                (leaving, all.filter(|&link| links[link].to == node).collect())
            }));
        }
        passed.map(|&link| self.edge_zone(link)).ok_or_else(|| {
            let cause = format!("<{}> has neither a route nor {edge}", item.name());
            item.error("missing-attribute", edge, cause, "add one of them")
        })
    }

    fn edge_zone(&mut self, link: LinkId) -> ZoneId {
        let id = self.model.network.links[link].id.clone();
        self.zone("edge", &id, |_| (vec![link], vec![link]))
    }

    fn add_taz(&mut self, item: &Item) -> Result<(), Fault> {
        let links = |kind: &str| -> Result<Vec<LinkId>, Fault> {
            let own = item.children(kind).filter(|edge| edge.number("weight") != Ok(Some(0.0)));
            let ids = item.list("edges").chain(own.filter_map(|edge| edge.text("id")));
            let known = ids
                .map(|id| self.ids.edges.get(id).ok_or_else(|| item.unknown("edges", "edge", id)));
            let mut links: Vec<LinkId> =
                known.filter_map(|link| link.copied().transpose()).collect::<Result<_, _>>()?;
            links.sort_unstable();
            links.dedup();
            Ok(links)
        };
        let links = (links("tazSource")?, links("tazSink")?);
        self.zone("taz", item.required("id")?, |_| links);
        Ok(())
    }

    /// `links` gives the start and end links of a zone that is new. Where an edge, a junction and
    /// a zone share an id, the later ones are named after their kind too.
    fn zone(
        &mut self,
        kind: &'static str,
        id: &str,
        links: impl FnOnce(&Model) -> (Vec<LinkId>, Vec<LinkId>),
    ) -> ZoneId {
        *self.zones.entry((kind, id.into())).or_insert_with(|| {
            let (start_links, end_links) = links(self.model);
            let id =
                if self.zone_names.insert(id.into()) { id.into() } else { format!("{kind} {id}") };
            let zones = &mut self.model.network.zones;
            zones.push(Zone { id, start_links, end_links });
            ZoneId::new(zones.len() - 1)
        })
    }

    fn add_stop(&mut self, item: &Item, id: &str, bay: bool) -> Result<Option<usize>, Fault> {
        let link = match item.text("edge") {
            Some(_) => self.links(item, "edge")?.pop(),
            None => {
                let lane = item.required("lane")?;
                self.ids
                    .lanes
                    .get(lane)
                    .ok_or_else(|| item.unknown("lane", "lane", lane))?
                    .map(|lane| lane.0)
            }
        };
        let Some(link) = link else { return Ok(None) };
        let network = &mut self.model.network;
        let length = network.links[link].length;
        let end = item.number("endPos")?.unwrap_or(length);
        let position = if end < 0.0 { length + end } else { end }.clamp(0.0, length);
        network.stops.push(Stop { id: id.into(), link, position, bay });
        Ok(Some(network.stops.len() - 1))
    }

    fn dwell(&mut self, stop: &Item, findings: &mut Findings) -> Result<Option<Dwell>, Fault> {
        let kinds = ["busStop", "trainStop", "containerStop", "chargingStation", "parkingArea"];
        let named = kinds.iter().find_map(|&kind| Some((kind, stop.text(kind)?)));
        let bay = stop.is_set("parking");
        let place = match named {
            Some((kind, id)) => {
                *self.stops.get(id).ok_or_else(|| stop.unknown(kind, "stop", id))?
            }
            None => {
                let road = stop.text("edge").map_or_else(|| stop.required("lane"), Ok)?;
                let at = stop.text("endPos").unwrap_or("end");
                let id = format!("{road} at {at}{}", if bay { " in a bay" } else { "" });
                match self.stops.get(&id) {
                    Some(&known) => known,
                    None => {
                        let place = self.add_stop(stop, &id, bay)?;
                        *self.stops.entry(id).or_insert(place)
                    }
                }
            }
        };
        if stop.text("until").is_some() {
            findings.omit(Omission::TIMETABLES, stop);
        }
        if place.is_none() {
            findings.omit(Omission::STOPS_OFF_ROAD, stop);
        }
        let seconds = stop.time("duration")?.unwrap_or(0.0).clamp(0.0, limits::HORIZON);
        Ok(place.map(|stop| {
            self.model.network.stops[stop].bay |= bay;
            Dwell { stop, seconds }
        }))
    }

    /// Makes the classes, and with them finds and checks the fixed routes.
    pub fn finish(self, findings: &mut Findings) {
        let DemandReader { model, types, pending, undriven, .. } = self;
        if undriven <= JUNCTION_REACH * model.demand.trips.len() as f64 {
            findings.excuse(Omission::POSITIONS);
        }
        let fastest = model.network.links.iter().map(|link| link.free_speed).fold(0.0, f64::max);
        let classes = types.make_classes(&mut model.demand.trips, fastest);
        if !classes.is_empty() {
            model.settings.classes = classes;
        }
        let graph = match Graph::new(model) {
            Ok(graph) => graph,
            Err(error) => return findings.faults.add(Fault::error("unloadable", error.0, "")),
        };
        let mut router = via::Router::new(&graph, model.network.links.len());
        for Pending { trip, via, place } in pending {
            let trip = &mut model.demand.trips[trip];
            let name = |link: &LinkId| quoted(&model.network.links[*link].id);
            let obstacle = if trip.route.is_empty() {
                let ends = &model.network.zones[trip.destination].end_links;
                let found = router.route(trip.class, graph.start_links(trip.origin), &via, ends);
                trip.route = found.unwrap_or_default();
                let names = || via.iter().map(name).collect::<Vec<_>>().join(", ");
                trip.route.is_empty().then(|| format!("has no route by way of {}", names()))
            } else {
                graph.path_along(&trip.route, trip.class).err().map(|step| {
                    match &trip.route[step..] {
                        [from, to, ..] => {
                            format!("has no turn from {} to {}", name(from), name(to))
                        }
                        rest => format!("may not use {}", name(&rest[0])),
                    }
                })
            };
            findings.faults.extend(obstacle.map(|obstacle| {
                let cause = format!("the vehicle {} {obstacle}", quoted(&trip.id));
                let remedy = "mend its route, or connect the edges for its class";
                let file = place.file.as_deref().unwrap_or_default();
                Fault::error("broken-route", cause, remedy).in_file(file).at_line(place.line)
            }));
        }
    }
}
