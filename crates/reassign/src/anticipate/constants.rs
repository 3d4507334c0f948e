//! All that was fitted, on several networks together. None is tied to a number of iterations.

/// The least share of the drivers who are asked in one iteration. When more move at once, two runs
/// that differ by a hair end on different flows.
pub const ASKED: f32 = 1.0 / 3.0;
/// The margin that a run starts with, and the unit in which it changes, as a share of a trip's cost.
pub const MARGIN: f32 = 0.01;
/// The share of the expected gain that moves must bring, for the margin to stay as it is.
pub const PAYOFF: f32 = 0.6;
/// What an iteration leaves of the bars that no one passed, and of the charge for blocking.
pub const EASING: f32 = 2.0 / 3.0;
/// Over this share of all costs in excess, the queues are too far from their end to be linear.
pub const WIDE: f32 = 0.03;
/// A driver changes both queues, and would soon go back for less than this share of that.
pub const OWN_EFFECT: f32 = 0.35;
/// How many others of the group a driver looks at, for the paths that they drive or were offered.
pub const OTHERS: usize = 3;
/// The share of the target that is too fine to steer by: no one moves for less, and the first
/// drivers of an interval rest only if they are under the target by so much.
pub const SLACK: f32 = 0.1;
/// Seconds before and after a bin over which a queue's rate of service is read. A side road may pass
/// no one for minutes.
pub const REACH: f32 = 180.0;
/// Vehicles come in bunches, so only this share of a server's idle time can absorb more of them.
pub const USABLE_IDLE: f32 = 0.3;
