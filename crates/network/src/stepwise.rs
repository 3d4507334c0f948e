//! A loading in which drivers may change their paths until just before they leave.

use std::ops::Range;

use crate::{Loading, RouteFlows, Time, Trajectories, Vehicles};

/// Sets the paths of a step's drivers, and perhaps of later ones, but of no one who has left.
pub type Guide<'a> = dyn FnMut(Step<'_>, &mut RouteFlows) + 'a;

/// `drive` and then `measure` give the loading that `Loader::load` gives for the final routes.
/// They are apart so that a guide can read the last loading's table.
pub trait Stepwise {
    /// Calls `guide` for every driver once, in order of departure.
    fn drive(
        &mut self,
        vehicles: &Vehicles,
        routes: &mut RouteFlows,
        trajectories: &mut Trajectories,
        guide: &mut Guide<'_>,
    );

    /// Completes a loading whose trajectories are those just driven.
    fn measure(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading);
}

/// The drivers who leave next.
#[derive(Clone)]
pub struct Step<'a> {
    /// Positions in `Vehicles::all`.
    pub drivers: Range<usize>,
    pub news: Option<News<'a>>,
}

impl Step<'_> {
    /// About how long its drivers take to leave.
    pub const LENGTH: Time = Time(60 * Time::TICKS_PER_SECOND);
}

/// How the traffic differs from that of the loader's last loading, at one moment.
#[derive(Clone, Copy)]
pub struct News<'a> {
    /// The start of a bin of the table. The loading has got to within seconds of it.
    pub time: Time,
    pub turns: &'a [Surplus],
    /// By link: those who wait at their origin to enter it.
    pub origins: &'a [Surplus],
}

/// More than last time, in the lanes that a turn may use.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Surplus {
    pub vehicles: f32,
    /// The seconds that the first vehicle has lost so far, in the lane where that is least.
    pub wait: f32,
}
