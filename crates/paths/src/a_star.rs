//! A* for one departure, bounded by a path that is already known.
//!
//! With tolls, the cheapest way to a link need not start the cheapest path, since a later entry
//! meets other queues. So a link keeps every label that no other beats in both time and tolls.
//!
//! That is exact unless a toll falls or a ban ends on the way, when a later label may be the better.
//! If one lies within the bound, a second pass keeps beaten labels too, on paths that use no link
//! twice. It keeps only so many at a link, and tells in `doubt` what those that it left out may save.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wardrop_costs::{Cost, Pricer, TurnTimes};
use wardrop_network::{LinkId, TurnId, Vehicle, prefetch};

use crate::class_graph::{ClassGraph, Edge};
use crate::potential::Potential;

const NONE: u32 = u32::MAX;
/// The second pass keeps a beaten label at a link that has fewer than so many.
const SPARE_LABELS: usize = 16;

#[derive(Clone, Copy)]
struct Label {
    link: LinkId,
    /// Its time is infinite once another label has beaten it.
    cost: Cost,
    parent: u32,
    via: TurnId,
    /// The link's next label.
    rival: u32,
}

/// One way to end a trip.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub cost: Cost,
    pub last_turn: TurnId,
    label: u32,
}

pub struct AStar {
    labels: Vec<Label>,
    /// By link.
    first_label: Vec<u32>,
    /// An estimate's bits, which sort as it does, above the label's number.
    open: BinaryHeap<Reverse<u64>>,
    /// Labels made so far.
    pub work: u64,
    /// No path undercuts the last search's final bound by more than so many seconds.
    pub doubt: f32,
    most_labels: usize,
    starts: Vec<(LinkId, Cost)>,
    /// The least estimate of a label that the second pass had no room for.
    least_left_out: f32,
}

impl AStar {
    pub fn new(links: usize) -> AStar {
        let first_label = vec![NONE; links];
        AStar {
            labels: Vec::new(),
            first_label,
            open: BinaryHeap::new(),
            work: 0,
            doubt: 0.0,
            most_labels: usize::MAX,
            starts: Vec::new(),
            least_left_out: f32::INFINITY,
        }
    }

    /// It gives up after a few labels for each link across the network. In a jam a rough potential
    /// misleads, and a search would go everywhere.
    pub fn rough(links: usize) -> AStar {
        AStar { most_labels: (3 * links.isqrt()).max(512), ..AStar::new(links) }
    }

    /// The end of the vehicle's cheapest path, if that costs less than `bound`.
    pub fn cheapest(
        &mut self,
        roads: &ClassGraph<'_>,
        table: &TurnTimes,
        vehicle: &Vehicle,
        bound: f32,
        potential: &impl Potential,
    ) -> Option<Arrival> {
        let (pricer, mut cheapest) = (roads.pricer_of(table, vehicle), None);
        let starts = roads.graph.start_links(vehicle.origin).iter();
        let starts = starts.map(|&link| (link, pricer.start(link)));
        let ends = roads.graph.end_turns(vehicle.destination);
        self.explore(roads, &pricer, starts, bound, potential, |arrival, bound| {
            if arrival.cost.total() < *bound && ends.contains(&arrival.last_turn) {
                (*bound, cheapest) = (arrival.cost.total(), Some(arrival));
            }
        });
        cheapest
    }

    /// Follows every path that may cost less than `bound`, from `starts`: links, each with the cost
    /// on entering it. `arrive` hears of each possible end, and may lower the bound.
    pub fn explore(
        &mut self,
        roads: &ClassGraph<'_>,
        pricer: &Pricer<'_>,
        starts: impl Iterator<Item = (LinkId, Cost)>,
        mut bound: f32,
        potential: &impl Potential,
        mut arrive: impl FnMut(Arrival, &mut f32),
    ) {
        self.labels.drain(..).for_each(|label| self.first_label[label.link] = NONE);
        self.starts.clear();
        self.starts.extend(starts);
        self.doubt = 0.0;
        self.pass::<false>(roads, pricer, &mut bound, potential, &mut arrive);
        if let Some(floor) = self.least_by_a_fall(pricer, potential, bound) {
            // The first pass's labels stay, since its arrivals are traced through them.
            self.labels.iter().for_each(|label| self.first_label[label.link] = NONE);
            self.least_left_out = f32::INFINITY;
            self.pass::<true>(roads, pricer, &mut bound, potential, &mut arrive);
            self.doubt = (bound - floor.max(self.least_left_out)).max(0.0);
        }
        self.work += self.labels.len() as u64 + 1;
    }

    /// The least that a path can cost which gains by coming late, if that is under the bound. A
    /// search to everywhere has no bound, and looks for no such path.
    fn least_by_a_fall(
        &self,
        pricer: &Pricer<'_>,
        potential: &impl Potential,
        bound: f32,
    ) -> Option<f32> {
        let (mut floor, mut is_early) = (bound, false);
        for (time, fall) in pricer.falls().take_while(|fall| fall.0 < bound && bound.is_finite()) {
            let least = time + potential.remaining(fall.onward, time);
            if least < bound {
                floor = floor.min(least);
                is_early |= self.labels_at(fall.link).any(|label| label.cost.elapsed < time);
            }
        }
        is_early.then_some(floor)
    }

    fn labels_at(&self, link: LinkId) -> impl Iterator<Item = &Label> {
        let first = self.labels.get(self.first_label[link] as usize);
        std::iter::successors(first, |label| self.labels.get(label.rival as usize))
    }

    #[inline]
    fn pass<const KEEPS_BEATEN: bool>(
        &mut self,
        roads: &ClassGraph<'_>,
        pricer: &Pricer<'_>,
        bound: &mut f32,
        potential: &impl Potential,
        arrive: &mut impl FnMut(Arrival, &mut f32),
    ) {
        let offer = if KEEPS_BEATEN { AStar::offer_late } else { AStar::offer };
        self.open.clear();
        for position in 0..self.starts.len() {
            let (link, cost) = self.starts[position];
            let label = Label { link, cost, parent: NONE, via: TurnId(NONE), rival: NONE };
            offer(self, label, cost.total() + potential.remaining(link, cost.elapsed), *bound);
        }
        while let Some(Reverse(entry)) = self.open.pop() {
            let (parent, estimate) = (entry as u32, f32::from_bits((entry >> 32) as u32));
            let from = self.labels[parent as usize];
            if estimate >= *bound || self.labels.len() > self.most_labels {
                break;
            }
            if from.cost.elapsed == f32::INFINITY {
                continue;
            }
            for via in roads.graph.turns_from(from.link) {
                let Edge { next, free_cost, .. } = roads.edges[via];
                let ahead = next.map_or(0.0, |link| potential.remaining(link, from.cost.elapsed));
                // This spares most turns a look into the table.
                if from.cost.total() + free_cost + ahead >= *bound {
                    continue;
                }
                if let Some(turn) = next.and_then(|link| roads.graph.turns_from(link).next()) {
                    prefetch(&roads.edges[turn]);
                    pricer.prefetch(
                        Cost { elapsed: from.cost.elapsed + free_cost, charges: 0.0 },
                        turn,
                    );
                }
                let cost = pricer.after(from.cost, via);
                match next {
                    None => arrive(Arrival { cost, last_turn: via, label: parent }, bound),
                    Some(link) => {
                        let label = Label { link, cost, parent, via, rival: NONE };
                        offer(self, label, cost.total() + ahead, *bound);
                    }
                }
            }
        }
    }

    /// The path of an arrival of the last search.
    pub fn trace(&self, arrival: Arrival, path: &mut Vec<TurnId>) {
        path.clear();
        path.push(arrival.last_turn);
        let mut label = &self.labels[arrival.label as usize];
        while label.parent != NONE {
            path.push(label.via);
            label = &self.labels[label.parent as usize];
        }
        path.reverse();
    }

    #[inline]
    fn offer(&mut self, label: Label, estimate: f32, bound: f32) {
        if estimate >= bound {
            return;
        }
        let first = &mut self.first_label[label.link];
        let mut rival = *first;
        while let Some(other) = self.labels.get_mut(rival as usize) {
            if beats(other.cost, label.cost) {
                return;
            }
            if beats(label.cost, other.cost) {
                other.cost.elapsed = f32::INFINITY;
                if rival == *first {
                    *first = other.rival;
                }
            }
            rival = other.rival;
        }
        self.add(label, estimate);
    }

    fn offer_late(&mut self, label: Label, estimate: f32, bound: f32) {
        let parent = |own: &Label| self.labels.get(own.parent as usize);
        let mut before = std::iter::successors(parent(&label), |own| parent(own));
        let is_known = self.first_label[label.link] != NONE;
        if estimate >= bound || is_known && before.any(|own| own.link == label.link) {
            return;
        }
        let rivals = || self.labels_at(label.link);
        if rivals().count() >= SPARE_LABELS && rivals().any(|other| beats(other.cost, label.cost)) {
            self.least_left_out = self.least_left_out.min(estimate);
        } else {
            self.add(label, estimate);
        }
    }

    #[inline]
    fn add(&mut self, mut label: Label, estimate: f32) {
        let number = self.labels.len() as u32;
        label.rival = std::mem::replace(&mut self.first_label[label.link], number);
        self.labels.push(label);
        self.open.push(Reverse(u64::from(estimate.to_bits()) << 32 | u64::from(number)));
    }
}

#[inline]
fn beats(one: Cost, other: Cost) -> bool {
    one.elapsed <= other.elapsed && one.charges <= other.charges
}
