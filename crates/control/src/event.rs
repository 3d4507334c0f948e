//! The progress of an optimisation.

use crate::summary::Strategy;

/// What an observer hears.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something that the scenario holds and the search's model cannot represent.
    Omitted(&'a str),
    /// The search for a strategy's plan begins.
    Searching(Strategy),
    /// The best total time so far, in vehicle-seconds.
    Generation {
        number: u32,
        total_time: f64,
    },
    Judging,
}
