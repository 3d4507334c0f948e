//! Compares each census with the one that was taken at the same time of the day before.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wardrop_costs::{Census, Occupancy};
use wardrop_network::Time;

/// Waits are kept in these units, which reach over four hours.
const GRAIN: Time = Time(Time::TICKS_PER_SECOND / 4);
/// The fewest rows that are worth a thread.
const PER_THREAD: usize = 16_384;

/// How the traffic differs from the last loading's, at one moment.
#[derive(Clone, Copy)]
pub struct SinceYesterday<'a> {
    /// The start of a bin of the table.
    pub time: Time,
    pub turns: &'a [Surplus],
    /// By link: those who wait at their origin to enter it.
    pub origins: &'a [Surplus],
}

/// An `Occupancy` less yesterday's, with the wait in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Surplus {
    pub vehicles: f32,
    pub wait: f32,
}

/// An `Occupancy` in half the room.
#[derive(Clone, Copy, Default)]
struct Kept {
    vehicles: u16,
    wait: u16,
}

/// A census is kept by its time, with a row for each turn and then for each origin.
#[derive(Default)]
pub struct Monitor {
    yesterday: BTreeMap<Time, Vec<Kept>>,
    today: BTreeMap<Time, Vec<Kept>>,
    turns: Vec<Surplus>,
    origins: Vec<Surplus>,
}

impl Monitor {
    pub fn next_day(&mut self) {
        self.yesterday = std::mem::take(&mut self.today);
    }

    /// `None` if there was no census at this time yesterday.
    pub fn compare(&mut self, time: Time, census: Census<'_>) -> Option<SinceYesterday<'_>> {
        let earlier = self.yesterday.remove(&time);
        let (is_comparable, rows) = (earlier.is_some(), census.turns.len() + census.origins.len());
        let kept = earlier.unwrap_or_else(|| vec![Kept::default(); rows]);
        let (turns, origins) =
            self.today.entry(time).or_insert(kept).split_at_mut(census.turns.len());
        let renew = |kept: &mut [Kept], now: &[Occupancy], surplus: &mut Vec<Surplus>| {
            let rows = kept.par_iter_mut().zip(now).with_min_len(PER_THREAD);
            rows.map(|(kept, &now)| kept.renew(now)).collect_into_vec(surplus);
        };
        renew(turns, census.turns, &mut self.turns);
        renew(origins, census.origins, &mut self.origins);
        is_comparable.then_some(SinceYesterday { time, turns: &self.turns, origins: &self.origins })
    }
}

impl Kept {
    #[inline]
    fn renew(&mut self, Occupancy { vehicles, wait }: Occupancy) -> Surplus {
        let capped = |number: u32| u16::try_from(number).unwrap_or(u16::MAX);
        let now = Kept { vehicles: capped(vehicles), wait: capped(wait.0 / GRAIN.0) };
        let before = std::mem::replace(self, now);
        Surplus {
            vehicles: f32::from(now.vehicles) - f32::from(before.vehicles),
            wait: (f32::from(now.wait) - f32::from(before.wait)) * GRAIN.seconds() as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traffic_is_compared_by_the_clock_when_the_busy_minutes_differ() {
        let mut monitor = Monitor::default();
        let mut day = |counts: &[(f64, u32)]| -> Vec<Option<f32>> {
            monitor.next_day();
            let surplus = |&(seconds, vehicles): &(f64, u32)| {
                let turns = &[Occupancy { vehicles, wait: Time::ZERO }];
                let census = Census { turns, origins: &[] };
                Some(monitor.compare(Time::from_seconds(seconds), census)?.turns[0].vehicles)
            };
            counts.iter().map(surplus).collect()
        };
        assert_eq!(day(&[(60.0, 5), (120.0, 20)]), [None, None]);
        assert_eq!(day(&[(0.0, 1), (120.0, 23)]), [None, Some(3.0)]);
        assert_eq!(day(&[(0.0, 0), (60.0, 5)]), [Some(-1.0), None]);
    }
}
