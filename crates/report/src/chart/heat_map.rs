//! A value as colour over two axes, such as speed over time and distance.

use std::ops::Range;

use serde_json::{Value, json};

use super::axis::Axis;

#[derive(Clone, Debug)]
pub(crate) struct HeatMap {
    title: String,
    x: Axis,
    y: Axis,
    value: Axis,
    cells: Vec<[f64; 5]>,
}

impl HeatMap {
    /// `value` labels the colours, and may fix their range. Low values are dark.
    pub fn new(title: String, x: Axis, y: Axis, value: Axis) -> Self {
        Self { title, x, y, value, cells: vec![] }
    }

    /// A cell whose value is not a number stays blank.
    pub fn add(&mut self, x: &Range<f64>, y: &Range<f64>, value: f64) {
        let cell = [x.start, x.end, y.start, y.end, value];
        if cell.iter().all(|number| number.is_finite()) {
            self.x.include([x.start, x.end]);
            self.y.include([y.start, y.end]);
            self.value.include([value]);
            // More digits would only make the page larger.
            self.cells.push(cell.map(|number| (number * 1e3).round() / 1e3));
        }
    }

    /// A `HeatMapData` of `web/src/types.d.ts`.
    pub fn data(&self) -> Value {
        let [x, y, value] = [&self.x, &self.y, &self.value].map(Axis::data);
        json!({ "title": self.title, "x": x, "y": y, "value": value, "cells": self.cells })
    }
}
