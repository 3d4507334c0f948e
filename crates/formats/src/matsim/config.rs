//! The input files that a MATSim config names.

use std::path::Path;

use super::Inputs;
use crate::fault::{Fault, quoted};
use crate::input::Xml;

pub(super) fn read(file: &Path, mut xml: Xml) -> Result<Inputs, Fault> {
    let (mut inputs, mut module) = (Inputs::default(), String::new());
    let folder = file.parent().unwrap_or(file);
    while let Some(element) = xml.next_element()? {
        let name = element.text("name").unwrap_or_default();
        if element.name() == "module" {
            module = name.into();
        }
        let Some(value) = element.text("value").filter(|value| !["", "null"].contains(value))
        else {
            continue;
        };
        let files = match (&*module, name) {
            ("network", "inputNetworkFile") => &mut inputs.networks,
            ("plans", "inputPlansFile") => &mut inputs.plans,
            ("facilities", "inputFacilitiesFile") => &mut inputs.facilities,
            ("global", "coordinateSystem") => {
                inputs.crs = Some(value.to_string()).filter(|crs| crs != "Atlantis");
                continue;
            }
            ("qsim", "flowCapacityFactor") => {
                inputs.sample = element.number("value")?;
                continue;
            }
            _ => continue,
        };
        if value.contains("://") {
            let cause = format!("{} is an address, and nothing is downloaded", quoted(value));
            let remedy = "download the files, and name them in place of the config";
            return Err(element.place(Fault::error("remote-file", cause, remedy)));
        }
        let path = folder.join(value);
        let packed = path.with_added_extension("gz");
        files.push(if !path.exists() && packed.exists() { packed } else { path });
    }
    Ok(inputs)
}
