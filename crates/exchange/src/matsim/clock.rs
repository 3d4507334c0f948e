//! Times as MATSim writes them.

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, parse_time};

/// Seconds from `07:15:00` or from a number; `None` if the attribute is absent or undefined.
pub(super) fn time(element: &Element, attribute: &str) -> Result<Option<f64>, Fault> {
    let text = element.text(attribute).map(str::trim);
    let Some(text) = text.filter(|text| !["", "undefined"].contains(text)) else { return Ok(None) };
    let seconds = parse_time(text).filter(|&seconds| seconds >= 0.0);
    seconds.map(Some).ok_or_else(|| {
        let cause = format!("{} is not a time", quoted(text));
        element
            .place(Fault::error("not-a-time", cause, "write it as 07:15:00"))
            .in_column(attribute)
    })
}
