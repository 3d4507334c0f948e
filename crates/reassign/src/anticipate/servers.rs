//! The places where vehicles queue, as the estimate sees them: the turns off a link that use the
//! same lanes, each turn off a connector, and each origin's wait to enter a link.

use wardrop_costs::Leg;
use wardrop_network::{Graph, Intervals, LaneSet, LinkId, Time, Timetable, TurnId};

use crate::Evidence;

pub struct Server {
    pub link: LinkId,
    /// Empty for the wait at an origin.
    pub turns: Vec<TurnId>,
    /// Seconds to drive it when it is empty.
    pub free_time: f32,
    /// Seconds a vehicle at capacity; zero where there is no limit.
    pub service_time: f32,
    /// What a lone vehicle loses at a signal, on average.
    pub signal_wait: f32,
}

pub struct Servers {
    pub all: Vec<Server>,
    pub of_turn: Vec<u32>,
    /// By link.
    pub of_origin: Vec<Option<u32>>,
    /// By server: whether it has a `service_time`, which is quicker to ask here.
    pub is_road: Vec<bool>,
}

impl Servers {
    pub fn new(Evidence { model, graph, travellers, loading, .. }: Evidence<'_>) -> Servers {
        // The table's own start moves with the departures, and a resumed run must find the same.
        let (table, first) =
            (&loading.turn_times, travellers.first().map_or(Time::ZERO, |it| it.departure));
        let start = Intervals::covering(first, first, table.bins.width).start;
        let timetable = Timetable::new(model, graph);
        let class = &model.settings.classes[0];
        let hour = start..start + Time::from_seconds(3_600.0);
        let (mut all, mut of_origin) = (Vec::new(), Vec::new());
        let mut of_turn = vec![0; graph.turns.len()];
        for (id, link) in LinkId::all(graph.link_count()).zip(&model.network.links) {
            of_origin.push(table.origin_row(id).map(|_| {
                all.push(Server {
                    link: id,
                    turns: Vec::new(),
                    free_time: 0.0,
                    service_time: 0.0,
                    signal_wait: 0.0,
                });
                all.len() as u32 - 1
            }));
            let headway = link.usual_headway(class);
            for (lanes, turns) in lane_groups(graph, id, link.is_connector()) {
                turns.iter().for_each(|&turn| of_turn[turn] = all.len() as u32);
                let green =
                    turns.iter().map(|&turn| timetable.green_share(turn, hour.start, hour.end));
                let green = green.fold(0.0, f64::max);
                let waits = turns.iter().filter(|&&turn| timetable.controls(turn));
                let waits = waits.map(|&turn| timetable.mean_wait(turn, hour.start, hour.end));
                let signal_wait = waits.reduce(f64::min).unwrap_or(0.0) as f32;
                let service_time = headway / lanes.len() as f64 / green;
                // The fork beyond a lead-in bears its delay.
                let has_no_queue = link.is_connector() || graph.turns[turns[0]].is_lead_in;
                let service_time = if has_no_queue { 0.0 } else { service_time as f32 };
                let free_time = graph.turns[turns[0]].free_time as f32;
                all.push(Server { link: id, turns, free_time, service_time, signal_wait });
            }
        }
        let is_road = all.iter().map(|server| server.service_time > 0.0).collect();
        Servers { all, of_turn, of_origin, is_road }
    }

    #[inline(always)]
    pub fn of(&self, leg: Leg) -> Option<u32> {
        match leg {
            Leg::Origin(link) => self.of_origin[link],
            Leg::Turn(turn) => Some(self.of_turn[turn]),
        }
    }
}

/// A link's turns, together wherever they use the same lanes.
fn lane_groups(graph: &Graph, link: LinkId, apart: bool) -> Vec<(LaneSet, Vec<TurnId>)> {
    let mut groups: Vec<(LaneSet, Vec<TurnId>)> = Vec::new();
    for turn in graph.turns_from(link) {
        let own = graph.turns[turn].from_lanes;
        match groups.iter_mut().find(|group| !apart && group.0 == own) {
            Some(group) => group.1.push(turn),
            None => groups.push((own, vec![turn])),
        }
    }
    groups
}
