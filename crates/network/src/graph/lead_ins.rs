//! Links that only lead up to a place where the lanes part.
//!
//! A turn's queue may reach back over them while the traffic in the other lanes flows. Their delay
//! then belongs to that turn, and not to all who drive the link.

use super::turns::Graph;
use crate::{LaneSet, LinkId, Model, TurnId};

impl Graph {
    /// The lead-ins of a link, from the nearest backwards, each by its only turn.
    pub fn lead_ins(&self, link: LinkId) -> impl Iterator<Item = TurnId> {
        let before = |link: LinkId| {
            self.turns_into(link).first().copied().filter(|&turn| self.turns[turn].is_lead_in)
        };
        std::iter::successors(before(link), move |&turn| before(self.turns[turn].from))
    }

    pub(super) fn mark_lead_ins(&mut self, Model { network, demand, .. }: &Model) {
        let mut is_start = vec![false; self.link_count()];
        let routes = demand.trips.iter().filter_map(|trip| trip.route.first());
        self.start_links.iter().flatten().chain(routes).for_each(|&link| is_start[link] = true);
        for fork in LinkId::all(self.link_count()) {
            let (link, ways) = (&network.links[fork], self.turn_range(fork));
            let through = link.through_lanes();
            let parts =
                self.turns[ways.clone()].iter().any(|it| it.from_lanes & through != through);
            let mut next = Some(fork).filter(|_| parts && ways.len() > 1 && through.len() > 1);
            while let Some(&[turn]) = next.filter(|&it| !is_start[it]).map(|it| self.turns_into(it))
            {
                let from = self.turns[turn].from;
                let is_alike = !network.links[from].is_connector()
                    && network.links[from].through_lanes() == LaneSet::first(through.len());
                next = Some(from).filter(|_| is_alike && self.turn_range(from).len() == 1);
                self.turns[turn].is_lead_in = next.is_some();
            }
        }
    }
}
