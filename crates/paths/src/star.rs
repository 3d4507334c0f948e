//! A* for one departure, bounded by a path that is already known.
//!
//! With tolls, the cheapest way to a link need not start the cheapest path, since a later entry
//! meets other queues. So a link keeps every label that no other beats in both time and tolls.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wardrop_network::{LinkId, Time, TurnId, TurnTimes, ZoneId};

use crate::ways::{Step, Ways};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Label {
    link: u32,
    /// Infinite once another label has beaten it.
    elapsed: f32,
    charges: f32,
    parent: u32,
    via: TurnId,
    /// The link's next label.
    rival: u32,
}

/// One way to end a trip.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub elapsed: f32,
    pub charges: f32,
    pub last_turn: TurnId,
    label: u32,
}

impl Arrival {
    pub fn cost(&self) -> f32 {
        self.elapsed + self.charges
    }
}

pub struct Star {
    labels: Vec<Label>,
    /// By link.
    first_label: Vec<u32>,
    /// An estimate's bits, which sort as it does, above the label's number.
    open: BinaryHeap<Reverse<u64>>,
    /// Labels made so far.
    pub work: u64,
}

impl Star {
    pub fn new(links: usize) -> Star {
        let first_label = vec![NONE; links];
        Star { labels: Vec::new(), first_label, open: BinaryHeap::new(), work: 0 }
    }

    /// Follows every path that may cost less than `bound`. `potential` must never overestimate
    /// the rest of a trip. `arrive` hears of each possible end, and may lower the bound.
    pub fn explore(
        &mut self,
        (ways, table): (&Ways<'_>, &TurnTimes),
        (origin, departure): (ZoneId, Time),
        mut bound: f32,
        potential: impl Fn(u32) -> f32,
        mut arrive: impl FnMut(Arrival, &mut f32),
    ) {
        self.labels.drain(..).for_each(|label| self.first_label[label.link as usize] = NONE);
        self.open.clear();
        let (ruler, start) = (table.ruler(), table.clock(departure));
        for &link in ways.graph.start_links(origin) {
            let elapsed = table.origin_row(link).map_or(0.0, |row| row.at(ruler.place(start)));
            let (link, via) = (link.0, TurnId(NONE));
            let label = Label { link, elapsed, charges: 0.0, parent: NONE, via, rival: NONE };
            self.offer(label, elapsed + potential(link), bound);
        }
        while let Some(Reverse(entry)) = self.open.pop() {
            let (parent, estimate) = (entry as u32, f32::from_bits((entry >> 32) as u32));
            let from = self.labels[parent as usize];
            if estimate >= bound {
                break;
            }
            if from.elapsed == f32::INFINITY {
                continue;
            }
            let place = ruler.place(start + from.elapsed);
            for via in ways.graph.turns_from(LinkId(from.link)) {
                let Step { next: link, slower_by, charge, free_cost } = ways.steps[via];
                let ahead = if link == Step::END { 0.0 } else { potential(link) };
                // This spares most turns a look into the table.
                if from.elapsed + from.charges + free_cost + ahead >= bound {
                    continue;
                }
                let elapsed = from.elapsed + (table.row(via).at(place) + slower_by);
                let charges = from.charges + charge;
                if link == Step::END {
                    arrive(Arrival { elapsed, charges, last_turn: via, label: parent }, &mut bound);
                } else {
                    let label = Label { link, elapsed, charges, parent, via, rival: NONE };
                    self.offer(label, elapsed + charges + ahead, bound);
                }
            }
        }
        self.work += self.labels.len() as u64 + 1;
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
    fn offer(&mut self, mut label: Label, estimate: f32, bound: f32) {
        if estimate >= bound {
            return;
        }
        let first = &mut self.first_label[label.link as usize];
        let mut rival = *first;
        while let Some(other) = self.labels.get_mut(rival as usize) {
            if other.elapsed <= label.elapsed && other.charges <= label.charges {
                return;
            }
            if label.elapsed <= other.elapsed && label.charges <= other.charges {
                other.elapsed = f32::INFINITY;
                if rival == *first {
                    *first = other.rival;
                }
            }
            rival = other.rival;
        }
        let number = self.labels.len() as u32;
        label.rival = std::mem::replace(first, number);
        self.labels.push(label);
        self.open.push(Reverse(u64::from(estimate.to_bits()) << 32 | u64::from(number)));
    }
}
