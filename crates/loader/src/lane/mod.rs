//! One lane. `queue` has the traffic rule; `invariants` and `prefetch` only look at it.

mod invariants;
mod prefetch;
mod queue;
mod ring;

pub use queue::{CENTIMETRES, Entrance, Lane, MILLISECONDS, Occupant, Span};
