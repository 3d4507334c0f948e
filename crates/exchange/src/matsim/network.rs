//! MATSim's `network.xml`.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use wardrop_network::{Lane, Link, LinkId, Movement, Network, Node, NodeId, Point, Uses};
use wardrop_scenario::closed;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::Ids;
use wardrop_tables::limits;

use super::config::Inputs;
use super::crs::usual_name;
use super::modes::{self, admits, use_of};
use super::values::{attribute, crs_in, time};
use super::vocabulary::{GRAMMAR, LONG_RESTRICTIONS};
use crate::findings::Findings;
use crate::items::Item;

/// Vehicles an hour. A "lane" with more than the first stands for several of the second.
const MOST_A_LANE: f64 = 3_000.0;
const USUAL_A_LANE: f64 = 2_000.0;
/// Metres a second, for a link whose speed is infinite.
pub(super) const TOP_SPEED: f64 = 100.0;
/// Metres of lane for a car, unless the network says otherwise.
const CELL: f64 = 7.5;
/// Five turns off each link is already a dense network.
const MAX_TURNS: usize = 5 * limits::LINKS;

/// A link that carries no road traffic.
pub(super) struct Closed {
    middle: Point,
    /// Whether only a capacity of 0 closes it.
    pub is_road: bool,
}

#[derive(Default)]
pub(super) struct Roads {
    pub network: Network,
    pub links: Ids,
    pub closed: BTreeMap<String, Closed>,
    /// Those that take up room on the roads; never empty.
    pub modes: Vec<String>,
    pub modes_with_links: Vec<String>,
    pub car_length: f64,
}

struct Reader {
    roads: Roads,
    nodes: Ids,
    /// The seconds that a link's capacity is given for.
    capacity_period: f64,
    capacity_factor: f64,
    /// By pair of link ids: the modes that may not turn there.
    banned: FxHashMap<(String, String), Vec<String>>,
}

pub(super) fn read(
    file: &Path,
    inputs: &Inputs,
    capacity_factor: f64,
    findings: &mut Findings,
) -> Result<Roads, Fault> {
    let modes = inputs.road_modes.clone().unwrap_or(modes::USUAL.map(String::from).into());
    let mut roads = Roads { modes, car_length: CELL, ..Roads::default() };
    roads.network.crs = usual_name(&inputs.networks.crs);
    let (nodes, banned) = Default::default();
    let mut reader = Reader { roads, nodes, capacity_period: 3_600.0, capacity_factor, banned };
    GRAMMAR.each_item(file, findings, &mut |item, findings| {
        reader.add(&item, findings).map_err(|fault| item.place(fault))
    })?;
    if reader.roads.network.links.is_empty() && !findings.faults.has_errors() {
        let cause = format!("no link is open to the mode {}", quoted(&reader.roads.modes[0]));
        return Err(Fault::error("no-roads", cause, "check the links' modes").in_file(file));
    }
    reader.settle_modes(inputs.road_modes.is_some());
    reader.finish().map_err(|fault| fault.in_file(file))
}

/// In a network that [`read`] made.
pub(super) fn turns_from(network: &Network, link: LinkId) -> &[Movement] {
    let later = &network.movements[network.movements.partition_point(|turn| turn.from < link)..];
    &later[..later.partition_point(|turn| turn.from == link)]
}

fn repeated(item: &Item, id: &str) -> Fault {
    let cause = format!("there are two {}s {}", item.name(), quoted(id));
    Fault::error("repeated-id", cause, "give each its own id")
}

/// One that may be infinite is cut to `most`.
fn figure(link: &Item, attribute: &str, least: f64, most: f64) -> Result<f64, Fault> {
    match link.text(attribute) {
        Some("Infinity") => Ok(most),
        _ => Ok(link.required_within(attribute, least..=f64::MAX)?.min(most)),
    }
}

impl Roads {
    fn middle(&self, ends: [NodeId; 2]) -> Point {
        let [a, b] = ends.map(|end| self.network.nodes[end].position.unwrap_or_default());
        Point { x: a.x.midpoint(b.x), y: a.y.midpoint(b.y) }
    }

    /// Of any link in the file.
    pub fn middle_of(&self, id: &str) -> Option<Point> {
        let road = self.links.find(id).map(|link| &self.network.links[link]);
        road.map(|link| self.middle([link.from, link.to])).or(self.closed.get(id).map(|c| c.middle))
    }
}

impl Reader {
    fn add(&mut self, item: &Item, findings: &mut Findings) -> Result<(), Fault> {
        let network = &mut self.roads.network;
        match item.name() {
            "network" => network.name = item.text("name").unwrap_or_default().into(),
            "node" => self.add_node(item)?,
            "link" => self.add_link(item, findings)?,
            "links" => {
                let period = time(item, "capperiod")?.filter(|&period| period > 0.0);
                self.capacity_period = period.unwrap_or(3_600.0);
                self.roads.car_length = item.amount("effectivecellsize")?.unwrap_or(CELL);
            }
            _ => crs_in(item).into_iter().for_each(|crs| network.crs = usual_name(crs)),
        }
        Ok(())
    }

    fn add_node(&mut self, item: &Item) -> Result<(), Fault> {
        let (id, nodes) = (item.required("id")?, &mut self.roads.network.nodes);
        let [x, y] = ["x", "y"].map(|axis| item.required_within(axis, -1e12..=1e12));
        let position = Some(Point { x: x?, y: y? });
        self.nodes.insert(id, nodes.len()).map_err(|_| repeated(item, id))?;
        nodes.push(Node { id: id.into(), position, ..Node::default() });
        Ok(())
    }

    fn node(&self, item: &Item, end: &str) -> Result<NodeId, Fault> {
        let id = item.required(end)?;
        self.nodes.find(id).map(NodeId::new).ok_or_else(|| item.unknown(end, "node", id))
    }

    fn add_link(&mut self, item: &Item, findings: &mut Findings) -> Result<(), Fault> {
        let id = item.required("id")?;
        let (from, to) = (self.node(item, "from")?, self.node(item, "to")?);
        let listed = || item.text("modes").unwrap_or("car").split(',').map(str::trim);
        let open = self.roads.modes.iter().filter(|mode| listed().any(|own| own == *mode));
        let allowed_uses = Uses(open.map(|mode| use_of(mode)).collect());
        let is_road = !allowed_uses.0.is_empty();
        let capacity = if is_road { figure(item, "capacity", 0.0, limits::CAPACITY)? } else { 0.0 };
        let capacity = capacity * 3_600.0 / self.capacity_period;
        let capacity = (capacity * self.capacity_factor).min(limits::CAPACITY);
        if capacity == 0.0 {
            let middle = self.roads.middle([from, to]);
            self.roads.closed.insert(id.into(), Closed { middle, is_road });
            findings.account.pass_over("links that carry no road traffic", 1);
            return Ok(());
        }
        let mut lanes = figure(item, "permlanes", 0.0, f64::MAX)?.round().max(1.0);
        if capacity / lanes > MOST_A_LANE {
            lanes = (capacity / USUAL_A_LANE).ceil();
            let cause = format!("link {} gets more lanes, to carry its capacity", quoted(id));
            findings.faults.add(item.place(Fault::note("lanes-added", cause)));
        }
        let lanes = lanes.min(limits::LANES as f64);
        let link = Link {
            id: id.into(),
            from,
            to,
            length: item.required_within("length", 0.0..=limits::LINK_LENGTH)?,
            free_speed: figure(item, "freespeed", 0.01, TOP_SPEED)?,
            capacity: Some(capacity / lanes),
            lanes: Lane::plain(lanes as usize),
            allowed_uses,
            ..Link::default()
        };
        let links = &mut self.roads.network.links;
        self.roads.links.insert(id, links.len()).map_err(|_| repeated(item, id))?;
        links.push(link);
        limits::at_most(links.len() as f64, limits::LINKS as f64, "links")?;
        attribute(item, "disallowedNextLinks").map_or(Ok(()), |bans| self.ban(id, bans, findings))
    }

    /// From JSON such as `{"car":[["12"],["13","14"]]}`.
    fn ban(&mut self, link: &str, bans: &Item, findings: &mut Findings) -> Result<(), Fault> {
        let by_mode: BTreeMap<String, Vec<Vec<String>>> = serde_json::from_str(&bans.content)
            .map_err(|_| {
                let cause = format!("the disallowedNextLinks of {} cannot be read", quoted(link));
                Fault::error("bad-restriction", cause, r#"write them as {"car":[["12"]]}"#)
            })?;
        for mode in &self.roads.modes {
            for sequence in by_mode.get(mode).into_iter().flatten() {
                match &sequence[..] {
                    [next] => self
                        .banned
                        .entry((link.into(), next.clone()))
                        .or_default()
                        .push(mode.clone()),
                    _ => findings.cannot_hold(LONG_RESTRICTIONS, bans),
                }
            }
        }
        Ok(())
    }

    /// Unless a config has `listed` the modes, they are those that some link is open to.
    fn settle_modes(&mut self, listed: bool) {
        let Roads { network, modes, modes_with_links, .. } = &mut self.roads;
        let has_link =
            |mode: &&String| network.links.iter().any(|it| admits(&it.allowed_uses, mode));
        *modes_with_links = modes.iter().filter(has_link).cloned().collect();
        if !listed {
            modes.retain(|mode| mode == "car" || modes_with_links.contains(mode));
        }
        let open_to_all =
            network.links.iter_mut().filter(|it| it.allowed_uses.0.len() == modes.len());
        open_to_all.for_each(|link| link.allowed_uses = Uses::default());
    }

    /// Drops the nodes that no road reaches, and lists every turn, as MATSim allows U-turns.
    fn finish(mut self) -> Result<Roads, Fault> {
        let Network { nodes, links, movements, .. } = &mut self.roads.network;
        let mut kept = vec![false; nodes.len()];
        links.iter().flat_map(|link| [link.from, link.to]).for_each(|node| kept[node] = true);
        let kept: Vec<NodeId> = NodeId::all(nodes.len()).filter(|&node| kept[node]).collect();
        *nodes = kept.iter().map(|&node| std::mem::take(&mut nodes[node])).collect();
        let mut leaving = vec![Vec::new(); nodes.len()];
        for (id, link) in LinkId::all(links.len()).zip(links.iter_mut()) {
            let renumbered = |old| NodeId::new(kept.partition_point(|&node| node < old));
            (link.from, link.to) = (renumbered(link.from), renumbered(link.to));
            leaving[link.from].push(id);
        }
        let turns: usize = links.iter().map(|link| leaving[link.to].len()).sum();
        limits::at_most(turns as f64, MAX_TURNS.min(100 * links.len()) as f64, "turns")?;
        for (from, link) in LinkId::all(links.len()).zip(&*links) {
            let mut turns = Vec::new();
            for &to in &leaving[link.to] {
                let banned = self.banned.get(&(link.id.clone(), links[to].id.clone()));
                match banned {
                    None => turns.push((to, Uses::default())),
                    Some(banned) => {
                        let open = self.roads.modes.iter().filter(|mode| !banned.contains(mode));
                        let open = Uses(open.map(|mode| use_of(mode)).collect());
                        turns.extend((!open.0.is_empty()).then_some((to, open)));
                    }
                }
            }
            // A node with no movement would allow every turn.
            if turns.is_empty() {
                turns.extend(leaving[link.to].first().map(|&to| (to, closed())));
            }
            for (to, allowed_uses) in turns {
                let id = (movements.len() + 1).to_string();
                movements.push(Movement { id, from, to, allowed_uses, ..Movement::default() });
            }
        }
        Ok(self.roads)
    }
}
