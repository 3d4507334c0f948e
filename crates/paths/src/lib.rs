//! Initial paths, and the least-cost path of every vehicle at its own departure time.
//!
//! Searches run on links, so turn bans hold and a path may pass a node twice. Both searches of
//! the [`Router`] are exact on the table of turn times; it takes whichever does less work.

mod backward;
mod balance;
mod buckets;
mod choice;
mod group_costs;
mod lim_kim;
mod router;
mod skims;
mod star;
mod sweep;
mod task;
mod ways;

pub use router::{Router, Search};
pub use skims::{Skim, skims};
