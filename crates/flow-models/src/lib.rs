//! The traffic models other than the event loader, which each load a whole day at once.
//!
//! A model only says what happens inside a link: when it has room, and when its cumulative
//! outflow reaches the next vehicle. `nodes` moves vehicles between links for all of them.

mod cell;
mod discrete_rate;
mod layout;
mod nodes;
mod omissions;
mod packet;
mod packets;
mod whole_link;

use wardrop_costs::{Loading, Measured, Simulation, Unstepped, WholeDayLoader};
use wardrop_network::conditions::RoadConditions;
use wardrop_network::settings::FlowModel;
use wardrop_network::{
    Graph, Intervals, Itineraries, Model, ModelError, Time, Timetable, TurnId, Vehicles,
};

use crate::cell::Cells;
pub use crate::cell::{CellSpeed, Replications};
use crate::discrete_rate::Funnels;
use crate::layout::Layout;
use crate::packet::PacketLinks;
use crate::packets::{Grouping, Packets};
use crate::whole_link::WholeLinks;

/// The loader that `loading.model` names.
pub fn loader<'a>(model: &'a Model, graph: &Graph) -> Result<Box<dyn Simulation + 'a>, ModelError> {
    let flow_model = model.settings.loading.model;
    if flow_model == FlowModel::Event {
        return Err(ModelError("event is not a flow model: set loading.model".into()));
    }
    let layout = Layout::new(model, graph);
    if matches!(flow_model, FlowModel::Cell | FlowModel::StochasticCell) {
        cell::check_size(&layout)?;
    }
    Ok(Box::new(Unstepped::new(FlowLoader {
        layout,
        conditions: RoadConditions::new(&model.settings, &model.network, graph)?,
        timetable: (flow_model == FlowModel::DiscreteRate).then(|| Timetable::new(model, graph)),
    })))
}

struct FlowLoader<'a> {
    layout: Layout<'a>,
    /// As they are before any traffic.
    conditions: RoadConditions,
    /// For the one model that has signals.
    timetable: Option<Timetable>,
}

impl WholeDayLoader for FlowLoader<'_> {
    fn load(&mut self, vehicles: &Vehicles, itineraries: &Itineraries, loading: &mut Loading) {
        let FlowLoader { layout, conditions, timetable } = &*self;
        let Layout { model, graph, .. } = layout;
        let flow_model = model.settings.loading.model;
        let most = if flow_model == FlowModel::Packet { u32::MAX } else { 1 };
        let packets = &Packets::new(
            layout,
            vehicles,
            itineraries,
            Grouping { window: layout.time_step, most },
        );
        loading.reset(itineraries);
        let moved = match (flow_model, timetable) {
            (_, Some(timetable)) => {
                let funnels = &mut Funnels::new(layout, timetable);
                let moved = nodes::run(layout, conditions, packets, funnels);
                loading.tables.push(discrete_rate::level_of_service(layout, packets, &moved));
                moved
            }
            (FlowModel::StochasticCell, _) => {
                cell::replicate(layout, conditions, packets, &mut loading.tables)
            }
            (FlowModel::Cell, _) => {
                nodes::run(layout, conditions, packets, &mut Cells::new(layout))
            }
            (FlowModel::Packet, _) => {
                nodes::run(layout, conditions, packets, &mut PacketLinks::new(layout))
            }
            _ => nodes::run(layout, conditions, packets, &mut WholeLinks::new(layout)),
        };
        packets.unpack(&moved.marks, &mut loading.trajectories);
        loading.gridlocks = moved.gridlocks;
        let trajectories = &loading.trajectories;
        let measured = Measured { model, graph, vehicles, itineraries, trajectories };
        loading
            .turn_times
            .measure(measured, |turn, bins, row| self.add_lone_delay(turn, bins, row));
    }

    fn omissions(&self) -> Vec<String> {
        omissions::of(self.layout.model)
    }
}

impl FlowLoader<'_> {
    fn add_lone_delay(&self, id: TurnId, bins: Intervals, row: &mut [f32]) {
        let turn = &self.layout.graph.turns[id];
        self.conditions.add_lone_delay(turn.from, bins, row);
        let Some(timetable) = self.timetable.as_ref().filter(|it| it.controls(id)) else { return };
        for (bin, delay) in row.iter_mut().enumerate() {
            let to_signal = Time::from_seconds(turn.free_time + f64::from(*delay));
            let (start, end) = bins.bounds(bin);
            if start + to_signal < Time::HORIZON {
                *delay += timetable.mean_wait(id, start + to_signal, end + to_signal) as f32;
            }
        }
    }
}
