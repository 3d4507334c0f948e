//! The delay to expect on each turn, from the number of vehicles that take it.
//!
//! Lanes that are asked for x times the time that they have build a queue, in which the mean wait
//! is (x - 1) times half the peak's length. Traffic is uneven, so it sets in a little before x = 1.

use rayon::prelude::*;
use wardrop_network::settings::Manoeuvre;
use wardrop_network::{GiveWay, Graph, LinkId, Model, Timetable, TurnId, Vehicles, right_of_way};

/// The load at which a queue starts to be expected.
const ONSET: f32 = 0.7;
/// Seconds at full load, too few to matter but in a tie: of equal roads the emptiest is taken.
const TIE_BREAK: f32 = 0.1;

pub struct Delays<'a> {
    graph: &'a Graph,
    /// Seconds: how long the demand would last at the rate of its busiest interval.
    peak: f32,
    turns: Vec<Service>,
    /// By turn: its vehicles, the lane-seconds that they need, and its delay.
    flows: Vec<f32>,
    work: Vec<f32>,
    delays: Vec<f32>,
}

struct Service {
    /// Seconds a vehicle and lane, while the turn may go; zero where there is no limit.
    headway: f32,
    green_share: f32,
    signal_wait: f32,
    gives_way: Option<GiveWay>,
    /// The longest that a driver waits for a gap.
    patience: f32,
}

impl<'a> Delays<'a> {
    pub fn new(model: &Model, graph: &'a Graph, vehicles: &Vehicles) -> Self {
        let Model { network, settings, .. } = model;
        let (intervals, timetable) = (vehicles.intervals, Timetable::new(model, graph));
        let departures =
            vehicles.all.chunk_by(|a, b| intervals.of(a.departure) == intervals.of(b.departure));
        let busiest = departures.max_by_key(|own| own.len()).expect("someone is to be routed");
        let (start, end) = intervals.bounds(intervals.of(busiest[0].departure));
        let service = |id: TurnId| {
            let link = &network.links[graph.turns[id].from];
            let headway = link.usual_headway(&settings.classes[0]);
            let is_lit = timetable.controls(id);
            Service {
                headway: if link.is_connector() { 0.0 } else { headway as f32 },
                green_share: timetable.green_share(id, start, end) as f32,
                signal_wait: if is_lit { timetable.mean_wait(id, start, end) as f32 } else { 0.0 },
                gives_way: None,
                patience: settings.junctions.patience as f32,
            }
        };
        let mut turns: Vec<_> =
            (0..graph.turns.len()).into_par_iter().map(TurnId::new).map(service).collect();
        for rule in right_of_way(model, graph) {
            let own = &mut turns[rule.turn];
            // Merging drivers are let in, and those who turn on red have a green too.
            if !matches!(rule.manoeuvre, Manoeuvre::Merge | Manoeuvre::TurnOnRed) {
                own.gives_way = Some(rule);
            }
        }
        let peak = intervals.width.seconds() as f32 * vehicles.len() as f32 / busiest.len() as f32;
        let (flows, work, delays) = Default::default();
        Delays { graph, peak, turns, flows, work, delays }
    }

    /// By turn, in seconds.
    pub fn at(&mut self, flow: impl Fn(TurnId) -> f32) -> &[f32] {
        let Delays { graph, peak, ref turns, ref mut flows, ref mut work, ref mut delays } = *self;
        flows.clear();
        flows.extend(TurnId::all(turns.len()).map(flow));
        let lane_seconds = |(turn, &flow): (&Service, &f32)| match flow {
            0.0 => 0.0,
            _ => flow * turn.seconds_each(|foe| flows[foe] / peak),
        };
        turns.par_iter().zip(&*flows).with_min_len(4_096).map(lane_seconds).collect_into_vec(work);
        let delay = |(id, turn): (usize, &Service)| {
            let load = load(graph, work, graph.turns[id].from, TurnId::new(id)) / peak;
            let rising = (load - ONSET).clamp(0.0, 2.0 * (1.0 - ONSET));
            let excess = rising * rising / (4.0 * (1.0 - ONSET)) + (load - 2.0 + ONSET).max(0.0);
            turn.signal_wait + TIE_BREAK * load + excess * peak / 2.0
        };
        turns.par_iter().enumerate().with_min_len(4_096).map(delay).collect_into_vec(delays);
        delays
    }
}

impl Service {
    /// Of one lane's time, given the vehicles a second of each foe.
    fn seconds_each(&self, rate: impl Fn(TurnId) -> f32) -> f32 {
        let for_gap = self.gives_way.as_ref().map_or(0.0, |rule| {
            let foes = rule.foes.iter().map(|foe| rate(foe.0)).sum::<f32>() / self.green_share;
            // Siegloch's capacity, with a power for the exponential, which differs by platform.
            let exponent = foes * (rule.critical_gap - rule.follow_up / 2.0).max(0.0) as f32;
            let base = 1.0 + exponent / 8.0;
            rule.follow_up as f32 * (0..3).fold(base, |power, _| power * power)
        });
        (self.headway / self.green_share).max((for_gap / self.green_share).min(self.patience))
    }
}

/// The seconds asked of each lane, in the busiest set of lanes that holds all of the turn's.
fn load(graph: &Graph, work: &[f32], link: LinkId, turn: TurnId) -> f32 {
    let turns = || graph.turn_range(link).map(|at| (graph.turns[at].from_lanes, work[at]));
    let own = graph.turns[turn].from_lanes;
    let all = turns().fold(own, |all, (lanes, _)| all | lanes);
    let each = |set| {
        let within = turns().filter(|&(lanes, _)| lanes & set == lanes);
        within.map(|(_, work)| work).sum::<f32>() / set.len() as f32
    };
    if own == all { each(all) } else { each(own).max(each(all)) }
}
