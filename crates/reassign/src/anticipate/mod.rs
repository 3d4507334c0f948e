//! The default rule.

mod queues;
mod servers;

use wardrop_network::keyed::Key;
use wardrop_network::*;

use crate::{Evidence, Rule};
use queues::Queues;
use servers::Servers;

fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

#[derive(Default)]
pub struct Anticipate {
    servers: Option<Servers>,
    queues: Queues,
}

struct Walker<'a> {
    graph: &'a Graph,
    table: &'a TurnTimes,
    servers: &'a Servers,
    ruler: Ruler,
    shift: f32,
}

impl Walker<'_> {
    #[inline]
    fn walk(
        &self,
        path: &[TurnId],
        costs: &ClassCosts,
        start: f32,
        mut change: impl FnMut(u32, Place) -> f32,
    ) -> f32 {
        let link = self.graph.turns[path[0]].from;
        let (mut elapsed, mut charges) = (0.0, 0.0);
        if let (Some(server), Some(row)) =
            (self.servers.of_origin[link], self.table.origin_row(link))
        {
            let place = self.ruler.place(start);
            elapsed = row.at(place) + change(server, place);
        }
        for &turn in path {
            let place = self.ruler.place(start + elapsed);
            let c = change(self.servers.of_turn[turn], place);
            elapsed += self.table.row(turn).at(place) + costs.slower_by[turn] + c * self.shift;
            charges += costs.charge[turn] + c * (1.0 - self.shift);
        }
        elapsed + charges
    }
}

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let Evidence { scenario, graph, vehicles, loading, best, iteration, .. } = evidence;
        let table = &loading.turn_times;
        let servers = &*self.servers.get_or_insert_with(|| Servers::new(scenario, graph, table));
        let queues = &mut self.queues;
        queues.reset(servers, graph, table);
        let costs: Vec<ClassCosts> = ClassId::all(scenario.settings.classes.len())
            .map(|c| ClassCosts::new(scenario, graph, c))
            .collect();
        let walker =
            Walker { graph, table, servers, ruler: table.ruler(), shift: knob("SHIFT", 0.0) };
        let key = Key::new(scenario.settings.seed).with(iteration.into());
        let (passes, others, thr, prob, pk, rel) = (
            knob("PASSES", 1.0) as u64,
            knob("OTHERS", 2.0) as u64,
            knob("THR", 0.5),
            knob("P", 1.0),
            knob("PK", 0.1),
            knob("REL", 0.01),
        );
        let prob = prob / (1.0 + pk * iteration as f32);
        let before = routes.chosen.clone();
        let mut candidates = Vec::new();
        for pass in 0..passes {
            for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
                let Some(group) = vehicle.group else { continue };
                let key = key.with(id.0.into());
                let draw = key.uniform() as f32;
                if draw > prob {
                    continue;
                }
                let own = routes.chosen[id];
                candidates.clear();
                candidates.push(best.vehicles[id].best);
                candidates.push(Found::InUse(before[id]));
                let members = vehicles.members(&vehicles.groups[group]);
                for other in 0..others {
                    let member =
                        members[(key.with(other + pass * 16).0 % members.len() as u64) as usize];
                    candidates.push(if other % 2 == 0 {
                        best.vehicles[member].best
                    } else {
                        Found::InUse(routes.chosen[member])
                    });
                }
                let own_path = routes.paths.get(own);
                let (start, costs) = (table.clock(vehicle.departure), &costs[vehicle.class]);
                let price =
                    |path: &[TurnId]| walker.walk(path, costs, start, |s, p| queues.change(s, p));
                let (mut least, mut choice) = (f32::NAN, None);
                for (at, &candidate) in candidates.iter().enumerate() {
                    let path = best.turns(candidate, &routes.paths);
                    if candidates[..at].contains(&candidate) || path == own_path {
                        continue;
                    }
                    if least.is_nan() {
                        least = price(own_path);
                        least = least * (1.0 - rel * draw / prob) - thr;
                    }
                    let cost = price(path);
                    if cost < least {
                        (least, choice) = (cost, Some(candidate));
                    }
                }
                if let Some(choice) = choice {
                    let new = best.adopt(choice, &mut routes.paths);
                    routes.chosen[id] = new;
                    for (path, count) in [(own, -1.0), (new, 1.0)] {
                        walker.walk(routes.paths.get(path), costs, start, |s, p| {
                            queues.add(s, p, count);
                            0.0
                        });
                    }
                }
            }
        }
    }
}
