//! A plan as numbers from 0 to 1: for each step in turn, one for each meter and then each sign.
//! Whatever the numbers, the plan keeps the bounds on rates, on speeds and on changes of speed.

use wardrop_network::LinkId;
use wardrop_network::keyed::Key;
use wardrop_network::settings::{RampMeter, SpeedLimit};

use crate::plan::Plan;
use crate::testbed::{Ramp, Testbed};

/// A gene above this switches its device off, so that the search finds "off" as it finds any value.
const HIGHEST: f64 = 0.85;
pub const OFF: f64 = 1.0;

pub struct Genes<'a> {
    testbed: &'a Testbed<'a>,
    /// By meter: twice its busiest step's demand, beyond which it might as well be off.
    max_rates: Vec<f64>,
}

impl<'a> Genes<'a> {
    pub fn new(testbed: &'a Testbed<'a>) -> Self {
        let control = &testbed.model.settings.control;
        let max_rate = |ramp: &Ramp| {
            let steps = ramp
                .due
                .chunk_by(|a, b| testbed.devices.steps.of(*a) == testbed.devices.steps.of(*b));
            let busiest = steps.map(<[_]>::len).max().unwrap_or(0) as f64;
            2.0 * control.min_rate.max(busiest * 3_600.0 / control.step)
        };
        Genes { testbed, max_rates: testbed.ramps.iter().map(max_rate).collect() }
    }

    fn width(&self) -> usize {
        self.testbed.devices.meters.len() + self.testbed.devices.signs.len()
    }

    pub fn is_meter(&self, device: usize) -> bool {
        device < self.max_rates.len()
    }

    /// The genes that `gene(step, device)` gives.
    pub fn from(&self, gene: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let positions = 0..self.testbed.devices.steps.count * self.width();
        positions.map(|at| gene(at / self.width(), at % self.width()).clamp(0.0, OFF)).collect()
    }

    pub fn of_rate(&self, meter: usize, rate: f64) -> f64 {
        let least = self.testbed.model.settings.control.min_rate;
        HIGHEST * (rate - least) / (self.max_rates[meter] - least)
    }

    /// Some of the devices that `active` admits, moving together along a random ramp in time.
    pub fn random(&self, key: Key, active: impl Fn(usize) -> bool) -> Vec<f64> {
        let steps = self.testbed.devices.steps.count as f64;
        let [start, length, first, last] = [0, 1, 2, 3].map(|draw| key.with(draw).uniform());
        let (start, length) = (steps * start * start, steps * (0.3 + 0.7 * length));
        self.from(|step, device| {
            let key = key.with(4 + device as u64);
            let along = (step as f64 + 1.0 - start) / length;
            if !active(device) || key.uniform() < 0.2 || !(0.0..=1.0).contains(&along) {
                return OFF;
            }
            let noise = 0.1 * (key.with(step as u64).uniform() - 0.5);
            HIGHEST * (first * first + (last - first * first) * along) + noise
        })
    }

    pub fn with_rates_moved(&self, genes: &[f64], by: f64) -> Vec<f64> {
        self.from(|step, device| match genes[step * self.width() + device] {
            gene if self.is_meter(device) && gene <= HIGHEST => gene + by,
            gene => gene,
        })
    }

    /// The positions of one device's genes.
    pub fn by_device(&self) -> impl Iterator<Item = Vec<usize>> {
        let all = self.testbed.devices.steps.count * self.width();
        (0..self.width()).map(move |device| (device..all).step_by(self.width()).collect())
    }

    pub fn plan(&self, genes: &[f64]) -> Plan {
        let Testbed { model, devices, .. } = self.testbed;
        let (control, links) = (&model.settings.control, &model.network.links);
        let of = |device: usize| genes.iter().skip(device).step_by(self.width());
        let scaled = |gene: f64, least: f64, most: f64| {
            let value = least + (most - least) * gene / HIGHEST;
            (gene <= HIGHEST).then(|| ((value / 10.0).round() * 10.0).max(least))
        };
        let mut plan = Plan::default();
        for (meter, &link) in devices.meters.iter().enumerate() {
            let rates =
                of(meter).map(|&gene| scaled(gene, control.min_rate, self.max_rates[meter]));
            let runs = self.runs(rates.collect(), link, RampMeter::new);
            plan.ramp_meters.extend(runs);
        }
        for (sign, &link) in (devices.meters.len()..).zip(&devices.signs) {
            let free = (links[link].free_speed * 3_600.0).round() / 1_000.0;
            let wanted =
                of(sign).map(|&gene| scaled(gene, control.min_speed, free).unwrap_or(free));
            let speeds = eased(wanted.collect(), free, control.max_speed_change);
            let limits = speeds.into_iter().map(|speed| (speed < free).then_some(speed));
            plan.speed_limits.extend(self.runs(limits.collect(), link, SpeedLimit::new));
        }
        plan
    }

    /// One entry for each run of steps with the same value.
    fn runs<T>(
        &self,
        values: Vec<Option<f64>>,
        link: LinkId,
        entry: fn(&str, f64, f64, f64) -> T,
    ) -> Vec<T> {
        let Testbed { model, devices, .. } = self.testbed;
        let (id, mut step) = (&model.network.links[link].id, 0);
        let each = values.chunk_by(PartialEq::eq).filter_map(|run| {
            let (start, end) = (devices.bounds(step).0, devices.bounds(step + run.len() - 1).1);
            step += run.len();
            Some(entry(id, start, end, run[0]?))
        });
        each.collect()
    }
}

/// Raises limits until none is more than `change` from its neighbour in time, or from the free
/// speed before the first and after the last.
fn eased(mut speeds: Vec<f64>, free: f64, change: f64) -> Vec<f64> {
    for _ in 0..2 {
        let mut before = free;
        for speed in &mut speeds {
            *speed = speed.max(((before - change) / 10.0).ceil() * 10.0).min(free);
            before = *speed;
        }
        speeds.reverse();
    }
    speeds
}

#[cfg(test)]
mod tests {
    use super::eased;

    #[test]
    fn limits_step_down_from_the_free_speed_and_back_up_to_it() {
        assert_eq!(eased(vec![40.0; 6], 100.0, 20.0), [80.0, 60.0, 40.0, 40.0, 60.0, 80.0]);
        assert_eq!(eased(vec![40.0, 88.0, 40.0], 88.0, 20.0), [70.0, 88.0, 70.0]);
    }
}
