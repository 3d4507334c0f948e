//! Prices many trips side by side.
//!
//! Each step of a trip waits for the table's answer to the one before, which in a large network
//! comes from memory. When trips take their steps in turn, those waits overlap.

use wardrop_network::{TurnId, prefetch};

use crate::{Cost, Leg, Place, Pricer};

const ABREAST: usize = 32;

/// What a caller adds to the table's times on one trip, and notes on the way.
pub trait Delays {
    /// The seconds more on a leg that is entered at that place.
    fn on(&mut self, leg: Leg, place: Place) -> f32;

    /// Asks for what `on` will read.
    #[inline(always)]
    fn prefetch(&self, _turn: TurnId, _place: Place) {}
}

pub struct NoDelays;

impl Delays for NoDelays {
    /// Adding a negative zero changes no number, so it is compiled away.
    #[inline(always)]
    fn on(&mut self, _: Leg, _: Place) -> f32 {
        -0.0
    }
}

pub struct Trip<'a, D> {
    pricer: Pricer<'a>,
    ahead: &'a [TurnId],
    /// So far.
    pub cost: Cost,
    pub delays: D,
}

impl<'a, D: Delays> Trip<'a, D> {
    #[inline]
    pub fn new(pricer: Pricer<'a>, path: &'a [TurnId], delays: D) -> Self {
        prefetch(path.as_ptr());
        Trip { pricer, ahead: path, cost: Cost::default(), delays }
    }

    /// Whether there is a turn after this one.
    #[inline(always)]
    fn step(&mut self) -> bool {
        let Trip { pricer, ahead, cost, delays } = self;
        let turn = *ahead.split_off_first().expect("a trip under way has a turn");
        *cost = pricer.after_delayed(*cost, turn, delays);
        prefetch(ahead.as_ptr().wrapping_add(4));
        !ahead.is_empty()
    }
}

/// Takes each trip to its end, at the cost that `Pricer::path` gives but for its delays.
#[inline]
pub fn drive_abreast<'a, D: Delays>(trips: impl Iterator<Item = Trip<'a, D>>) -> Vec<Trip<'a, D>> {
    let mut trips: Vec<_> = trips.collect();
    for Trip { pricer, ahead, cost, delays } in &mut trips {
        *cost = pricer.start_delayed(pricer.first_link(ahead), delays);
    }
    let mut waiting = trips.iter_mut();
    let mut under_way: Vec<_> = waiting.by_ref().take(ABREAST).collect();
    while !under_way.is_empty() {
        for Trip { pricer, ahead, cost, delays } in &under_way {
            delays.prefetch(ahead[0], pricer.prefetch(*cost, ahead[0]));
        }
        under_way.retain_mut(|trip| trip.step() || waiting.next().map(|it| *trip = it).is_some());
    }
    trips
}
