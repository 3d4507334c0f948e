//! The car legs of each person's selected plan, from `plans_v4` to `population_v6`.

use std::path::Path;

use wardrop_network::keyed::Key;
use wardrop_network::{LinkId, Model, Network, Trip, Zone, ZoneId};
use wardrop_scenario::geometry::Surface;
use wardrop_tables::fault::{Fault, Faults, counted, quoted};
use wardrop_tables::input::{Element, Xml, XmlEvent};
use wardrop_tables::limits;

use super::clock::time;
use super::network::turns_from;
use super::options::Options;
use super::places::Places;

/// Metres a second as the crow flies, for a leg whose travel time the plan does not give.
const CROW_SPEED: f64 = 10.0;
/// The copies of a sampled trip leave up to this many seconds before or after it.
const COPY_SPREAD: f64 = 300.0;

pub(super) struct Leg {
    id: String,
    departure: f64,
    from: LinkId,
    to: LinkId,
    /// The links after `from`; empty if the plan has no route that joins the two.
    route: Vec<LinkId>,
}

/// An activity or a leg.
struct PlanElement {
    element: Element,
    route: Option<Element>,
    route_text: String,
}

pub(super) struct Reader<'a> {
    pub places: &'a Places<'a>,
    pub road_modes: &'a [String],
    pub options: &'a Options,
}

impl Reader<'_> {
    pub fn read(&self, file: &Path, legs: &mut Vec<Leg>, faults: &mut Faults) -> Result<(), Fault> {
        let (mut xml, mut person) = (Xml::open(file)?, String::new());
        let (mut parts, mut plans, mut is_kept) = (Vec::<PlanElement>::new(), 0, false);
        while let Some(event) = xml.next_event()? {
            match event {
                XmlEvent::Open(element) => match element.name() {
                    "person" => (person, plans) = (element.required("id")?.into(), 0),
                    "plan" => {
                        plans += 1;
                        is_kept =
                            plans == 1 || matches!(element.text("selected"), Some("yes" | "true"));
                        if is_kept {
                            parts.clear();
                        }
                    }
                    "act" | "activity" | "leg" if is_kept => {
                        parts.push(PlanElement { element, route: None, route_text: String::new() });
                    }
                    "route" if is_kept => {
                        parts.last_mut().into_iter().for_each(|s| s.route = Some(element.clone()))
                    }
                    _ => {}
                },
                XmlEvent::Close { name, text } => match (&*name, parts.last_mut()) {
                    ("route", Some(part)) if is_kept => part.route_text = text,
                    ("person", _) => {
                        let added =
                            self.add_legs(&person, &std::mem::take(&mut parts), legs, faults);
                        faults.keep(added);
                        limits::at_most(legs.len() as f64, limits::VEHICLES as f64, "car legs")?;
                    }
                    _ => {}
                },
            }
        }
        Ok(())
    }

    fn add_legs(
        &self,
        person: &str,
        parts: &[PlanElement],
        legs: &mut Vec<Leg>,
        faults: &mut Faults,
    ) -> Result<(), Fault> {
        let (places, leave_out) = (self.places, &self.options.leave_out);
        for PlanElement { element, .. } in parts.iter().filter(|part| part.element.name() == "leg")
        {
            let mode = element.text("mode").unwrap_or_default();
            if mode != "car" && self.road_modes.iter().any(|own| own == mode) {
                let cause =
                    format!("a leg by {} shares the roads, and only cars are read", quoted(mode));
                faults.add(element.place(leave_out.fault("other-modes", cause)));
            }
        }
        let is_car = |part: &PlanElement| {
            part.element.name() == "leg" && part.element.text("mode") == Some("car")
        };
        let Some(last_drive) = parts.iter().rposition(is_car) else { return Ok(()) };
        let (mut clock, mut number) = (0.0f64, 0);
        for (position, part) in parts[..=last_drive].iter().enumerate() {
            let element = &part.element;
            if element.name() != "leg" {
                let lasts = time(element, "max_dur")?.or(time(element, "dur")?);
                clock = match time(element, "end_time")? {
                    Some(end) => end.max(clock),
                    None => clock + lasts.unwrap_or(0.0),
                };
                continue;
            }
            let ends = || -> Result<[LinkId; 2], Fault> {
                let before =
                    parts[..position].iter().rev().take(8).find(|s| s.element.name() != "leg");
                let after = parts[position..].iter().take(8).find(|s| s.element.name() != "leg");
                let end = |attribute, activity: Option<&PlanElement>| {
                    let named = part.route.as_ref().and_then(|route| route.text(attribute));
                    match (named.and_then(|id| places.roads.links.find(id)), activity) {
                        (Some(link), _) => Ok(LinkId::new(link)),
                        (None, Some(activity)) => places.link(&activity.element),
                        (None, None) => {
                            let cause = "the leg does not lie between two activities";
                            Err(element.place(Fault::error("no-activity", cause, "mend the plan")))
                        }
                    }
                };
                Ok([end("start_link", before)?, end("end_link", after)?])
            };
            clock = time(element, "dep_time")?.unwrap_or(clock);
            if is_car(part) {
                let [from, to] = ends()?;
                number += 1;
                if clock <= limits::HORIZON {
                    let route = route(&part.route_text, from, to, places);
                    let is_broken = route.is_empty() && from != to && !part.route_text.is_empty();
                    if is_broken && self.options.keep_routes {
                        let cause =
                            format!("the route of person {} cannot be driven", quoted(person));
                        faults.add(element.place(leave_out.fault("broken-routes", cause)));
                    }
                    legs.push(Leg {
                        id: format!("{person}#{number}"),
                        departure: clock,
                        from,
                        to,
                        route,
                    });
                } else {
                    let cause =
                        format!("person {} leaves at {clock} s, past the horizon", quoted(person));
                    faults.add(element.place(Fault::error(
                        "over-limit",
                        cause,
                        "correct the times",
                    )));
                }
            }
            let of_route = part.route.as_ref().map(|route| time(route, "trav_time")).transpose()?;
            clock += time(element, "trav_time")?.or(of_route.flatten()).unwrap_or_else(|| {
                let surface = Surface::of(&places.roads.network.crs);
                let ends = ends().map(|ends| ends.map(|link| places.end_of(link)));
                ends.map_or(0.0, |[from, to]| surface.distance(from, to) / CROW_SPEED)
            });
        }
        Ok(())
    }
}

/// A route is its links from first to last, or in old files the nodes between those two.
fn route(text: &str, from: LinkId, to: LinkId, places: &Places<'_>) -> Vec<LinkId> {
    let network @ Network { nodes, links, .. } = &places.roads.network;
    let words: Vec<&str> = text.split_whitespace().collect();
    let as_links: Option<Vec<LinkId>> =
        words.iter().map(|id| places.roads.links.find(id).map(LinkId::new)).collect();
    let is_whole = |all: &Vec<LinkId>| {
        (all.first(), all.last()) == (Some(&from), Some(&to))
            && all.array_windows().all(|&[a, b]| turns_from(network, a).any(|next| next == b))
    };
    let as_nodes = || {
        let mut all = vec![from];
        for node in words.iter().skip(1) {
            let mut onward = turns_from(network, all[all.len() - 1]);
            all.push(onward.find(|&next| nodes[links[next].to].id == *node)?);
        }
        all.push(to);
        Some(all).filter(is_whole)
    };
    as_links.filter(is_whole).or_else(as_nodes).map_or(Vec::new(), |all| all[1..].to_vec())
}

pub(super) fn into_model(
    mut network: Network,
    legs: Vec<Leg>,
    sample: f64,
    keep_routes: bool,
    faults: &mut Faults,
) -> Result<Model, Fault> {
    limits::at_most(legs.len() as f64 / sample, limits::VEHICLES as f64, "vehicles")?;
    let mut used: Vec<LinkId> = legs.iter().flat_map(|leg| [leg.from, leg.to]).collect();
    used.sort_unstable();
    used.dedup();
    let zone_of = |link| ZoneId::new(used.partition_point(|&other| other < link));
    network.zones = (used.iter())
        .map(|&link| Zone {
            id: network.links[link].id.clone(),
            start_links: turns_from(&network, link).collect(),
            end_links: vec![link],
        })
        .collect();
    let mut model = Model { network, ..Model::default() };
    let (mut remainder, mut without_route) = (0.5, 0);
    for leg in legs {
        let copies = (remainder + 1.0 / sample).floor();
        remainder += 1.0 / sample - copies;
        without_route += usize::from(leg.route.is_empty() && leg.from != leg.to);
        for copy in 0..copies as u64 {
            let mut trip = Trip {
                id: leg.id.clone(),
                departure: leg.departure,
                origin: zone_of(leg.from),
                destination: zone_of(leg.to),
                route: if keep_routes { leg.route.clone() } else { Vec::new() },
                ..Trip::default()
            };
            if copy > 0 {
                trip.id += &format!("#{}", copy + 1);
                let shift = (2.0 * Key::new(0).with_text(&trip.id).uniform() - 1.0) * COPY_SPREAD;
                trip.departure = (leg.departure + shift.round()).clamp(0.0, limits::HORIZON);
            }
            model.demand.trips.push(trip);
        }
    }
    if sample != 1.0 {
        let cause =
            format!("the plans are a sample of {sample}, so each leg is {:.1} trips", 1.0 / sample);
        faults.add(Fault::note("sample", cause));
    }
    if keep_routes && without_route > 0 {
        let cause =
            format!("{} without a whole route will choose one", counted(without_route, "leg"));
        faults.add(Fault::note("no-route", cause));
    }
    Ok(model)
}
