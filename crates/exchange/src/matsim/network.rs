//! MATSim's `network.xml`.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;
use wardrop_network::{Lane, Link, LinkId, Movement, Network, Node, NodeId, Point};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Element, Ids, Xml, XmlEvent};
use wardrop_tables::limits;

use super::clock::time;

/// Vehicles an hour. A "lane" with more than the first stands for several of the second.
const MOST_A_LANE: f64 = 3_000.0;
const USUAL_A_LANE: f64 = 2_000.0;
/// Metres a second, for a link whose speed is infinite.
const TOP_SPEED: f64 = 100.0;
/// Five turns off each link is already a dense network.
const MAX_TURNS: usize = 5 * limits::LINKS;

#[derive(Default)]
pub(super) struct Roads {
    pub network: Network,
    pub links: Ids,
    /// The middle of each link that is closed to cars, for the activities on it.
    pub closed: BTreeMap<String, Point>,
    /// The links after which a sequence of several is banned.
    pub before_long_bans: Vec<String>,
}

struct Reader<'f> {
    roads: Roads,
    nodes: Ids,
    /// The seconds that a link's capacity is given for.
    capacity_period: f64,
    capacity_factor: f64,
    /// Pairs of link ids.
    banned: FxHashSet<(String, String)>,
    faults: &'f mut Faults,
}

pub(super) fn read(file: &Path, capacity_factor: f64, faults: &mut Faults) -> Result<Roads, Fault> {
    let (roads, nodes, banned) = Default::default();
    let mut reader =
        Reader { roads, nodes, capacity_period: 3_600.0, capacity_factor, banned, faults };
    let (mut xml, mut link, mut attribute) = (Xml::open(file)?, String::new(), String::new());
    while let Some(event) = xml.next_event()? {
        match event {
            XmlEvent::Open(element) => {
                let own = |name| element.text(name).unwrap_or_default().to_string();
                match element.name() {
                    "network" => reader.roads.network.name = own("name"),
                    "attribute" => attribute = own("name"),
                    "link" => link = own("id"),
                    _ => {}
                }
                let added = reader.add(&element).map_err(|fault| element.place(fault));
                reader.faults.keep(added);
            }
            XmlEvent::Close { name, text } if name == "attribute" => match &*attribute {
                "coordinateReferenceSystem" if text != "Atlantis" => {
                    reader.roads.network.crs = text
                }
                "disallowedNextLinks" => reader.ban(&link, &text, file),
                _ => {}
            },
            XmlEvent::Close { .. } => {}
        }
    }
    reader.finish().map_err(|fault| fault.in_file(file))
}

/// The links that may follow one, in a network that [`read`] made.
pub(super) fn turns_from(network: &Network, link: LinkId) -> impl Iterator<Item = LinkId> + '_ {
    let later = &network.movements[network.movements.partition_point(|turn| turn.from < link)..];
    later.iter().take_while(move |turn| turn.from == link).map(|turn| turn.to)
}

fn repeated(element: &Element, id: &str) -> Fault {
    let cause = format!("there are two {}s {}", element.name(), quoted(id));
    Fault::error("repeated-id", cause, "give each its own id")
}

fn within(element: &Element, attribute: &str, least: f64, most: f64) -> Result<f64, Fault> {
    let value = element.required_number(attribute)?;
    if (least..=most).contains(&value) {
        return Ok(value);
    }
    let remedy = format!("give a number from {least} to {most}");
    Err(Fault::error("out-of-range", format!("{value} is out of range"), remedy)
        .in_column(attribute))
}

impl Reader<'_> {
    fn add(&mut self, element: &Element) -> Result<(), Fault> {
        match element.name() {
            "node" => self.add_node(element),
            "link" => self.add_link(element),
            "links" => {
                let period = time(element, "capperiod")?.filter(|&period| period > 0.0);
                self.capacity_period = period.unwrap_or(3_600.0);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn add_node(&mut self, element: &Element) -> Result<(), Fault> {
        let (id, nodes) = (element.required("id")?, &mut self.roads.network.nodes);
        let [x, y] = ["x", "y"].map(|axis| within(element, axis, -1e12, 1e12));
        let position = Some(Point { x: x?, y: y? });
        self.nodes.insert(id, nodes.len()).map_err(|_| repeated(element, id))?;
        nodes.push(Node { id: id.into(), position, ..Node::default() });
        Ok(())
    }

    fn node(&self, element: &Element, end: &str) -> Result<NodeId, Fault> {
        let id = element.required(end)?;
        self.nodes.find(id).map(NodeId::new).ok_or_else(|| {
            let cause = format!("there is no node {}", quoted(id));
            Fault::error("unknown-id", cause, "correct the id, or add the node").in_column(end)
        })
    }

    fn add_link(&mut self, element: &Element) -> Result<(), Fault> {
        let id = element.required("id")?;
        let (from, to) = (self.node(element, "from")?, self.node(element, "to")?);
        let mut modes = element.text("modes").unwrap_or("car").split(',');
        let capacity = match modes.any(|mode| mode.trim() == "car") {
            true => within(element, "capacity", 0.0, limits::CAPACITY)?,
            false => 0.0,
        } * 3_600.0
            / self.capacity_period;
        let capacity = (capacity * self.capacity_factor).min(limits::CAPACITY);
        if capacity == 0.0 {
            let [a, b] =
                [from, to].map(|end| self.roads.network.nodes[end].position.unwrap_or_default());
            self.roads
                .closed
                .insert(id.into(), Point { x: a.x.midpoint(b.x), y: a.y.midpoint(b.y) });
            return Ok(());
        }
        let free_speed = match element.text("freespeed") {
            Some("Infinity") => TOP_SPEED,
            _ => within(element, "freespeed", 0.01, f64::MAX)?.min(TOP_SPEED),
        };
        let mut lanes = within(element, "permlanes", 0.0, f64::MAX)?.round().max(1.0);
        if capacity / lanes > MOST_A_LANE {
            lanes = (capacity / USUAL_A_LANE).ceil();
            let cause = format!("link {} gets more lanes, to carry its capacity", quoted(id));
            self.faults.add(element.place(Fault::note("lanes-added", cause)));
        }
        let lanes = lanes.min(limits::LANES as f64);
        let link = Link {
            id: id.into(),
            from,
            to,
            length: within(element, "length", 0.0, limits::LINK_LENGTH)?,
            free_speed,
            capacity: Some(capacity / lanes),
            lanes: Lane::plain(lanes as usize),
            ..Link::default()
        };
        let links = &mut self.roads.network.links;
        self.roads.links.insert(id, links.len()).map_err(|_| repeated(element, id))?;
        links.push(link);
        limits::at_most(links.len() as f64, limits::LINKS as f64, "links")
    }

    /// From JSON such as `{"car":[["12"],["13","14"]]}`.
    fn ban(&mut self, link: &str, json: &str, file: &Path) {
        let Ok(by_mode) = serde_json::from_str::<BTreeMap<String, Vec<Vec<String>>>>(json) else {
            let cause = format!("the disallowedNextLinks of link {} cannot be read", quoted(link));
            let remedy = r#"write them as {"car":[["12"]]}"#;
            return self.faults.add(Fault::error("bad-restriction", cause, remedy).in_file(file));
        };
        for sequence in by_mode.get("car").into_iter().flatten() {
            if let [next] = &sequence[..] {
                self.banned.insert((link.into(), next.clone()));
            } else {
                self.roads.before_long_bans.push(link.into());
            }
        }
    }

    /// Drops the nodes that cars never reach, and lists every turn, as MATSim allows U-turns.
    fn finish(mut self) -> Result<Roads, Fault> {
        let Network { nodes, links, movements, .. } = &mut self.roads.network;
        if links.is_empty() && !self.faults.has_errors() {
            return Err(Fault::error(
                "no-roads",
                "no link is open to cars",
                "check the links' modes",
            ));
        }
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
            for &to in &leaving[link.to] {
                if !self.banned.contains(&(link.id.clone(), links[to].id.clone())) {
                    let id = (movements.len() + 1).to_string();
                    movements.push(Movement { id, from, to, ..Movement::default() });
                }
            }
        }
        Ok(self.roads)
    }
}
