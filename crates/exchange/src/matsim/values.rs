//! Times and attributes as MATSim writes them.

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, parse_time};

use crate::items::Item;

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

fn named<'a>(attributes: &'a Item, name: &str) -> Option<&'a Item> {
    attributes.children("attribute").find(|own| own.text("name") == Some(name))
}

/// One of the `<attributes>` inside an element.
pub(super) fn attribute<'a>(owner: &'a Item, name: &str) -> Option<&'a Item> {
    owner.children("attributes").find_map(|attributes| named(attributes, name))
}

/// The coordinate system, if the item is the `<attributes>` of a file and names one.
pub(super) fn crs_in(item: &Item) -> Option<&str> {
    named(item, "coordinateReferenceSystem").map(|crs| &crs.content[..])
}
