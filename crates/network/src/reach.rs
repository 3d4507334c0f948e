//! Which zones a class can drive between.

use std::collections::HashMap;

use crate::{ClassId, Graph, LinkId, ZoneId};

/// Most pairs are answered by way of one well-connected link; only the rest need a search.
pub struct Reach<'a> {
    graph: &'a Graph,
    class: ClassId,
    reaches_hub: Vec<bool>,
    reached_from_hub: Vec<bool>,
    origins_by_destination: HashMap<ZoneId, Vec<bool>>,
}

impl<'a> Reach<'a> {
    pub fn new(graph: &'a Graph, class: ClassId) -> Self {
        let mut reach = Reach {
            graph,
            class,
            reaches_hub: Vec::new(),
            reached_from_hub: Vec::new(),
            origins_by_destination: HashMap::new(),
        };
        let degree = |&link: &LinkId| graph.turns_into(link).len() * graph.turn_range(link).len();
        let hub: Vec<LinkId> =
            LinkId::all(graph.link_count()).max_by_key(degree).into_iter().collect();
        reach.reaches_hub = reach.origins_of(hub.clone());
        let onward = reach.flood(hub, |link, next| {
            let open = graph.turns_from(link).map(|turn| &graph.turns[turn]);
            next.extend(open.filter(|t| t.classes.contains(class.index())).filter_map(|t| t.to));
        });
        reach.reached_from_hub = ZoneId::all(graph.zone_count())
            .map(|zone| reach.last_links(zone).iter().any(|&link| onward[link]))
            .collect();
        reach
    }

    pub fn connects(&mut self, origin: ZoneId, destination: ZoneId) -> bool {
        if self.reaches_hub[origin] && self.reached_from_hub[destination] {
            return true;
        }
        if !self.origins_by_destination.contains_key(&destination) {
            let origins = self.origins_of(self.last_links(destination));
            self.origins_by_destination.insert(destination, origins);
        }
        self.origins_by_destination[&destination][origin]
    }

    /// Why `connects` is false, in words.
    pub fn obstacle(&self, origin: ZoneId, destination: ZoneId) -> &'static str {
        if self.graph.start_links(origin).is_empty() {
            "no link leaves the origin zone"
        } else if self.graph.end_turns(destination).is_empty() {
            "no link enters the destination zone"
        } else {
            "no path is open to this class: look for one-way links, turn bans and allowed uses"
        }
    }

    fn last_links(&self, zone: ZoneId) -> Vec<LinkId> {
        let turns = self.graph.end_turns(zone).iter().map(|&turn| &self.graph.turns[turn]);
        turns.filter(|turn| turn.classes.contains(self.class.index())).map(|t| t.from).collect()
    }

    fn origins_of(&self, targets: Vec<LinkId>) -> Vec<bool> {
        let graph = self.graph;
        let leads_there = self.flood(targets, |link, next| {
            let open = graph.turns_into(link).iter().map(|&turn| &graph.turns[turn]);
            next.extend(open.filter(|t| t.classes.contains(self.class.index())).map(|t| t.from));
        });
        ZoneId::all(graph.zone_count())
            .map(|zone| graph.start_links(zone).iter().any(|&link| leads_there[link]))
            .collect()
    }

    fn flood(&self, mut open: Vec<LinkId>, extend: impl Fn(LinkId, &mut Vec<LinkId>)) -> Vec<bool> {
        let mut seen = vec![false; self.graph.link_count()];
        while let Some(link) = open.pop() {
            if !std::mem::replace(&mut seen[link], true) {
                extend(link, &mut open);
            }
        }
        seen
    }
}
