//! A chart as a file, drawn by `plotters`.

use std::error::Error;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use wardrop_network::Time;

use super::axis::{Axis, Notation};
use super::series::{Chart, Point, Series};
use crate::markup::{clock, escape, grouped};

pub(super) const WIDTH: i32 = 600;
/// Without the title and the legend.
pub(super) const HEIGHT: i32 = 330;
const ROW_HEIGHT: i32 = 20;
/// No font is at hand to measure, so text is laid out by a generous mean.
const LETTER_WIDTH: i32 = 7;
const MOST_TICKS: usize = 8;
/// It has a contrast above 4 against both white and near black.
const GREY: RGBColor = RGBColor(116, 123, 134);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Pixel = (i32, i32);
type Drawn = Result<(), Box<dyn Error>>;

impl Chart {
    pub fn svg(&self) -> String {
        self.svg_below(self.heading_height())
    }

    /// Of the title and the legend.
    pub(super) fn heading_height(&self) -> i32 {
        legend(&self.series).last().map_or(ROW_HEIGHT, |(_, (_, y))| y + ROW_HEIGHT / 2)
    }

    pub(super) fn svg_below(&self, top: i32) -> String {
        let (keys, mut svg) = (legend(&self.series), String::new());
        let size = (WIDTH as u32, (top + HEIGHT) as u32);
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let drawn = self.draw_heading(&canvas, &keys).and_then(|()| self.draw_plot(&canvas, top));
        drawn.expect("it is drawn in memory");
        drop(canvas);
        svg.replacen(
            "<svg",
            &format!("<svg role=\"img\" aria-label=\"{}\"", escape(&self.title)),
            1,
        )
    }

    fn draw_heading(&self, canvas: &Canvas<'_>, keys: &[(&Series, Pixel)]) -> Drawn {
        let bold = ("sans-serif", 19, FontStyle::Bold).into_font().color(&GREY);
        canvas.draw_text(&self.title, &bold, (0, 4))?;
        for &(series, (x, y)) in keys {
            match series.line {
                true => line(canvas, &[(x, y), (x + 16, y)], colour(series), series.dashed)?,
                false => canvas.draw(&Circle::new((x + 10, y), 3, colour(series).filled()))?,
            }
            canvas.draw_text(&series.name, &font(HPos::Left), (x + 22, y))?;
        }
        Ok(())
    }

    fn draw_plot(&self, canvas: &Canvas<'_>, top: i32) -> Drawn {
        let (x, y) = (Scale::of(&self.x), Scale::of(&self.y));
        let (across, up) = (x.range(), y.range());
        let ticks = y.key_points(MOST_TICKS);
        let letters = ticks.iter().map(|tick| y.format_ext(tick).chars().count()).max();
        let mut plot = ChartBuilder::on(canvas)
            .margin_top(top + 12)
            .margin_right(24)
            .margin_bottom(4)
            .x_label_area_size(44)
            .y_label_area_size(34 + LETTER_WIDTH * letters.unwrap_or(0) as i32)
            .build_cartesian_2d(x, y)?;
        (plot.configure_mesh().label_style(font(HPos::Left)))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .axis_style(GREY.mix(0.5))
            .bold_line_style(GREY.mix(0.2))
            .light_line_style(TRANSPARENT)
            .draw()?;
        let pixels = |points: &[Point]| -> Vec<Pixel> {
            points.iter().map(|&(x, y)| plot.backend_coord(&(x, y.max(up.start)))).collect()
        };

        if self.diagonal {
            let ends = [across.start.max(up.start), across.end.min(up.end)];
            line(canvas, &pixels(&ends.map(|end| (end, end))), GREY, true)?;
        }
        for level in &self.levels {
            let ends = pixels(&[(across.start, level.y), (across.end, level.y)]);
            line(canvas, &ends, GREY, true)?;
            canvas.draw_text(&level.name, &font(HPos::Right), (ends[1].0 - 4, ends[1].1 - 10))?;
        }
        for series in &self.series {
            let upper = series.band.iter().map(|at| (at.x, at.high));
            let edge = upper.chain(series.band.iter().rev().map(|at| (at.x, at.low)));
            if !series.band.is_empty() {
                canvas
                    .draw(&Polygon::new(pixels(&Vec::from_iter(edge)), colour(series).mix(0.2)))?;
            }
            series
                .stretches
                .iter()
                .try_for_each(|points| stretch(canvas, series, pixels(points)))?;
        }
        Ok(())
    }
}

/// Where each key starts. They stand in rows above the plot, since the library's box would hide data.
fn legend(series: &[Series]) -> Vec<(&Series, Pixel)> {
    let (mut keys, mut x, mut y) = (Vec::new(), WIDTH, 14);
    for series in series.iter().filter(|series| !series.name.is_empty()) {
        let width = 38 + LETTER_WIDTH * series.name.chars().count() as i32;
        if x + width > WIDTH {
            (x, y) = (0, y + ROW_HEIGHT);
        }
        keys.push((series, (x, y)));
        x += width;
    }
    keys
}

fn stretch(canvas: &Canvas<'_>, series: &Series, mut pixels: Vec<Pixel>) -> Drawn {
    pixels.dedup();
    if series.line && pixels.len() > 1 {
        line(canvas, &pixels, colour(series), series.dashed)?;
    }
    if series.dots || pixels.len() == 1 {
        let radius = if pixels.len() > 200 { 2 } else { 3 };
        pixels.sort_unstable();
        pixels.dedup();
        for pixel in pixels {
            canvas.draw(&Circle::new(pixel, radius, colour(series).mix(0.85).filled()))?;
        }
    }
    Ok(())
}

fn line(canvas: &Canvas<'_>, pixels: &[Pixel], colour: RGBColor, dashed: bool) -> Drawn {
    let style = colour.stroke_width(2);
    match dashed {
        true => canvas.draw(&DashedPathElement::new(pixels.to_vec(), 5, 4, style))?,
        false => canvas.draw(&PathElement::new(pixels, style))?,
    }
    Ok(())
}

fn colour(&Series { colour: [red, green, blue], .. }: &Series) -> RGBColor {
    RGBColor(red, green, blue)
}

fn font(anchor: HPos) -> TextStyle<'static> {
    ("sans-serif", 16).into_font().color(&GREY).pos(Pos::new(anchor, VPos::Center))
}

/// The library's two scales as one type, so that the drawing is compiled once and not four times.
struct Scale {
    axis: Axis,
    linear: RangedCoordf64,
    log: Option<LogCoord<f64>>,
}

impl Scale {
    fn of(axis: &Axis) -> Scale {
        let [low, high] = axis.domain();
        let margin = (high - low) / 50.0;
        let linear = (if low == 0.0 { low } else { low - margin }..high + margin).into();
        Scale { axis: axis.clone(), linear, log: axis.log.then(|| (low..high).log_scale().into()) }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        self.log.as_ref().map_or_else(|| self.linear.map(value, limit), |log| log.map(value, limit))
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        if self.axis.log { self.axis.log_ticks() } else { self.linear.key_points(MOST_TICKS) }
    }

    fn range(&self) -> Range<f64> {
        self.log.as_ref().map_or_else(|| self.linear.range(), Ranged::range)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, &value: &f64) -> String {
        let number = |value: f64| match self.axis.log && value < 1e-5 || value.abs() >= 1e9 {
            true => format!("{value:.1e}"),
            false => grouped(value, 6).trim_end_matches('0').trim_end_matches('.').to_owned(),
        };
        match self.axis.notation {
            Notation::Plain => number(value),
            Notation::Percent => number(100.0 * value) + "%",
            Notation::Clock => clock(Time::from_seconds(value)),
        }
    }
}
