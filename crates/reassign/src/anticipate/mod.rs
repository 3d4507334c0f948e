//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road.

mod pace;
mod queues;
mod round;
mod servers;

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, ClassId, RouteFlows};

use crate::{Evidence, Memory, Rule};
use pace::Pace;
use round::Round;
use servers::Servers;

#[derive(Default)]
pub struct Anticipate {
    /// What all iterations share.
    roads: Option<(Servers, Vec<ClassCosts>)>,
    head_start: Option<u32>,
}

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let Evidence { scenario, graph, vehicles, loading, best, gaps, iteration } = evidence;
        let (servers, class_costs) = self.roads.get_or_insert_with(|| {
            let classes = ClassId::all(scenario.settings.classes.len());
            let costs = classes.map(|class| ClassCosts::new(scenario, graph, class));
            (Servers::new(scenario, graph, &loading.turn_times), costs.collect())
        });
        let head_start = self.head_start.get_or_insert_with(|| Pace::head_start(gaps.vehicle));
        let pace = Pace { age: (*head_start + iteration) as f32 };
        let key = Key::new(scenario.settings.seed).with(iteration.into());
        let mut round = Round::new(evidence, servers, class_costs);
        for id in vehicles.ids() {
            let key = key.with(id.0.into());
            if key.uniform() < pace.chance(&best.vehicles[id]).into() {
                round.ask(id, pace.margin(id.0 as f32 / vehicles.len() as f32), key, routes);
            }
        }
    }

    fn memory(&self) -> Memory {
        Memory { integers: self.head_start.into_iter().collect(), ..Memory::default() }
    }

    fn recall(&mut self, memory: Memory) {
        self.head_start = memory.integers.first().copied();
    }
}
