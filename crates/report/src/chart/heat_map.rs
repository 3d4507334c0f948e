//! A value as colour over two axes, such as speed over time and distance.

use std::ops::Range;

use super::Axis;
use super::axis::Scale;
use super::frame::{Frame, LEGEND_TOP, text};

/// Viridis, which grows lighter all the way and so needs no colour vision.
const RAMP: [&str; 12] = [
    "#440154", "#482173", "#433e85", "#38588c", "#2d708e", "#25858e", "#1e9b8a", "#2ab07f",
    "#52c569", "#86d549", "#c2df23", "#fde725",
];

#[derive(Clone, Debug)]
pub struct HeatMap {
    title: String,
    x: Axis,
    y: Axis,
    value: Axis,
    cells: Vec<(Range<f64>, Range<f64>, f64)>,
}

impl HeatMap {
    /// `value` labels the colours, and may fix their range. Low values are dark.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, value: Axis) -> Self {
        Self { title: title.into(), x, y, value, cells: vec![] }
    }

    /// Adds rectangles `(x, y, value)`. One whose value is not a number stays blank.
    pub fn cells(mut self, cells: impl IntoIterator<Item = (Range<f64>, Range<f64>, f64)>) -> Self {
        let spans = |axis: &Axis, range: &Range<f64>| {
            axis.can_show(range.start) && axis.can_show(range.end)
        };
        self.cells.extend(cells.into_iter().filter(|(x, y, value)| {
            spans(&self.x, x) && spans(&self.y, y) && self.value.can_show(*value)
        }));
        self
    }

    pub fn svg(&self) -> String {
        let x = self.x.tightly_around(self.cells.iter().flat_map(|(x, ..)| [x.start, x.end]));
        let y = self.y.tightly_around(self.cells.iter().flat_map(|(_, y, _)| [y.start, y.end]));
        let colours = self.value.around(self.cells.iter().map(|cell| cell.2));
        let frame = Frame::new(x, y, 2);
        let mut patches = vec![String::new(); RAMP.len()];
        for (x, y, value) in &self.cells {
            let (x0, y0) = frame.place((x.start, y.start));
            let (x1, y1) = frame.place((x.end, y.end));
            let shade = ((colours.share(*value) * RAMP.len() as f64) as usize).min(RAMP.len() - 1);
            patches[shade] += &format!("M{x0:.0} {y0:.0}H{x1:.0}V{y1:.0}H{x0:.0}z");
        }
        let used = patches.iter().zip(RAMP).filter(|(outline, _)| !outline.is_empty());
        let marks: String = used.map(|(outline, colour)| patch(outline, colour)).collect();
        frame.svg(&self.title, &legend(&colours, frame.left), &marks)
    }
}

fn patch(outline: &str, colour: &str) -> String {
    format!("<path d=\"{outline}\" fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n")
}

fn legend(colours: &Scale, left: f64) -> String {
    const SWATCH: f64 = 24.0;
    let width = SWATCH * RAMP.len() as f64;
    let mut legend = text((left + width + 14.0, LEGEND_TOP), "start", &colours.axis.label);
    for (position, colour) in RAMP.iter().enumerate() {
        let x = left + SWATCH * position as f64;
        legend += &patch(&format!("M{x} {LEGEND_TOP}v-10h{SWATCH}v10z"), colour);
    }
    for (value, tick) in colours.ticks() {
        legend += &text((left + width * colours.share(value), LEGEND_TOP + 15.0), "middle", &tick);
    }
    legend
}
