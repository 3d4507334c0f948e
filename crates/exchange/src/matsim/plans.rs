//! The legs by road of each person's selected plan, from `plans_v4` to `population_v6`.

use std::path::Path;

use wardrop_network::{LinkId, Network};
use wardrop_scenario::geometry::Surface;
use wardrop_scenario::is_motor_use;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::config::{ActivityEnd, Inputs};
use super::modes::{self, admits};
use super::network::{Roads, turns_from};
use super::places::Places;
use super::trips::Leg;
use super::values::{crs_in, time};
use super::vehicles::Fleet;
use super::vocabulary::{BROKEN_ROUTES, GRAMMAR, OTHER_MODES, VEHICLE_TYPES};
use crate::findings::Findings;
use crate::items::Item;

/// Metres a second as the crow flies, for a leg whose travel time the plan does not give.
const CROW_SPEED: f64 = 10.0;

pub(super) struct Reader<'a> {
    pub inputs: &'a Inputs,
    pub places: Places<'a>,
    pub fleet: &'a mut Fleet,
    pub keep_routes: bool,
    pub legs: Vec<Leg>,
}

fn is_leg(part: &Item) -> bool {
    part.name() == "leg"
}

impl Reader<'_> {
    pub fn read(&mut self, file: &Path, findings: &mut Findings) -> Result<(), Fault> {
        self.places.set_crs(&self.inputs.plans.crs);
        GRAMMAR.each_item(file, findings, &mut |item, findings| {
            if item.name() == "person" {
                limits::at_most(self.legs.len() as f64, limits::VEHICLES as f64, "legs")?;
                self.add_person(&item, findings)?;
            } else if let Some(crs) = crs_in(&item) {
                self.places.set_crs(crs);
            }
            Ok(())
        })
    }

    /// The mode of a leg that we drive. Any other leg is accounted for.
    fn road_mode<'i>(&self, part: &'i Item, findings: &mut Findings) -> Option<&'i str> {
        let mode = part.text("mode").filter(|_| is_leg(part))?;
        let is_on_roads = self.places.roads.modes.iter().any(|own| own == mode);
        let is_passed = is_on_roads && self.inputs.has_passing && !is_motor_use(mode);
        let may_be_on_roads = self.inputs.road_modes.is_none() && modes::USUAL.contains(&mode);
        if is_on_roads && !is_passed {
            return Some(mode);
        } else if is_passed || may_be_on_roads {
            findings.cannot_hold(OTHER_MODES, part);
        } else {
            findings.account.pass_over("legs by modes that take no room on the roads", 1);
        }
        None
    }

    fn add_person(&mut self, person: &Item, findings: &mut Findings) -> Result<(), Fault> {
        let id = person.required("id")?;
        let is_selected = |plan: &&Item| matches!(plan.text("selected"), Some("yes" | "true"));
        let plan = person.children("plan").filter(is_selected).last();
        let plan = plan.or(person.children("plan").next()).map_or(&[][..], Item::all_children);
        let is_part = |part: &&Item| matches!(part.name(), "act" | "activity" | "leg");
        let parts: Vec<&Item> = plan.iter().filter(is_part).collect();
        let modes: Vec<_> = parts.iter().map(|part| self.road_mode(part, findings)).collect();
        let driven = modes.iter().rposition(Option::is_some).map_or(0, |last| last + 1);

        let (mut clock, mut number) = (self.inputs.start, 0);
        for (position, part) in parts[..driven].iter().enumerate() {
            if !is_leg(part) {
                clock = self.end_of_activity(part, clock)?;
                continue;
            }
            let route = part.children("route").next();
            clock = time(part, "dep_time")?.unwrap_or(clock).max(self.inputs.start);
            if self.inputs.end.is_some_and(|end| clock >= end) {
                let rest = modes[position..].iter().flatten().count();
                findings.account.pass_over("legs after the config's endTime", rest);
                break;
            }
            if let Some(mode) = modes[position] {
                if clock > limits::HORIZON {
                    let cause =
                        format!("person {} leaves at {clock} s, past the horizon", quoted(id));
                    return Err(part.place(Fault::error("over-limit", cause, "correct the times")));
                }
                let [from, to] = self.ends(&parts, position, mode)?;
                let text = route.map_or("", |route| &route.content);
                let links = links_after(text, [from, to], mode, self.places.roads);
                if self.keep_routes && links.is_empty() && from != to && !text.is_empty() {
                    findings.cannot_hold(BROKEN_ROUTES, part);
                }
                let own = self.fleet.type_of(person, mode, route);
                let class = self.fleet.class_of(mode, own.as_deref().unwrap_or(mode));
                let class = class.or_else(|| {
                    findings.cannot_hold(VEHICLE_TYPES, part);
                    self.fleet.class_of(mode, mode)
                });
                number += 1;
                let (id, class) = (format!("{id}#{number}"), class.unwrap_or_default());
                self.legs.push(Leg { id, departure: clock, class, from, to, route: links });
            }
            let of_route = route.map_or(Ok(None), |route| time(route, "trav_time"))?;
            clock += time(part, "trav_time")?.or(of_route).unwrap_or_else(|| {
                let roads = self.places.roads;
                let ends = self.ends(&parts, position, modes[position].unwrap_or(&roads.modes[0]));
                let ends = ends.map(|ends| ends.map(|link| self.places.end_of(link)));
                let surface = Surface::of(&roads.network.crs);
                ends.map_or(0.0, |[from, to]| surface.distance(from, to) / CROW_SPEED)
            });
        }
        Ok(())
    }

    fn end_of_activity(&self, activity: &Item, start: f64) -> Result<f64, Fault> {
        let lasts = time(activity, "max_dur")?.or(time(activity, "dur")?);
        let end = match (time(activity, "end_time")?, lasts, self.inputs.activity_end) {
            (Some(end), Some(lasts), ActivityEnd::AtTheEarlier) => end.min(start + lasts),
            (Some(end), ..) => end,
            (None, ..) => start + lasts.unwrap_or(0.0),
        };
        Ok(end.max(start))
    }

    /// The first and the last link of the leg at that position.
    fn ends(&self, parts: &[&Item], position: usize, mode: &str) -> Result<[LinkId; 2], Fault> {
        let leg = parts[position];
        let before = parts[..position].iter().rev().take(8).find(|part| !is_leg(part));
        let after = parts[position..].iter().take(8).find(|part| !is_leg(part));
        let end = |attribute, activity: Option<&&Item>| {
            let named = leg.children("route").next().and_then(|route| route.text(attribute));
            match (named.and_then(|id| self.places.open_link(id, mode)), activity) {
                (Some(link), _) => Ok(link),
                (None, Some(activity)) => self.places.link(activity, mode),
                (None, None) => {
                    let cause = "the leg does not lie between two activities";
                    Err(leg.place(Fault::error("no-activity", cause, "mend the plan")))
                }
            }
        };
        Ok([end("start_link", before)?, end("end_link", after)?])
    }
}

/// A route's links after the first; none if the mode cannot drive it. The file has its links from
/// first to last, or in old versions the nodes between those two.
fn links_after(text: &str, [from, to]: [LinkId; 2], mode: &str, roads: &Roads) -> Vec<LinkId> {
    let network @ Network { nodes, links, .. } = &roads.network;
    let onward = |link| {
        let open = turns_from(network, link).iter().filter(|turn| admits(&turn.allowed_uses, mode));
        open.map(|turn| turn.to).filter(|&next| admits(&links[next].allowed_uses, mode))
    };
    let words: Vec<&str> = text.split_whitespace().collect();
    let as_links: Option<Vec<LinkId>> =
        words.iter().map(|id| roads.links.find(id).map(LinkId::new)).collect();
    let is_whole = |all: &Vec<LinkId>| {
        (all.first(), all.last()) == (Some(&from), Some(&to))
            && all.array_windows().all(|&[a, b]| onward(a).any(|next| next == b))
    };
    let as_nodes = || {
        let mut all = vec![from];
        for node in words.iter().skip(1) {
            all.push(onward(all[all.len() - 1]).find(|&next| nodes[links[next].to].id == *node)?);
        }
        all.push(to);
        Some(all).filter(is_whole)
    };
    as_links.filter(is_whole).or_else(as_nodes).map_or(Vec::new(), |all| all[1..].to_vec())
}
