//! The first-order node model of all flow models, in continuous time.
//!
//! A packet leaves a link when the link's cumulative outflow reaches it, no faster than the
//! link's end allows. It then crosses the node in its turn's channel, as soon as the next link
//! has room. Channels that want one link share it in proportion to their capacities, and what one
//! does not use goes to the others. Crossing takes no step, so a packet may pass any number of
//! short links within one.

mod agenda;
mod dynamics;
mod gridlock;
mod state;
mod traffic;

pub use dynamics::{At, Dynamics, Queues};
pub use gridlock::record;
pub use traffic::{Moved, run};
