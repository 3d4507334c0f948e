//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road.
//!
//! Any move also shuffles the order at every later merge, and so stirs up small new gaps. A
//! driver therefore moves only for a gain that stands out from the roughness of the roads
//! concerned, by a margin that grows with the iterations. The loading then comes to rest, from
//! the first departures onward.

mod queues;
mod servers;

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, ClassId, Found, Place, RouteFlows, TurnId, Vehicle, VehicleId};

use crate::{Evidence, Rule};
use queues::Queues;
use servers::Servers;

fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

#[derive(Default)]
pub struct Anticipate {
    /// What all iterations share.
    known: Option<(Servers, Vec<ClassCosts>)>,
}

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let Evidence { scenario, graph, vehicles, loading, best, iteration, .. } = evidence;
        let table = &loading.turn_times;
        let (servers, class_costs) = &*self.known.get_or_insert_with(|| {
            let classes = ClassId::all(scenario.settings.classes.len());
            let costs = classes.map(|class| ClassCosts::new(scenario, graph, class));
            (Servers::new(scenario, graph, table), costs.collect())
        });
        let k = iteration as f32;
        let mut round = Round {
            evidence,
            servers,
            class_costs,
            queues: Queues::new(servers, graph, table),
            margin: (knob("C", 1.2) * k / 20.0).min(knob("CMAX", 3.0)),
            least_gain: knob("THR", 0.5),
            others: knob("OTHERS", 4.0) as u64,
            shift: knob("SHIFT", 1.0),
            candidates: Vec::new(),
        };
        let share = knob("P", 1.0) / (1.0 + knob("PK", 0.1) * k);
        let g = knob("G", 5.0);
        let key = Key::new(scenario.settings.seed).with(iteration.into());
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let key = key.with(id.0.into());
            let known = &best.vehicles[id];
            if key.uniform() as f32 >= share + g * (known.cost - known.least) / known.cost.max(1.0)
            {
                continue;
            }
            if let Some(choice) = round.choose(id, key, routes) {
                round.count(routes.path_of(id), vehicle, -1.0);
                routes.chosen[id] = best.adopt(choice, &mut routes.paths);
                round.count(routes.path_of(id), vehicle, 1.0);
            }
        }
    }
}

/// One pass over the vehicles.
struct Round<'a> {
    evidence: Evidence<'a>,
    servers: &'a Servers,
    class_costs: &'a [ClassCosts],
    queues: Queues<'a>,
    /// How many times the roughness a gain must be.
    margin: f32,
    least_gain: f32,
    others: u64,
    shift: f32,
    candidates: Vec<Found>,
}

impl Round<'_> {
    /// The path that the vehicle moves to, if any.
    fn choose(&mut self, id: VehicleId, key: Key, routes: &RouteFlows) -> Option<Found> {
        let Evidence { vehicles, best, .. } = self.evidence;
        let (vehicle, known, own) = (&vehicles.all[id], &best.vehicles[id], routes.path_of(id));
        let group = vehicle.group?;
        let touched =
            self.servers.along(own, self.evidence.graph).any(|s| self.queues.has_changed(s));
        let own_cost = if touched { self.price(own, vehicle) } else { known.cost };
        let mut least = own_cost - self.least_gain;
        if !touched && known.least >= least {
            return None;
        }

        // The search's path may have filled up by now; those of the group are the next best.
        let members = vehicles.members(&vehicles.groups[group]);
        self.candidates.clear();
        self.candidates.extend([Found::InUse(routes.chosen[id]), known.best]);
        for draw in 0..self.others.min(2 * (members.len() as u64 - 1)) {
            let member = members[(key.with(draw).0 % members.len() as u64) as usize];
            let driven = || Found::InUse(routes.chosen[member]);
            self.candidates.push(if draw % 2 == 0 { best.vehicles[member].best } else { driven() });
        }
        let mut choice = None;
        for (at, &candidate) in self.candidates.iter().enumerate().skip(1) {
            let path = best.turns(candidate, &routes.paths);
            if !self.candidates[..at].contains(&candidate) && path != own {
                let cost = self.price(path, vehicle);
                if cost < least {
                    (least, choice) = (cost, Some((candidate, path)));
                }
            }
        }
        let (choice, path) = choice?;
        let servers =
            [own, path].into_iter().flat_map(|path| self.servers.along(path, self.evidence.graph));
        let variance: f32 = servers.map(|server| self.queues.roughness(server).powi(2)).sum();
        (own_cost - least > self.least_gain + self.margin * variance.sqrt()).then_some(choice)
    }

    fn price(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        let costs = &self.class_costs[vehicle.class];
        drive(self.evidence, self.servers, costs, path, vehicle, self.shift, |server, place| {
            self.queues.change(server, place)
        })
    }

    fn count(&mut self, path: &[TurnId], vehicle: &Vehicle, vehicles: f32) {
        let costs = &self.class_costs[vehicle.class];
        drive(self.evidence, self.servers, costs, path, vehicle, self.shift, |server, place| {
            self.queues.add(server, place, vehicles);
            0.0
        });
    }
}

/// A path's cost on the table, with `change(server, place)` added at each server.
#[inline]
fn drive(
    evidence: Evidence<'_>,
    servers: &Servers,
    costs: &ClassCosts,
    path: &[TurnId],
    vehicle: &Vehicle,
    shift: f32,
    mut change: impl FnMut(u32, Place) -> f32,
) -> f32 {
    let (table, link) = (&evidence.loading.turn_times, evidence.graph.turns[path[0]].from);
    let (ruler, start) = (table.ruler(), table.clock(vehicle.departure));
    let (mut elapsed, mut charges) = (0.0, 0.0);
    if let (Some(server), Some(row)) = (servers.of_origin[link], table.origin_row(link)) {
        let place = ruler.place(start);
        elapsed = row.at(place) + change(server, place);
    }
    for &turn in path {
        let place = ruler.place(start + elapsed);
        let c = change(servers.of_turn[turn], place);
        elapsed += table.row(turn).at(place) + costs.slower_by[turn] + c * shift;
        charges += costs.charge[turn] + c * (1.0 - shift);
    }
    elapsed + charges
}
