//! Integer time, so that ties break the same way in every run.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};

use serde::{Deserialize, Serialize};

/// A moment since the scenario's midnight, or a span, in tenths of a millisecond: fine enough
/// that a road cut into one-metre links keeps its travel time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Time(pub u32);

impl Time {
    pub const TICKS_PER_SECOND: u32 = 10_000;
    pub const ZERO: Time = Time(0);
    /// No trip may start later than this.
    pub const LAST_DEPARTURE: Time = Time(72 * 3_600 * Self::TICKS_PER_SECOND);
    /// No loading runs past this; vehicles still under way are unfinished.
    pub const HORIZON: Time = Time(100 * 3_600 * Self::TICKS_PER_SECOND);
    /// Later than every moment of a loading.
    pub const MAX: Time = Time(u32::MAX);

    /// Rounds to the nearest tick and saturates at both ends.
    #[inline]
    pub fn from_seconds(seconds: f64) -> Time {
        Time((seconds * f64::from(Self::TICKS_PER_SECOND) + 0.5) as u32)
    }

    /// Unlike `Ord::max`, one comparison and no branch.
    #[inline(always)]
    #[must_use]
    pub fn max(self, other: Time) -> Time {
        std::hint::select_unpredictable(self.0 > other.0, self, other)
    }

    #[inline]
    pub fn seconds(self) -> f64 {
        f64::from(self.0) / f64::from(Self::TICKS_PER_SECOND)
    }
}

impl Add for Time {
    type Output = Time;
    #[inline]
    fn add(self, span: Time) -> Time {
        Time(self.0.saturating_add(span.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, span: Time) {
        *self = *self + span;
    }
}

/// Stops at zero: a span is never negative.
impl Sub for Time {
    type Output = Time;
    #[inline]
    fn sub(self, earlier: Time) -> Time {
        Time(self.0.saturating_sub(earlier.0))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s", self.seconds())
    }
}
