//! What a chart shows. In a page `web/src/plain.js` draws it with Plot, and for a file
//! [`Chart::svg`] draws it with `plotters`.
//!
//! Files have no background, and colours read on light and dark ones and to the colour-blind.
//! A point that cannot be drawn (not finite, or not positive on a log axis) breaks its line.
//!
//! ```
//! use wardrop_report::chart::{Axis, Chart, Series};
//!
//! let svg = Chart::new("Convergence", Axis::new("Iteration"), Axis::new("Gap").log().percent())
//!     .with(Series::line("MSA", [(1.0, 0.2), (2.0, 0.05), (3.0, 0.008)]))
//!     .level("Target", 0.01)
//!     .svg();
//! assert!(svg.starts_with("<svg"));
//! ```

mod axis;
mod heat_map;
mod panels;
mod series;
mod svg;

pub use axis::Axis;
pub(crate) use heat_map::HeatMap;
pub use series::{Chart, Series, Spread};

#[cfg(test)]
mod tests;
