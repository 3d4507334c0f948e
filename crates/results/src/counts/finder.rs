//! From the cells of a row to its detector: the links, the way along them, the turn and the class.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::{ClassId, Graph, LinkId, Model, NodeId};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Column, Ids, Row, Table, simplified, split_list};

use super::Detector;

/// Ends the id of the second link of a two-way row of `link.csv`.
pub(super) const REVERSE: &str = ":reverse";
/// The kind of the guess at a count on a two-way road.
pub(super) const TWO_WAY: &str = "two-way";

/// Against the link that a row names.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Reverse,
    Both,
}

impl Direction {
    /// Count files also hold compass points and codes of their own, which say nothing here.
    fn of(word: &str) -> Option<Direction> {
        match &*simplified(word) {
            "forward" | "ab" => Some(Direction::Forward),
            "reverse" | "backward" | "ba" => Some(Direction::Reverse),
            "both" | "bothways" | "twoway" | "2way" | "bidirectional" | "combined" | "total" => {
                Some(Direction::Both)
            }
            _ => None,
        }
    }
}

pub(super) struct Finder<'a> {
    model: &'a Model,
    graph: Graph,
    links: Ids,
    nodes: Ids,
    between: FxHashMap<(NodeId, NodeId), Vec<LinkId>>,
    /// The links that the table names by id. If it names `a:reverse`, its `a` is the other way.
    named: FxHashSet<LinkId>,
    /// DTALite's files fill the link id with anything.
    is_dtalite: bool,
    columns: [Column; 6],
}

impl<'a> Finder<'a> {
    pub fn new(table: &Table, model: &'a Model) -> Result<Self, Fault> {
        let network = &model.network;
        let graph = Graph::new(model).map_err(|error| Fault::error("bad-model", error.0, ""))?;
        let mut between: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
            between.entry((link.from, link.to)).or_default().push(id);
        }
        let names = ["link_id", "from_node_id", "to_node_id", "direction|dir"];
        let [id, from, to, direction] = table.columns(names);
        let [next, class, kind] = table.columns(["next_link_id", "class", "measurement_type"]);
        let links: Ids = network.links.iter().map(|link| &link.id).collect();
        let mut named = FxHashSet::default();
        table.each_row(&mut Faults::default(), |row| {
            named.extend(listed(row.text(id), &links).iter().filter_map(|id| links.find(id)));
        });
        Ok(Finder {
            model,
            graph,
            links,
            nodes: network.nodes.iter().map(|node| &node.id).collect(),
            between,
            named: named.into_iter().map(LinkId::new).collect(),
            is_dtalite: kind.exists(),
            columns: [id, from, to, direction, next, class],
        })
    }

    /// Where the row does not settle a link, this takes the one that it names, and adds a guess.
    pub fn find(&self, row: &Row<'_>, guesses: &mut Vec<Fault>) -> Option<Detector> {
        let [id, from, to, _, next_column, _] = self.columns;
        let next = row.reference(next_column, &self.links, "link", "link.csv").map(LinkId::new);
        let class = self.class(row);
        let links = if row.is_empty(from) || row.is_empty(to) {
            self.by_ids(row, next, guesses)
        } else {
            self.by_nodes(row, guesses)?
        };
        let detector = Detector::on_all(links, self.model)?;
        if let Some(&[twice, _]) = detector.links().array_windows().find(|[a, b]| a == b) {
            let problem = format!("counts link {} twice", self.id(twice));
            row.refuse(id, "repeated-link", &problem, "list each link once");
        }
        let is_reached = |&next: &LinkId| {
            detector.links().iter().all(|&link| self.graph.turn(link, Some(next)).is_some())
        };
        let reached = next.and_then(|next| self.both_ways(next).find(is_reached));
        if next.is_some() && reached.is_none() {
            let problem =
                format!("cannot be reached by a turn from {}", detector.describe(self.model));
            row.refuse(next_column, "unknown-turn", &problem, "check the two ids and movement.csv");
        }
        row.is_sound().then_some(Detector { next: reached, class, ..detector })
    }

    fn class(&self, row: &Row<'_>) -> Option<ClassId> {
        let [.., column] = self.columns;
        let (name, classes) = (row.id(column)?, &self.model.settings.classes);
        let found = classes.iter().position(|class| class.name.eq_ignore_ascii_case(name));
        if found.is_none() {
            let remedy = "name a class of scenario.toml, or leave the cell empty for all";
            row.refuse(column, "unknown-class", "is not a class", remedy);
        }
        found.map(ClassId::new)
    }

    fn by_ids(&self, row: &Row<'_>, next: Option<LinkId>, guesses: &mut Vec<Fault>) -> Vec<LinkId> {
        let [column, _, _, direction, ..] = self.columns;
        row.require(&[column]);
        let (direction, mut links) = (Direction::of(row.text(direction)), Vec::new());
        for id in &listed(row.text(column), &self.links) {
            match (self.links.find(id).map(LinkId::new), direction) {
                (Some(link), Some(direction)) => links.extend(self.ways(link, direction, guesses)),
                (Some(link), None) => links.push(self.undirected(link, next, guesses)),
                (None, _) => {
                    let cause = format!("there is no link {}", quoted(id));
                    let remedy = "correct the id, or add the link to link.csv";
                    row.add_at(column, Fault::error("unknown-id", cause, remedy));
                }
            }
        }
        links
    }

    fn by_nodes(&self, row: &Row<'_>, guesses: &mut Vec<Fault>) -> Option<Vec<LinkId>> {
        let [id, from, to, direction, ..] = self.columns;
        let node = |end| row.reference(end, &self.nodes, "node", "node.csv").map(NodeId::new);
        let (ends, named) = ([from, to].map(node), self.links.find(row.text(id)).map(LinkId::new));
        let found = self.between.get(&(ends[0]?, ends[1]?)).map_or(&[][..], Vec::as_slice);
        let direction = Direction::of(row.text(direction)).unwrap_or(Direction::Forward);
        let mut own_ways = named.into_iter().flat_map(|named| self.both_ways(named));
        let link = match (own_ways.find(|way| found.contains(way)), found) {
            // The nodes and the direction both say that the other way is meant.
            (Some(way), _) if Some(way) != named && direction == Direction::Reverse => named?,
            (Some(way), _) => way,
            (None, &[only]) => {
                let cause = "the link id does not join the row's two nodes, which decide";
                if named.is_some() && !self.is_dtalite {
                    let remedy = "correct or empty either the link_id or the nodes";
                    guesses.push(Fault::warning("two-links", cause, remedy));
                } else if !row.is_empty(id) {
                    row.add_at(id, Fault::note("link-by-nodes", cause));
                }
                only
            }
            (None, _) => {
                let how_many = if found.is_empty() { "no link runs" } else { "several links run" };
                let [from, to] = [from, to].map(|end| quoted(row.text(end)));
                let cause = format!("{how_many} from node {from} to node {to}");
                let remedy = "check the nodes, or give the link_id";
                row.add(Fault::error("unknown-link", cause, remedy));
                return None;
            }
        };
        Some(self.ways(link, direction, guesses))
    }

    fn ways(&self, link: LinkId, direction: Direction, guesses: &mut Vec<Fault>) -> Vec<LinkId> {
        match (direction, self.opposite(link)) {
            (Direction::Forward, _) => vec![link],
            (Direction::Reverse, Some(opposite)) => vec![opposite],
            (Direction::Both, Some(opposite)) => vec![link, opposite],
            (_, None) => {
                let cause = format!("no single link runs the other way to link {}", self.id(link));
                let remedy = "write forward, and give the counted links in link_id, as in a;b";
                guesses.push(Fault::warning("one-way", cause, remedy).in_column("direction"));
                vec![link]
            }
        }
    }

    /// The way that a row with no direction means: a turn may settle it, or the table's other ids.
    fn undirected(&self, link: LinkId, next: Option<LinkId>, guesses: &mut Vec<Fault>) -> LinkId {
        let Some(reverse) = self.reverse(link) else { return link };
        let turns = |way| {
            let mut onward = next.into_iter().flat_map(|next| self.both_ways(next));
            onward.any(|next| self.graph.turn(way, Some(next)).is_some())
        };
        match [link, reverse].map(turns) {
            [true, false] => return link,
            [false, true] => return reverse,
            _ if self.named.contains(&reverse) => return link,
            _ => {}
        }
        let (network, own) = (&self.model.network, &self.model.network.links[link]);
        let [from, to] = [own.from, own.to].map(|node| quoted(&network.nodes[node].id));
        let cause = format!(
            "link {} is a two-way road, and the row does not say whether it means only the way \
             from node {from} to {to}",
            self.id(link)
        );
        let remedy = "in a column direction, write forward for that way, reverse or both";
        guesses.push(Fault::warning(TWO_WAY, cause, remedy));
        link
    }

    /// The second link of a two-way row of `link.csv`, given the first.
    fn reverse(&self, link: LinkId) -> Option<LinkId> {
        let id = &self.model.network.links[link].id;
        self.links.exact(&format!("{id}{REVERSE}")).map(LinkId::new)
    }

    fn both_ways(&self, link: LinkId) -> impl Iterator<Item = LinkId> + use<> {
        [link].into_iter().chain(self.reverse(link))
    }

    /// The other way of the link's road, whether one row of `link.csv` made the two or two did.
    fn opposite(&self, link: LinkId) -> Option<LinkId> {
        let own = &self.model.network.links[link];
        let first = own.id.strip_suffix(REVERSE).and_then(|id| self.links.exact(id));
        let back = self.between.get(&(own.to, own.from)).filter(|back| back.len() == 1);
        let back = back.map(|back| back[0]).filter(|&back| back != link);
        self.reverse(link).or(first.map(LinkId::new)).or(back)
    }

    fn id(&self, link: LinkId) -> String {
        quoted(&self.model.network.links[link].id)
    }
}

/// The ids of a `;` list. A link whose own id holds a `;` is no list.
fn listed<'t>(cell: &'t str, links: &Ids) -> Vec<Cow<'t, str>> {
    let ids = split_list(cell);
    let is_one = links.exact(cell).is_some() || (ids.is_empty() && !cell.is_empty());
    if is_one { vec![cell.into()] } else { ids }
}
