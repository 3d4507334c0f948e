//! What holds a vehicle at a stop line although there is room beyond it.

use wardrop_network::{Graph, Intervals, Scenario, Time, Timetable, Turn, TurnId};

use crate::lane::Lane;

pub struct Junctions {
    timetable: Timetable,
    /// By lane: the end of the green that its first vehicle last used or was promised.
    green_ends: Vec<Time>,
}

impl Junctions {
    pub fn new(scenario: &Scenario, graph: &Graph, lanes: usize) -> Junctions {
        Junctions { timetable: Timetable::new(scenario, graph), green_ends: vec![Time::MAX; lanes] }
    }

    pub fn clear(&mut self) {
        self.green_ends.fill(Time::MAX);
    }

    pub fn controls(&self, turn: TurnId) -> bool {
        self.timetable.controls(turn)
    }

    /// When the lane's first vehicle may next try to leave, if not now.
    ///
    /// Headways run only during green, so a lane passes exactly its saturation flow times its
    /// green. A queue that formed in red starts half a headway into the green, as a fluid does.
    pub fn held_until(
        &mut self,
        turn: TurnId,
        id: u32,
        lane: &mut Lane,
        now: Time,
    ) -> Option<Time> {
        if !self.controls(turn) {
            return None;
        }
        let Some(green) = self.timetable.next_green(turn, now) else { return Some(Time::MAX) };
        let last_end = std::mem::replace(&mut self.green_ends[id as usize], green.end);
        if green.start <= now {
            return None;
        }
        let owed = (lane.exit_opens >= last_end).then(|| lane.exit_opens - last_end);
        lane.exit_opens = green.start + owed.unwrap_or(Time(lane.first().headway.0 / 2));
        Some(lane.exit_opens)
    }

    pub fn add_lone_delay(&self, id: TurnId, turn: &Turn, bins: Intervals, row: &mut [f32]) {
        if !self.controls(id) {
            return;
        }
        for (bin, delay) in row.iter_mut().enumerate() {
            let driving = Time::from_seconds(turn.free_time - turn.penalty + f64::from(*delay));
            let (start, end) = bins.bounds(bin);
            if start + driving < Time::HORIZON {
                *delay += self.timetable.mean_wait(id, start + driving, end + driving) as f32;
            }
        }
    }
}
