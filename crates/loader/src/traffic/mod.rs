//! The traffic of one region. `moves` has what happens within a window, and `windows` what
//! happens between two. `release`, `planning`, `entry` and `passing` put a driver in a lane, by the
//! `tally`, and `turning_off` on another path. `inspect` and `prefetch` change nothing.

mod entry;
mod inspect;
mod moves;
mod passing;
mod planning;
mod prefetch;
mod release;
mod state;
mod tally;
mod turning_off;
mod windows;

pub use state::{Crossing, Day, Traffic};
pub use turning_off::path_ahead;
