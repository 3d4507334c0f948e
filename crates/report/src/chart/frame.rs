//! What every chart has around its data: title, legend, axes and grid.

use super::axis::Scale;
use crate::markup::escape;

pub(super) const WIDTH: f64 = 560.0;
const PLOT_HEIGHT: f64 = 250.0;
/// No font is at hand to measure, so text is laid out by a generous mean.
pub(super) const LETTER_WIDTH: f64 = 7.0;
pub(super) const ROW_HEIGHT: f64 = 19.0;
/// The baseline of the legend's first row.
pub(super) const LEGEND_TOP: f64 = 38.0;

pub(super) struct Frame {
    pub x: Scale,
    pub y: Scale,
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn new(x: Scale, y: Scale, legend_rows: usize) -> Self {
        let letters = y.ticks().iter().map(|(_, text)| text.chars().count()).max().unwrap_or(0);
        let left = 32.0 + LETTER_WIDTH * letters as f64;
        let top = 34.0 + ROW_HEIGHT * legend_rows as f64;
        Self { x, y, left, top, width: WIDTH - left - 24.0, height: PLOT_HEIGHT }
    }

    /// Measured from the top left corner of the plotted area.
    pub fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x.share(x) * self.width, (1.0 - self.y.share(y)) * self.height)
    }

    /// The whole picture. `marks` are in the coordinates of [`Frame::place`].
    pub fn svg(&self, title: &str, legend: &str, marks: &str) -> String {
        const BLEED: f64 = 4.0;
        let Self { left, top, width, height, .. } = *self;
        let (title, total) = (escape(title), top + height + 46.0);
        let (clip_width, clip_height) = (width + 2.0 * BLEED, height + 2.0 * BLEED);
        // The grey has a contrast above 4 against both white and near black.
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {total}\" \
             width=\"{WIDTH}\" height=\"{total}\" role=\"img\" aria-label=\"{title}\" \
             font-family=\"system-ui,sans-serif\" font-size=\"13\" color=\"#747b86\" \
             fill=\"currentColor\">\n\
             <text y=\"16\" font-size=\"15\" font-weight=\"600\">{title}</text>\n{legend}\
             <g transform=\"translate({left} {top})\">\n{axes}\
             <svg x=\"-{BLEED}\" y=\"-{BLEED}\" width=\"{clip_width}\" height=\"{clip_height}\" \
             viewBox=\"-{BLEED} -{BLEED} {clip_width} {clip_height}\">\n{marks}</svg>\n\
             </g>\n</svg>\n",
            axes = self.axes(),
        )
    }

    fn axes(&self) -> String {
        let Self { left, width, height, .. } = *self;
        let (mut grid, mut labels) = (String::new(), String::new());
        for (value, tick) in self.x.ticks() {
            let x = self.x.share(value) * width;
            grid += &format!("M{x:.1} 0V{height}");
            labels += &text((x, height + 18.0), "middle", &tick);
        }
        for (value, tick) in self.y.ticks() {
            let y = (1.0 - self.y.share(value)) * height;
            grid += &format!("M0 {y:.1}H{width}");
            labels += &text((-8.0, y + 4.0), "end", &tick);
        }
        labels += &text((width / 2.0, height + 39.0), "middle", &self.x.axis.label);
        let upright = text((-height / 2.0, 13.0 - left), "middle", &self.y.axis.label);
        format!(
            "<path d=\"{grid}\" stroke=\"currentColor\" opacity=\".2\"/>\n{labels}\
             <g transform=\"rotate(-90)\">{upright}</g>\n"
        )
    }
}

pub(super) fn text((x, y): (f64, f64), anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escape(words))
}
