//! Small static SVG charts from plain series, for pages and docs.
//!
//! They have no background, and their colours read on light and dark ones and to the colour-blind.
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
mod frame;
mod heat_map;
mod series;

pub use axis::Axis;
pub use heat_map::HeatMap;
pub use series::{Chart, Series};

#[cfg(test)]
mod tests;
