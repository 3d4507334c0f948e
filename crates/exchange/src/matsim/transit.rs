//! Whether a transit schedule has anything to do with the roads.

use std::path::Path;

use wardrop_tables::fault::Fault;
use wardrop_tables::input::Xml;

use super::network::Roads;

pub(super) fn runs_on_roads(schedule: &Path, roads: &Roads) -> Result<bool, Fault> {
    let mut xml = Xml::open(schedule)?;
    while let Some(element) = xml.next_element()? {
        let link = element.text("refId").filter(|_| element.name() == "link");
        if link.is_some_and(|id| roads.links.find(id).is_some()) {
            return Ok(true);
        }
    }
    Ok(false)
}
