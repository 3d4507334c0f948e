//! A chart with more lines than can be told apart, as a file of several small ones.

use super::series::{Chart, Series};
use super::svg::{HEIGHT, WIDTH};
use crate::markup::escape;

/// There are no more colours.
const MOST_LINES: usize = 7;
const ACROSS: usize = 2;

impl Chart {
    /// As [`svg`](Self::svg), in panels on the same axes if it has many lines.
    pub fn svg_in_panels(&self) -> String {
        let lines = self.series.len();
        if lines <= MOST_LINES {
            return self.svg();
        }
        // The lines come from crossed lists, so equal parts keep those of one value together.
        let equal = (4..=MOST_LINES).rev().find(|&size| lines.is_multiple_of(size));
        let size = equal.unwrap_or(lines.div_ceil(lines.div_ceil(MOST_LINES)));
        let panel = |part: &[Series]| {
            let solid = part.iter().map(|series| Series { dashed: false, ..series.clone() });
            Chart::new(&self.title, self.x.clone(), self.y.clone()).with_all(solid)
        };
        let panels: Vec<Chart> = self.series.chunks(size).map(panel).collect();
        let top = panels.iter().map(Chart::heading_height).max().unwrap_or(0);
        let corner =
            |column: usize, row: usize| (column as i32 * WIDTH, row as i32 * (top + HEIGHT));
        let (width, height) = corner(ACROSS, panels.len().div_ceil(ACROSS));
        let mut svg = format!(
            "<svg role=\"img\" aria-label=\"{}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" xmlns=\"http://www.w3.org/2000/svg\">\n",
            escape(&self.title)
        );
        for (at, panel) in panels.iter().enumerate() {
            let (x, y) = corner(at % ACROSS, at / ACROSS);
            svg += &panel.svg_below(top).replacen("<svg", &format!("<svg x=\"{x}\" y=\"{y}\""), 1);
        }
        svg + "</svg>\n"
    }
}
