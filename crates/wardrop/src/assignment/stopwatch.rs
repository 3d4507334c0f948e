//! Shares a run's time out among its stages.

use std::time::Instant;

use wardrop_network::Timing;

#[derive(Clone, Copy)]
pub enum Stage {
    Setup,
    Loading,
    Routing,
    Reassignment,
    /// The gaps and the observer.
    Other,
}

pub struct Stopwatch {
    pub timing: Timing,
    started: Instant,
    last_lap: Instant,
    /// Loading, routing and reassignment when the last iteration ended.
    logged: [f64; 3],
}

impl Stopwatch {
    pub fn start() -> Stopwatch {
        let now = Instant::now();
        Stopwatch { timing: Timing::default(), started: now, last_lap: now, logged: [0.0; 3] }
    }

    /// The time since the last lap was spent on `stage`.
    pub fn lap(&mut self, stage: Stage) {
        let (now, timing) = (Instant::now(), &mut self.timing);
        let seconds = (now - std::mem::replace(&mut self.last_lap, now)).as_secs_f64();
        match stage {
            Stage::Setup => timing.setup_s += seconds,
            Stage::Loading => timing.loading_s += seconds,
            Stage::Routing => timing.routing_s += seconds,
            Stage::Reassignment => timing.reassignment_s += seconds,
            Stage::Other => {}
        }
    }

    pub fn end_iteration(&mut self) {
        let timing = &mut self.timing;
        timing.iteration_ends_s.push(self.started.elapsed().as_secs_f64());
        let totals = [timing.loading_s, timing.routing_s, timing.reassignment_s];
        let [loading, routing, reassignment] = [0, 1, 2].map(|at| totals[at] - self.logged[at]);
        self.logged = totals;
        tracing::debug!(
            "reassignment {reassignment:.3} s, loading {loading:.3} s, routing {routing:.3} s"
        );
    }
}
