//! What the models move: vehicles, singly or in packets that share a path, a class and a step.

use rustc_hash::FxHashMap;
use wardrop_costs::ClassCosts;
use wardrop_network::{
    ClassId, Itineraries, Time, Trajectories, TurnId, Vehicle, VehicleId, Vehicles, loading_end,
};

use crate::layout::Layout;

pub struct Packets {
    pub all: Vec<Packet>,
    /// Each packet's way, and one spare entry, so that legs and marks have the same positions.
    pub legs: Vec<Leg>,
    /// By vehicle.
    packet_of: Vec<u32>,
    /// When the loading stops.
    pub end: Time,
}

#[derive(Clone, Debug)]
pub struct Packet {
    /// That of its last vehicle.
    pub departure: Time,
    pub pcu: f32,
    pub vehicles: f32,
    /// Its marks; all but the last have a leg.
    pub marks: std::ops::Range<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Leg {
    pub turn: TurnId,
    /// Time beyond the link's own that holds up no one else: crossing the node, a penalty, a lower
    /// top speed, a bus stop.
    pub lag: Time,
}

/// Vehicles of one path and class make a packet if they leave in the same window, up to `most`.
#[derive(Clone, Copy)]
pub struct Grouping {
    pub window: Time,
    pub most: u32,
}

impl Packets {
    pub fn new(
        layout: &Layout<'_>,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        Grouping { window, most }: Grouping,
    ) -> Packets {
        let model = layout.model;
        let lags: Vec<Vec<Time>> =
            ClassId::all(layout.pcu.len()).map(|class| lags(layout, class)).collect();
        let end = loading_end(model, vehicles);
        let mut packets = Packets { all: Vec::new(), legs: Vec::new(), packet_of: Vec::new(), end };
        let mut latest = FxHashMap::default();
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let new = packets.all.len() as u32;
            let dwells = vehicle.trip().map_or(&[][..], |trip| &model.demand.trips[trip].dwells);
            let mut number = new;
            if most > 1 && dwells.is_empty() {
                let step = vehicle.departure.0 / window.0;
                let open =
                    latest.entry((itineraries.chosen[id], vehicle.class)).or_insert((step, new));
                let is_full = |packet: &Packet| packet.vehicles >= most as f32;
                if open.0 != step || packets.all.get(open.1 as usize).is_some_and(is_full) {
                    *open = (step, new);
                }
                number = open.1;
            }
            if number == new {
                packets.start(itineraries.path_of(id), &lags[vehicle.class]);
            }
            packets.board(number, vehicle, layout);
            let marks = &packets.all[number as usize].marks;
            let mut ahead = &mut packets.legs[marks.start..marks.end - 1];
            for dwell in dwells {
                let link = model.network.stops[dwell.stop].link;
                let stops_on = |leg: &Leg| layout.graph.turns[leg.turn].from == link;
                if let Some(step) = ahead.iter().position(stops_on) {
                    ahead = &mut ahead[step..];
                    ahead[0].lag += Time::from_seconds(dwell.seconds);
                }
            }
        }
        packets
    }

    fn start(&mut self, path: &[TurnId], lags: &[Time]) {
        let first = self.legs.len();
        self.legs.extend(path.iter().map(|&turn| Leg { turn, lag: lags[turn] }));
        self.legs.push(Leg::default());
        let marks = first..self.legs.len();
        self.all.push(Packet { departure: Time::ZERO, pcu: 0.0, vehicles: 0.0, marks });
    }

    fn board(&mut self, number: u32, vehicle: &Vehicle, layout: &Layout<'_>) {
        let packet = &mut self.all[number as usize];
        packet.departure = vehicle.departure;
        packet.pcu += layout.pcu[vehicle.class];
        packet.vehicles += 1.0;
        self.packet_of.push(number);
    }

    /// Gives each vehicle its packet's times.
    pub fn unpack(&self, marks: &[Time], trajectories: &mut Trajectories) {
        for (id, &number) in VehicleId::all(self.packet_of.len()).zip(&self.packet_of) {
            let (own, packet) = (trajectories.span(id), &self.all[number as usize]);
            trajectories.marks[own].copy_from_slice(&marks[packet.marks.clone()]);
        }
    }

    /// Each link that a packet crossed from end to end, with the times of its entry and exit.
    pub fn crossings<'a>(
        &'a self,
        marks: &'a [Time],
    ) -> impl Iterator<Item = (&'a Packet, Leg, Time, Time)> + 'a {
        self.all.iter().flat_map(move |packet| {
            let legs = packet.marks.start..packet.marks.end - 1;
            legs.take_while(|&at| marks[at + 1] != Time::MAX)
                .map(move |at| (packet, self.legs[at], marks[at], marks[at + 1]))
        })
    }
}

/// By turn.
fn lags(layout: &Layout<'_>, class: ClassId) -> Vec<Time> {
    let slower_by = ClassCosts::new(layout.model, &layout.graph, class).slower_by;
    (layout.graph.turns.iter().zip(slower_by))
        .map(|(turn, by)| Time::from_seconds(turn.crossing_time + turn.penalty + f64::from(by)))
        .collect()
}
