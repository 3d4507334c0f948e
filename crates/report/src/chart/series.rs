//! Charts of lines and dots.

use super::Axis;
use super::frame::{Frame, LEGEND_TOP, LETTER_WIDTH, ROW_HEIGHT, WIDTH, text};

/// After Okabe and Ito's palette for the colour-blind, less the two that need a certain background.
const COLOURS: [&str; 7] =
    ["#1f7fc4", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#8a8f98"];

type Point = (f64, f64);

#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<Point>,
    band: Vec<(f64, f64, f64)>,
    line: bool,
    dots: bool,
    dashed: bool,
    colour: Option<usize>,
}

impl Series {
    /// A series with an empty name stays out of the legend.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (name, points) = (name.into(), points.into_iter().collect());
        Self { name, points, band: vec![], line: true, dots: false, dashed: false, colour: None }
    }

    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { line: false, dots: true, ..Self::line(name, points) }
    }

    /// Marks each point of a line.
    pub fn with_dots(self) -> Self {
        Self { dots: true, ..self }
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// Shades between `(x, low, high)`.
    pub fn band(self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { band: band.into_iter().collect(), ..self }
    }

    /// Takes the colour of the series at this position, in place of its own.
    pub fn colour(self, position: usize) -> Self {
        Self { colour: Some(position), ..self }
    }

    fn all_points(&self) -> impl Iterator<Item = Point> {
        let edges = self.band.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]);
        self.points.iter().copied().chain(edges)
    }

    fn paint(&self, position: usize) -> Paint {
        let position = self.colour.unwrap_or(position);
        let colour = COLOURS[position % COLOURS.len()];
        // Once the colours run out, they come again in dashes.
        Paint { colour, dashed: self.dashed || position >= COLOURS.len() }
    }

    fn marks(&self, frame: &Frame, paint: &Paint) -> String {
        let shown = |&(x, y): &Point| frame.x.axis.can_show(x) && frame.y.axis.can_show(y);
        let mut marks = self.shade(frame, paint);
        for stretch in self.points.split(|point| !shown(point)) {
            let places: Vec<Point> = stretch.iter().map(|&point| frame.place(point)).collect();
            if self.line && places.len() > 1 {
                marks += &paint.line(&places);
            }
            if self.dots || places.len() == 1 {
                marks += &paint.dots(&places);
            }
        }
        marks
    }

    fn shade(&self, frame: &Frame, paint: &Paint) -> String {
        let (x_axis, y_axis) = (&frame.x.axis, &frame.y.axis);
        let band = self.band.iter().filter(|at| x_axis.can_show(at.0) && y_axis.can_show(at.2));
        let floor = |low| if y_axis.can_show(low) { low } else { frame.y.low };
        let lower = band.clone().rev().map(|&(x, low, _)| (x, floor(low)));
        let edge = band.map(|&(x, _, high)| (x, high)).chain(lower);
        match outline(&edge.map(|point| frame.place(point)).collect::<Vec<_>>()) {
            none if none.is_empty() => none,
            edge => format!("<path d=\"{edge}\" fill=\"{}\" opacity=\".2\"/>\n", paint.colour),
        }
    }
}

struct Paint {
    colour: &'static str,
    dashed: bool,
}

impl Paint {
    const GUIDE: Self = Self { colour: "currentColor", dashed: true };

    fn line(&self, places: &[Point]) -> String {
        let dashes = if self.dashed { " stroke-dasharray=\"5 4\"" } else { "" };
        format!(
            "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.8\" \
             stroke-linejoin=\"round\"{dashes}/>\n",
            outline(places),
            self.colour
        )
    }

    /// A dot is a line of no length with round ends, which takes a third of a circle's bytes.
    fn dots(&self, places: &[Point]) -> String {
        let dots: String = places.iter().map(|(x, y)| format!("M{x:.1} {y:.1}h0")).collect();
        let size = if places.len() > 200 { 3.5 } else { 6.0 };
        format!(
            "<path d=\"{dots}\" stroke=\"{}\" stroke-width=\"{size}\" stroke-linecap=\"round\" \
             opacity=\".85\"/>\n",
            self.colour
        )
    }
}

fn outline(places: &[Point]) -> String {
    let mut steps: Vec<String> = places.iter().map(|(x, y)| format!("L{x:.1} {y:.1}")).collect();
    steps.dedup();
    steps.concat().replacen('L', "M", 1)
}

/// Lines, bands and dots on two axes.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    levels: Vec<(String, f64)>,
    diagonal: bool,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: vec![], levels: vec![], diagonal: false }
    }

    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// A dashed line across the chart, such as a target.
    pub fn level(mut self, name: impl Into<String>, y: f64) -> Self {
        self.levels.push((name.into(), y));
        self
    }

    /// Draws `y = x`, and gives both axes the same span.
    pub fn diagonal(self) -> Self {
        Self { diagonal: true, ..self }
    }

    pub fn svg(&self) -> String {
        let (legend, rows) = self.legend();
        let frame = self.frame(rows);
        let mut marks = self.guides(&frame);
        for (position, series) in self.series.iter().enumerate() {
            marks += &series.marks(&frame, &series.paint(position));
        }
        frame.svg(&self.title, &legend, &marks)
    }

    fn frame(&self, legend_rows: usize) -> Frame {
        let points = || self.series.iter().flat_map(Series::all_points);
        let xs = || points().map(|(x, _)| x);
        let ys = || points().map(|(_, y)| y).chain(self.levels.iter().map(|level| level.1));
        let (x, y) = match self.diagonal {
            true => (self.x.around(xs().chain(ys())), self.y.around(xs().chain(ys()))),
            false => (self.x.around(xs()), self.y.around(ys())),
        };
        Frame::new(x, y, legend_rows)
    }

    fn guides(&self, frame: &Frame) -> String {
        let mut guides = String::new();
        let ends = [frame.x.low.max(frame.y.low), frame.x.high.min(frame.y.high)];
        if self.diagonal {
            guides += &Paint::GUIDE.line(&ends.map(|end| frame.place((end, end))));
        }
        for (name, level) in self.levels.iter().filter(|level| self.y.can_show(level.1)) {
            let (_, y) = frame.place((frame.x.low, *level));
            guides += &Paint::GUIDE.line(&[(0.0, y), (frame.width, y)]);
            let baseline = if y < ROW_HEIGHT { y + 15.0 } else { y - 6.0 };
            guides += &text((frame.width - 4.0, baseline), "end", name);
        }
        guides
    }

    /// The legend, and the rows that it takes.
    fn legend(&self) -> (String, usize) {
        let (mut legend, mut rows, mut x) = (String::new(), 0, WIDTH);
        for (position, series) in self.series.iter().enumerate() {
            if series.name.is_empty() {
                continue;
            }
            let width = 38.0 + LETTER_WIDTH * series.name.chars().count() as f64;
            if x + width > WIDTH {
                (rows, x) = (rows + 1, 0.0);
            }
            let (paint, y) = (series.paint(position), LEGEND_TOP + ROW_HEIGHT * (rows - 1) as f64);
            legend += &match series.line {
                true => paint.line(&[(x, y - 4.0), (x + 16.0, y - 4.0)]),
                false => paint.dots(&[(x + 10.0, y - 4.0)]),
            };
            legend += &text((x + 22.0, y), "start", &series.name);
            x += width;
        }
        (legend, rows)
    }
}
