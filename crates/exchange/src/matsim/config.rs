//! The input files that a MATSim config names, and the settings that bear on them.

use std::path::{Path, PathBuf};

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml};

use super::unheld::SideFile;

/// The files of a scenario, by what they hold.
#[derive(Debug, Default)]
pub(super) struct Inputs {
    pub networks: Vec<PathBuf>,
    pub plans: Vec<PathBuf>,
    pub facilities: Vec<PathBuf>,
    pub crs: Option<String>,
    pub capacity_factor: Option<f64>,
    /// Those that take up room on the roads.
    pub road_modes: Option<Vec<String>>,
    pub side_files: Vec<SideFile>,
}

struct Config<'a> {
    folder: &'a Path,
    /// Those that have a value, each after its module's name.
    params: Vec<(String, Element)>,
}

pub(super) fn read(file: &Path, mut xml: Xml) -> Result<Inputs, Fault> {
    let mut config = Config { folder: file.parent().unwrap_or(file), params: Vec::new() };
    let mut module = String::new();
    while let Some(element) = xml.next_element()? {
        if element.name() == "module" {
            module = element.text("name").unwrap_or_default().into();
        } else if element.text("value").is_some_and(|value| !["", "null"].contains(&value)) {
            config.params.push((module.clone(), element));
        }
    }
    let factor = config.param("qsim", "flowCapacityFactor");
    let modes = config.value("qsim", "mainMode").unwrap_or("car").split(',');
    Ok(Inputs {
        networks: config.files("network", "inputNetworkFile")?,
        plans: config.files("plans", "inputPlansFile")?,
        facilities: config.files("facilities", "inputFacilitiesFile")?,
        crs: config
            .value("global", "coordinateSystem")
            .filter(|&c| c != "Atlantis")
            .map(Into::into),
        capacity_factor: factor.map_or(Ok(None), |factor| factor.number("value"))?,
        road_modes: Some(modes.map(|mode| mode.trim().into()).collect()),
        side_files: config.side_files(),
    })
}

impl Config<'_> {
    fn param(&self, module: &str, name: &str) -> Option<&Element> {
        let found = self.params.iter().rfind(|p| p.0 == module && p.1.text("name") == Some(name));
        found.map(|param| &param.1)
    }

    fn value(&self, module: &str, name: &str) -> Option<&str> {
        self.param(module, name)?.text("value")
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        let packed = path.with_added_extension("gz");
        if !path.exists() && packed.exists() { packed } else { path }
    }

    fn files(&self, module: &str, name: &str) -> Result<Vec<PathBuf>, Fault> {
        let Some(param) = self.param(module, name) else { return Ok(Vec::new()) };
        let value = param.required("value")?;
        if value.contains("://") {
            let cause = format!("{} is an address, and nothing is downloaded", quoted(value));
            let remedy = "download the files, and name them in place of the config";
            return Err(param.place(Fault::error("remote-file", cause, remedy)));
        }
        Ok(vec![self.path(value)])
    }

    fn side_files(&self) -> Vec<SideFile> {
        let is_on = |module, name| {
            self.value(module, name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
        };
        let file = |name, things, module, param| {
            let param = self.param(module, param)?.clone();
            Some(SideFile { name, things, path: self.path(param.text("value")?), param })
        };
        let has_types = self.value("qsim", "vehiclesSource").is_some_and(|s| s != "defaultVehicle");
        let files = [
            file("change-events", "network change events", "network", "inputChangeEventsFile")
                .filter(|_| is_on("network", "timeVariantNetwork")),
            file("lanes", "MATSim's lanes", "network", "laneDefinitionsFile")
                .filter(|_| is_on("qsim", "useLanes")),
            file("signals", "MATSim's signals", "signalsystems", "signalsystems")
                .filter(|_| is_on("signalsystems", "useSignalsystems")),
            file("tolls", "MATSim's tolls", "roadpricing", "tollLinksFile"),
            file("transit", "transit vehicles among the cars", "transit", "transitScheduleFile")
                .filter(|_| is_on("transit", "useTransit")),
            file("vehicle-types", "cars of their own size or speed", "vehicles", "vehiclesFile")
                .filter(|_| has_types),
        ];
        files.into_iter().flatten().collect()
    }
}
