//! The flow models: what all loaders must keep, and what each paper says of its own.

mod cell;
mod discrete_rate;
mod every_model;
mod nodes;
mod packet;
mod whole_link;

use wardrop_network::settings::FlowModel;

const ALL: [FlowModel; 9] = [
    FlowModel::Event,
    FlowModel::Packet,
    FlowModel::Cell,
    FlowModel::StochasticCell,
    FlowModel::DiscreteRate,
    FlowModel::PointQueue,
    FlowModel::AdnanFowkes,
    FlowModel::Linear,
    FlowModel::DividedLinear,
];

/// The flow models whose links fill.
const WITH_SPILLBACK: [FlowModel; 4] =
    [FlowModel::Packet, FlowModel::Cell, FlowModel::StochasticCell, FlowModel::DiscreteRate];
