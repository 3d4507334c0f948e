//! The state of the traffic lights, whether a timetable or traffic decides it.

use std::sync::Arc;

use wardrop_network::{Graph, Green, LightId, Model, Time, Timetable, TurnId, prefetch};

use super::actuated::{Aspect, Controller};
use crate::ids::LaneId;
use crate::lane::Lane;
use crate::layout::{Hop, Layout};
use crate::share::{Owned, Share};

pub struct Lights {
    pub timetable: Arc<Timetable>,
    /// `None` for those of other regions.
    controllers: Vec<Option<Box<Controller>>>,
    /// By turn: a position in `controllers`, if one of its plans is actuated.
    controller_of: Arc<[Option<u32>]>,
    /// The end of the fixed green that each lane's first vehicle last used or was promised.
    green_ends: Owned<LaneId, Option<Time>>,
}

impl Lights {
    pub fn new(model: &Model, graph: &Graph, timetable: Arc<Timetable>) -> Lights {
        let (signals, lights) = (model.network.signals.iter(), &timetable.lights);
        let (mut controllers, mut controller_of) = (Vec::new(), vec![None; graph.turns.len()]);
        for controller in signals.filter_map(|signal| Controller::new(model, lights, signal)) {
            let position = Some(controllers.len() as u32);
            controller.lights().for_each(|light| controller_of[lights.turn_of(light)] = position);
            controllers.push(Some(Box::new(controller)));
        }
        let green_ends = Share::default().by_lane(|_| None);
        Lights { timetable, controllers, controller_of: controller_of.into(), green_ends }
    }

    pub fn for_share(&self, layout: &Layout, share: &Share) -> Lights {
        let is_own = |turn| {
            share.clusters.contains(&layout.clusters.ends[layout.last_on_road(turn).section].head)
        };
        let own = |controller: &Option<Box<Controller>>| {
            controller.as_ref().filter(|it| self.turns_of(it).any(is_own)).cloned()
        };
        Lights {
            timetable: self.timetable.clone(),
            controllers: self.controllers.iter().map(own).collect(),
            controller_of: self.controller_of.clone(),
            green_ends: share.by_lane(|_| None),
        }
    }

    pub fn clear(&mut self) {
        self.green_ends.fill(None);
        self.controllers.iter_mut().flatten().for_each(|controller| controller.clear());
    }

    /// Pairs of turns whose traffic calls on the same controller.
    pub fn shared(&self) -> impl Iterator<Item = [TurnId; 2]> {
        let pairs = |own| self.turns_of(own).zip(self.turns_of(own).skip(1)).map(Into::into);
        self.controllers.iter().flatten().map(Box::as_ref).flat_map(pairs)
    }

    fn turns_of(&self, controller: &Controller) -> impl Iterator<Item = TurnId> {
        controller.lights().map(|light| self.timetable.lights.turn_of(light))
    }

    #[inline]
    fn controller(&mut self, turn: TurnId) -> Option<&mut Controller> {
        self.controllers[self.controller_of[turn]? as usize].as_deref_mut()
    }

    #[inline]
    fn light(&self, hop: &Hop, lane: LaneId) -> LightId {
        self.timetable.lights.of_lane(hop.turn, hop.position_of(lane))
    }

    #[inline]
    pub fn prefetch(&self, turn: TurnId, lane: LaneId) {
        prefetch(&self.controller_of[turn]);
        self.green_ends.prefetch(lane);
        self.timetable.prefetch(turn);
    }

    #[inline]
    pub fn control(&self, turn: TurnId) -> bool {
        self.timetable.controls(turn)
    }

    pub fn is_actuated(&self, turn: TurnId) -> bool {
        self.controller_of[turn].is_some()
    }

    /// The green in which the lane's first vehicle may cross the stop line now, or else when it
    /// may try again.
    ///
    /// Headways run only during green, so a lane passes exactly its saturation flow times its
    /// green. A queue that formed in red starts half a headway into the green, as a fluid does.
    pub fn pass(
        &mut self,
        hop: &Hop,
        id: LaneId,
        lane: &mut Lane,
        now: Time,
    ) -> Result<Green, Time> {
        let half_headway = Time(lane.first().headway.0 / 2);
        let (light, mut plan_ends) = (self.light(hop, id), Time::MAX);
        if let Some(controller) = self.controller(hop.turn) {
            match controller.call(light, now) {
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
        let green = self.timetable.next_green(light, now).filter(|green| green.start < plan_ends);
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

    /// The green that will hold for a lane of the hop at `time`, as far as it is known `now`.
    pub fn foresee(&mut self, hop: &Hop, lane: LaneId, now: Time, time: Time) -> Option<Green> {
        let light = self.light(hop, lane);
        let aspect = self.controller(hop.turn).map(|controller| controller.aspect(light, now));
        let green = match aspect {
            Some(Aspect::Green(green)) => Some(green),
            Some(Aspect::Red { .. }) => None,
            Some(Aspect::Fixed { .. }) | None => self.timetable.next_green(light, time),
        };
        green.filter(|green| (green.start..green.end).contains(&time))
    }

    pub fn passed(&mut self, hop: &Hop, lane: LaneId, now: Time) {
        let light = self.light(hop, lane);
        if let Some(controller) = self.controller(hop.turn) {
            controller.detect(light, now);
        }
    }

    /// The mean seconds that a lone vehicle waits if it reaches the stop line in `from..to`.
    pub fn mean_wait(&self, turn: TurnId, from: Time, to: Time) -> f64 {
        let controller =
            self.controller_of[turn].and_then(|at| self.controllers[at as usize].as_ref());
        let actuated = controller.and_then(|controller| controller.mean_wait(turn.into(), from));
        actuated.unwrap_or_else(|| self.timetable.mean_wait(turn, from, to))
    }
}
