//! The least that an event can cost: each is taken off the agenda and put back for later.

use wardrop_loader::agenda::Agenda;
use wardrop_network::Time;
use wardrop_network::keyed::Key;

/// As in a city, where a lane's first vehicle is due between a second and a minute ahead.
const WAITS: std::ops::Range<f64> = 1.0..60.0;

pub struct Churn {
    agenda: Agenda,
    waits: Vec<Time>,
}

impl Churn {
    /// Anaheim has about as many lanes with a vehicle in them.
    pub const CITY: u32 = 2_000;

    pub fn new(pending: u32) -> Churn {
        let wait = |event: u32| {
            let share = Key::new(event.into()).uniform();
            Time::from_seconds(WAITS.start + share * (WAITS.end - WAITS.start))
        };
        Churn { agenda: Agenda::new(pending as usize), waits: (0..pending).map(wait).collect() }
    }

    /// Pushes and pops `events` in all, and returns the time of the last.
    pub fn run(&mut self, events: usize) -> Time {
        self.agenda.clear();
        for (event, &wait) in (0..).zip(&self.waits) {
            self.agenda.push(wait, event);
        }
        let (mut pushed, mut last) = (self.waits.len(), Time::ZERO);
        while let Some(now) = self.agenda.advance() {
            while let Some(event) = self.agenda.pop() {
                if pushed < events {
                    self.agenda.push(now + self.waits[event as usize], event);
                    pushed += 1;
                }
            }
            last = now;
        }
        last
    }
}
