//! The network as the loader drives it.
//!
//! A *section* is a stretch with one set of lanes: a link is cut where a pocket starts. A *hop*
//! is one turn's way through one section. Whatever else a trip can meet (an origin's queue, a
//! connector, a turn penalty, a bus bay) is a section too, so that one rule moves every vehicle.

mod build;
mod hops;
mod spacing;

pub use hops::{Approach, Clusters, Ends, Hop, Layout, Role, lanes_between};
