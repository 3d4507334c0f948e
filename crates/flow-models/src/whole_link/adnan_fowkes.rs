//! Adnan and Fowkes's queue, whose outflow has a free, a partly congested and a saturated state.
//!
//! The paper steps the queue z on a fixed grid: z(t) = w − v(w), where w is z(t − Δt) and the
//! arrivals since. Here the step ends at each vehicle's own arrival, so that no vehicle is delayed
//! by one behind it.

use std::collections::VecDeque;

use wardrop_network::Settings;

use crate::layout::Road;

pub struct ThreeStates {
    interval: f64,
    /// C and L1, in units an interval.
    capacity: f64,
    free_flow_limit: f64,
    n: f64,
    /// Back to the last one that is an interval old.
    arrivals: VecDeque<Arrival>,
    arrived: f64,
}

#[derive(Clone, Copy)]
struct Arrival {
    time: f64,
    /// All that came before it.
    arrived: f64,
    /// The queue that it found.
    queue: f64,
}

impl ThreeStates {
    pub fn new(road: &Road, settings: &Settings) -> ThreeStates {
        let figures = &settings.flow_model;
        let capacity = road.capacity * figures.analysis_interval;
        ThreeStates {
            interval: figures.analysis_interval,
            capacity,
            free_flow_limit: figures.free_flow_limit * capacity,
            n: figures.n,
            arrivals: VecDeque::new(),
            arrived: 0.0,
        }
    }

    /// The queue that a vehicle finds at the link's end.
    pub fn join(&mut self, time: f64, pcu: f64) -> f64 {
        let since = time - self.interval;
        while self.arrivals.get(1).is_some_and(|second| second.time <= since) {
            self.arrivals.pop_front();
        }
        let queue = self.left_over(self.arrived - self.departed_by(since));
        self.arrivals.push_back(Arrival { time, arrived: self.arrived, queue });
        self.arrived += pcu;
        queue
    }

    /// What an interval leaves of `waiting`: the paper's equation 1, whose three states are the
    /// least of three lines.
    fn left_over(&self, waiting: f64) -> f64 {
        let partly_congested = (self.free_flow_limit + (self.n - 1.0) * waiting) / self.n;
        waiting - waiting.min(partly_congested).min(self.capacity)
    }

    /// The cumulative outflow at a time from the first kept arrival to the second.
    fn departed_by(&self, time: f64) -> f64 {
        let Some(first) = self.arrivals.front() else { return 0.0 };
        if time < first.time {
            return first.arrived;
        }
        let second = self.arrivals.get(1);
        let departed = |arrival: &Arrival| arrival.arrived - arrival.queue;
        if let Some(second) = second.filter(|second| second.time - first.time <= self.interval) {
            let share = (time - first.time) / (second.time - first.time);
            return departed(first) + share * (departed(second) - departed(first));
        }
        // No one came for a long while, and the queue drained.
        let arrived = second.map_or(self.arrived, |second| second.arrived);
        let (mut queue, mut intervals) =
            (arrived - departed(first), (time - first.time) / self.interval);
        while intervals > 0.0 && queue > 1e-9 {
            queue += (self.left_over(queue) - queue) * intervals.min(1.0);
            intervals -= 1.0;
        }
        arrived - queue
    }
}
