//! The least that an event can cost: each is taken off the agenda and put back for later.

use wardrop_loader::agenda::{Agenda, ClusterId, Slot};
use wardrop_network::Time;
use wardrop_network::keyed::Key;

/// As in a city, where a lane's first vehicle is mostly due a few headways ahead.
const WAITS: std::ops::Range<f64> = 1.0..10.0;
/// A junction has about as many lanes with a vehicle in them.
const EVENTS_PER_CLUSTER: u32 = 8;

pub struct Churn {
    agenda: Agenda,
    /// By event: its slot, and how long it waits each time.
    events: Vec<(Slot, Time)>,
}

impl Churn {
    /// Anaheim has about as many lanes with a vehicle in them.
    pub const CITY: u32 = 2_000;

    pub fn new(pending: u32) -> Churn {
        let wait = |event: u32| {
            let share = Key::new(event.into()).uniform();
            Time::from_seconds(WAITS.start + share * (WAITS.end - WAITS.start))
        };
        let cluster_of: Vec<_> =
            (0..pending).map(|event| ClusterId(event / EVENTS_PER_CLUSTER)).collect();
        let (agenda, slots) =
            Agenda::new(pending.div_ceil(EVENTS_PER_CLUSTER) as usize, &cluster_of);
        Churn { agenda, events: slots.into_iter().zip((0..pending).map(wait)).collect() }
    }

    /// Takes at least `count` events and puts them back, and returns how many.
    pub fn run(&mut self, count: usize) -> usize {
        let (agenda, mut clusters, mut taken) = (&mut self.agenda, Vec::new(), 0);
        agenda.clear();
        for (event, &(slot, wait)) in (0..).zip(&self.events) {
            agenda.set(slot, Some(wait), event);
            agenda.file(slot.tree);
        }
        while taken < count {
            agenda.open_window(&mut clusters);
            for &cluster in &clusters {
                let tree = agenda.tree(cluster);
                while let Some((now, event)) = agenda.first_before(tree, agenda.window_start()) {
                    let (slot, wait) = self.events[event as usize];
                    agenda.set(slot, Some(now + wait), event);
                    taken += 1;
                }
                agenda.file(tree);
            }
        }
        taken
    }
}
