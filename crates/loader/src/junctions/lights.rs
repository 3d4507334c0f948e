//! The state of the traffic lights, whether a timetable or traffic decides it.

use std::sync::Arc;

use wardrop_network::{Graph, Green, Model, Time, Timetable, TurnId, prefetch};

use super::actuated::{Aspect, Controller};
use crate::ids::LaneId;
use crate::lane::Lane;

#[derive(Clone)]
pub struct Lights {
    pub timetable: Arc<Timetable>,
    controllers: Vec<Controller>,
    /// By turn: a position in `controllers`, if one of its plans is actuated.
    controller_of: Vec<Option<u32>>,
    /// By lane: the end of the fixed green that its first vehicle last used or was promised.
    green_ends: Vec<Option<Time>>,
}

impl Lights {
    pub fn new(model: &Model, graph: &Graph, lanes: usize) -> Lights {
        let signals = model.network.signals.iter();
        let controllers: Vec<Controller> =
            signals.filter_map(|signal| Controller::new(model, graph, signal)).collect();
        let mut controller_of = vec![None; graph.turns.len()];
        for (position, controller) in (0..).zip(&controllers) {
            controller.turns().for_each(|turn| controller_of[turn] = Some(position));
        }
        let timetable = Arc::new(Timetable::new(model, graph));
        Lights { timetable, controllers, controller_of, green_ends: vec![None; lanes] }
    }

    pub fn clear(&mut self) {
        self.green_ends.fill(None);
        self.controllers.iter_mut().for_each(Controller::clear);
    }

    /// Pairs of turns whose traffic calls on the same controller.
    pub fn shared(&self) -> impl Iterator<Item = [TurnId; 2]> {
        let pairs = |own: &'_ Controller| -> Vec<_> {
            own.turns().zip(own.turns().skip(1)).map(Into::into).collect()
        };
        self.controllers.iter().flat_map(pairs)
    }

    #[inline]
    pub fn prefetch(&self, turn: TurnId, lane: LaneId) {
        prefetch(&self.controller_of[turn]);
        prefetch(&self.green_ends[lane]);
        self.timetable.prefetch(turn);
    }

    #[inline]
    pub fn control(&self, turn: TurnId) -> bool {
        self.timetable.controls(turn)
    }

    /// The green in which the lane's first vehicle may cross the stop line now, or else when it
    /// may try again.
    ///
    /// Headways run only during green, so a lane passes exactly its saturation flow times its
    /// green. A queue that formed in red starts half a headway into the green, as a fluid does.
    pub fn pass(
        &mut self,
        turn: TurnId,
        id: LaneId,
        lane: &mut Lane,
        now: Time,
    ) -> Result<Green, Time> {
        let half_headway = Time(lane.first().headway.0 / 2);
        let mut plan_ends = Time::MAX;
        if let Some(controller) =
            self.controller_of[turn].map(|at| &mut self.controllers[at as usize])
        {
            match controller.call(turn, now) {
                Aspect::Green(green) if green.start <= now => return Ok(green),
                Aspect::Green(green) => {
                    self.green_ends[id] = None;
                    lane.exit_opens =
                        green.start + half_headway.min(Time((green.end - green.start).0 / 2));
                    return Err(lane.exit_opens);
                }
                Aspect::Red { until } => return Err(until),
                Aspect::Fixed { until } => plan_ends = until,
            }
        }
        let green = self.timetable.next_green(turn, now).filter(|green| green.start < plan_ends);
        let green = green.ok_or(plan_ends)?;
        let last_end = self.green_ends[id].replace(green.end);
        if green.start <= now {
            return Ok(green);
        }
        // The last to leave may have taken a turn without a light, long after that green.
        let owed = last_end.filter(|&end| end <= lane.exit_opens).map(|end| lane.exit_opens - end);
        let owed = owed.filter(|owed| owed.0 / 4 <= half_headway.0);
        lane.exit_opens = green.start + owed.unwrap_or(half_headway);
        Err(lane.exit_opens)
    }

    /// The green that holds now, if any.
    pub fn green_at(&mut self, turn: TurnId, now: Time) -> Option<Green> {
        self.foresee(turn, now, now)
    }

    /// The green that will hold at `time`, as far as it is known `now`.
    pub fn foresee(&mut self, turn: TurnId, now: Time, time: Time) -> Option<Green> {
        let aspect =
            self.controller_of[turn].map(|at| self.controllers[at as usize].aspect(turn, now));
        let green = match aspect {
            Some(Aspect::Green(green)) => Some(green),
            Some(Aspect::Red { .. }) => None,
            Some(Aspect::Fixed { .. }) | None => self.timetable.next_green(turn, time),
        };
        green.filter(|green| (green.start..green.end).contains(&time))
    }

    pub fn passed(&mut self, turn: TurnId, now: Time) {
        if let Some(at) = self.controller_of[turn] {
            self.controllers[at as usize].detect(turn, now);
        }
    }

    /// The mean seconds that a lone vehicle waits if it reaches the stop line in `from..to`.
    pub fn mean_wait(&self, turn: TurnId, from: Time, to: Time) -> f64 {
        let controller = self.controller_of[turn].map(|at| &self.controllers[at as usize]);
        let actuated = controller.and_then(|controller| controller.mean_wait(turn, from));
        actuated.unwrap_or_else(|| self.timetable.mean_wait(turn, from, to))
    }
}
