//! An axis: which values it spans, where its ticks fall, and how they read.

use crate::markup::grouped;

#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    log: bool,
    notation: Notation,
    range: Option<(f64, f64)>,
    from_zero: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    Plain,
    Percent,
    Clock,
}

impl Axis {
    /// The label names the unit too: `Flow (veh/h)`.
    pub fn new(label: impl Into<String>) -> Self {
        let label = label.into();
        Self { label, log: false, notation: Notation::Plain, range: None, from_zero: false }
    }

    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// Shows 0.01 as `1%`.
    pub fn percent(self) -> Self {
        Self { notation: Notation::Percent, ..self }
    }

    /// Shows seconds from midnight as `07:15`.
    pub fn clock(self) -> Self {
        Self { notation: Notation::Clock, ..self }
    }

    /// Spans zero as well as the data.
    pub fn with_zero(self) -> Self {
        Self { from_zero: true, ..self }
    }

    /// Spans just this, and cuts off the data outside it.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (!self.log || value > 0.0)
    }

    /// The scale that spans `values` and ends on round numbers.
    pub(super) fn around(&self, values: impl Iterator<Item = f64>) -> Scale {
        let mut scale = self.tightly_around(values);
        if self.range.is_none() && self.log {
            scale.low = 10f64.powf(scale.low.log10().floor());
            scale.high = 10f64.powf(scale.high.log10().ceil());
        } else if self.range.is_none() {
            scale.low = (scale.low / scale.step).floor() * scale.step;
            scale.high = (scale.high / scale.step).ceil() * scale.step;
        }
        scale
    }

    pub(super) fn tightly_around(&self, values: impl Iterator<Item = f64>) -> Scale {
        let (low, high) = self.span(values);
        Scale { axis: self.clone(), low, high, step: self.step(high - low) }
    }

    /// Never empty.
    fn span(&self, values: impl Iterator<Item = f64>) -> (f64, f64) {
        let (low, high) = self.range.unwrap_or_else(|| {
            let shown = values.chain(self.from_zero.then_some(0.0)).filter(|&v| self.can_show(v));
            shown.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)))
        });
        if low > high || !self.can_show(low) || !self.can_show(high) {
            return if self.log { (1.0, 10.0) } else { (0.0, 1.0) };
        }
        match high - low > 1e-9 * high.abs() {
            true => (low, high),
            false if low == 0.0 => (0.0, 1.0),
            false => (low - low.abs() / 2.0, high + high.abs() / 2.0),
        }
    }

    fn step(&self, span: f64) -> f64 {
        const MINUTES: [f64; 10] = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0];
        let least = span / 7.0;
        let decade = 10f64.powf(least.log10().floor());
        let on_the_clock = MINUTES.iter().filter(|_| self.notation == Notation::Clock);
        let round = [1.0, 2.0, 5.0].map(|digit| digit * decade);
        let mut steps = on_the_clock.map(|minutes| minutes * 60.0).chain(round);
        steps.find(|&step| step >= least).unwrap_or(10.0 * decade)
    }
}

/// An axis fitted to its data.
pub(super) struct Scale {
    pub axis: Axis,
    pub low: f64,
    pub high: f64,
    step: f64,
}

impl Scale {
    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let warp = |value: f64| if self.axis.log { value.ln() } else { value };
        (warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))
    }

    pub fn ticks(&self) -> Vec<(f64, String)> {
        let values: Vec<(f64, f64)> = if self.axis.log {
            self.log_ticks().map(|value| (value, value)).collect()
        } else {
            let first = (self.low / self.step).floor();
            (0..12).map(|n| ((first + f64::from(n)) * self.step, self.step)).collect()
        };
        let inside = values.into_iter().filter(|&(v, _)| (self.share(v) - 0.5).abs() < 0.5001);
        inside.map(|(value, step)| (value, self.text(value, step))).collect()
    }

    fn log_ticks(&self) -> impl Iterator<Item = f64> {
        let (first, last) = (self.low.log10().floor() as i32, self.high.log10().ceil() as i32);
        let digits: &[f64] = if last - first <= 2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (first..=last).step_by(1 + (last - first) as usize / 8);
        decades.flat_map(move |power| digits.iter().map(move |digit| digit * 10f64.powi(power)))
    }

    /// With as many decimals as tell values `step` apart.
    fn text(&self, value: f64, step: f64) -> String {
        let number = |value: f64, step: f64| match (-step.log10() - 1e-9).ceil().max(0.0) as usize {
            decimals if decimals > 5 || value.abs() >= 1e9 => format!("{value:.1e}"),
            decimals => grouped(value, decimals),
        };
        match self.axis.notation {
            Notation::Plain => number(value, step),
            Notation::Percent => number(value * 100.0, step * 100.0) + "%",
            Notation::Clock => {
                let minutes = (value / 60.0).round() as i64;
                format!("{:02}:{:02}", minutes.div_euclid(60), minutes.rem_euclid(60))
            }
        }
    }
}
