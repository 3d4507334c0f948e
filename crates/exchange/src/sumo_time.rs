//! Times as SUMO writes them, in a simulation's files and in its matrices.

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::Element;

/// From a number, `H:M:S` or `D:H:M:S`.
pub fn seconds(text: &str, element: &Element, attribute: &str) -> Result<f64, Fault> {
    let parts: Option<Vec<f64>> = text.trim().rsplit(':').map(|p| p.parse().ok()).collect();
    let units = [1.0, 60.0, 3_600.0, 86_400.0];
    let seconds = (parts.filter(|parts| matches!(parts.len(), 1 | 3 | 4)))
        .map(|parts| parts.iter().zip(units).map(|(part, unit)| part * unit).sum::<f64>());
    seconds.filter(|seconds| seconds.is_finite()).ok_or_else(|| {
        let cause = format!("{} is not a time", quoted(text));
        let fault = Fault::error("not-a-time", cause, "write seconds, or 07:15:00");
        element.place(fault).in_column(attribute)
    })
}
