//! The flow models: what all loaders must keep, and what each paper says of its own.

mod cell;
mod discrete_rate;
mod every_model;
#[path = "../support/loaded.rs"]
mod loaded;
mod nodes;
mod packet;
#[path = "../support/mod.rs"]
mod support;
mod whole_link;

use wardrop_network::settings::Model;

const ALL: [Model; 9] = [
    Model::Event,
    Model::Packet,
    Model::Cell,
    Model::StochasticCell,
    Model::DiscreteRate,
    Model::PointQueue,
    Model::AdnanFowkes,
    Model::Linear,
    Model::DividedLinear,
];

/// The flow models whose links fill.
const WITH_SPILLBACK: [Model; 4] =
    [Model::Packet, Model::Cell, Model::StochasticCell, Model::DiscreteRate];
