//! The traffic of one region. `moves` has what happens within a window, and `windows` what
//! happens between two. `inspect` and `prefetch` change nothing.

mod inspect;
mod moves;
mod prefetch;
mod state;
mod windows;

pub use state::{Crossing, Day, Traffic};
