//! ALINEA (Papageorgiou, Hadj-Salem and Blosseville, 1991): each period, the rate becomes the
//! ramp's last flow plus the gain times what the detector's mean occupancy lacks of its target.
//! Starting from the flow, and not from the last rate, keeps an idle meter ready to act.

use crate::settings::{Alinea, Class};
use crate::{Link, LinkId, Time};

/// The default target, as a share of the critical occupancy. At the critical occupancy itself the
/// link beyond a merge would never call for a lower rate, because it cannot get fuller.
const TARGET_SHARE: f64 = 0.95;

#[derive(Clone, Debug)]
pub(super) struct Feedback {
    pub ramp: LinkId,
    pub detector: LinkId,
    law: Law,
    state: State,
}

/// Rates are vehicles a second, and occupancies percent.
#[derive(Clone, Debug)]
struct Law {
    start: Time,
    end: Time,
    period: Time,
    target: f64,
    gain: f64,
    min_rate: f64,
    max_rate: f64,
    max_queue: f64,
    occupancy_per_vehicle: f64,
}

#[derive(Clone, Debug, Default)]
struct State {
    rate: f64,
    on_ramp: f64,
    on_detector: f64,
    /// Have left the ramp since the period began.
    passed: f64,
    /// Spent on the detector link since the period began.
    vehicle_seconds: f64,
    counted_until: Time,
    period_ends: Time,
}

impl Feedback {
    pub fn new(meter: &Alinea, ids: [LinkId; 2], links: &[Link], class: &Class) -> Feedback {
        let [ramp, detector] = ids.map(|id| &links[id]);
        let lanes = |link: &Link| link.through_lanes().len() as f64;
        let max_rate = lanes(ramp) / ramp.usual_headway(class);
        let law = Law {
            start: Time::from_seconds(meter.start.unwrap_or(0.0)),
            end: meter.end.map_or(Time::MAX, Time::from_seconds),
            period: Time::from_seconds(meter.period),
            target: meter
                .target_occupancy
                .unwrap_or(TARGET_SHARE * detector.critical_occupancy(class)),
            gain: meter.gain / 3_600.0,
            min_rate: max_rate.min(meter.min_rate / 3_600.0),
            max_rate,
            max_queue: meter.max_queue.unwrap_or(f64::INFINITY),
            occupancy_per_vehicle: 100.0 * class.length
                / (lanes(detector) * detector.length.max(1.0)),
        };
        let mut feedback =
            Feedback { ramp: ids[0], detector: ids[1], law, state: State::default() };
        feedback.clear();
        feedback
    }

    pub fn clear(&mut self) {
        let Law { start, period, max_rate, .. } = self.law;
        let period_ends = start + period;
        self.state =
            State { rate: max_rate, counted_until: start, period_ends, ..State::default() };
    }

    pub fn count(&mut self, link: LinkId, vehicles: f64, now: Time) {
        self.catch_up(now);
        if link == self.detector {
            self.state.on_detector += vehicles;
        }
        if link == self.ramp {
            self.state.on_ramp += vehicles;
            if vehicles < 0.0 && now >= self.law.start {
                self.state.passed -= vehicles;
            }
        }
    }

    /// As last set, also for a time that lies ahead. Infinite while the meter is off or open.
    pub fn rate(&self, now: Time) -> f64 {
        let Feedback { law, state, .. } = self;
        let meters = (law.start..law.end).contains(&now) && state.on_ramp <= law.max_queue;
        if meters && state.rate < law.max_rate { state.rate } else { f64::INFINITY }
    }

    pub fn catch_up(&mut self, now: Time) {
        let Feedback { law, state, .. } = self;
        while state.counted_until < now {
            let until = now.min(state.period_ends);
            state.vehicle_seconds += state.on_detector * (until - state.counted_until).seconds();
            state.counted_until = until;
            if until == state.period_ends {
                let vehicles = std::mem::take(&mut state.vehicle_seconds) / law.period.seconds();
                let change = law.gain * (law.target - vehicles * law.occupancy_per_vehicle);
                let flow = std::mem::take(&mut state.passed) / law.period.seconds();
                state.rate = (flow + change).clamp(law.min_rate, law.max_rate);
                state.period_ends += law.period;
            }
        }
    }
}
