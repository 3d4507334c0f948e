//! An axis: which values it spans, and how they read.

use std::ops::Range;

use serde::Serialize;
use serde_json::{Value, json};

use crate::markup::printable;

#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    pub(super) log: bool,
    pub(super) notation: Notation,
    /// The least and the greatest value that it must show.
    pub(super) extent: Option<[f64; 2]>,
    is_fixed: bool,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Notation {
    Plain,
    Percent,
    Clock,
}

impl Axis {
    /// The label names the unit too: `Flow (veh/h)`.
    pub fn new(label: impl AsRef<str>) -> Self {
        let label = printable(label.as_ref());
        Self { label, log: false, notation: Notation::Plain, extent: None, is_fixed: false }
    }

    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// Shows 0.01 as `1%`.
    pub fn percent(self) -> Self {
        Self { notation: Notation::Percent, ..self }
    }

    /// Spans zero as well as the data.
    pub fn with_zero(mut self) -> Self {
        self.include([0.0]);
        self
    }

    /// Shows seconds from midnight as `07:15`.
    pub(crate) fn clock(self) -> Self {
        Self { notation: Notation::Clock, ..self }
    }

    /// Spans just this.
    pub(crate) fn range(mut self, range: &Range<f64>) -> Self {
        self.include([range.start, range.end]);
        Self { is_fixed: true, ..self }
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (!self.log || value > 0.0)
    }

    pub(super) fn include(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            if self.can_show(value) && !self.is_fixed {
                let [low, high] = self.extent.unwrap_or([value; 2]);
                self.extent = Some([low.min(value), high.max(value)]);
            }
        }
    }

    /// Never empty, and in whole decades on a log axis.
    pub(super) fn domain(&self) -> [f64; 2] {
        match self.extent {
            _ if self.log => self.decades().map(|power| 10f64.powi(power)),
            Some([low, high]) if high - low > 1e-9 * high.abs() => [low, high],
            Some([only, _]) if only != 0.0 => [only - only.abs() / 2.0, only + only.abs() / 2.0],
            _ => [0.0, 1.0],
        }
    }

    fn decades(&self) -> [i32; 2] {
        let [low, high] = self.extent.map_or([0.0, 1.0], |extent| extent.map(f64::log10));
        let low = low.floor() as i32;
        [low, (high.ceil() as i32).max(low + 1)]
    }

    /// Neither library marks a short log axis at 1, 2 and 5.
    pub(super) fn log_ticks(&self) -> Vec<f64> {
        let [first, last] = self.decades();
        let digits: &[f64] = if last - first <= 2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (first..=last).step_by(1 + (last - first) as usize / 8);
        let ticks = decades.flat_map(|power| digits.iter().map(move |it| it * 10f64.powi(power)));
        ticks.filter(|&tick| tick <= 10f64.powi(last)).collect()
    }

    pub(super) fn data(&self) -> Value {
        json!({
            "label": self.label,
            "notation": self.notation,
            "domain": self.domain(),
            "logTicks": self.log.then(|| self.log_ticks()),
        })
    }
}
