//! One lane. `queue` and `entrance` have the traffic rules; `invariants` and `prefetch` only look at it.

mod entrance;
mod invariants;
mod prefetch;
mod queue;
mod ring;

pub use entrance::Entrance;
pub use queue::{CENTIMETRES, Lane, MILLISECONDS, Occupant, Span};
