//! The `.sumocfg`: which files to read, and which part of the day.

use std::path::{Path, PathBuf};

use wardrop_tables::fault::{Fault, Faults};

use super::Findings;
use super::items::{Item, each_item, named_file};

pub struct Config {
    pub name: String,
    pub net: PathBuf,
    /// The additional files and then the route files, which is SUMO's order.
    pub others: Vec<PathBuf>,
    pub begin: f64,
    pub end: Option<f64>,
    pub scale: f64,
}

impl Config {
    pub fn read(path: &Path) -> Result<Config, Faults> {
        let mut options: Vec<Item> = Vec::new();
        each_item(path, &mut Findings::default(), &mut |section, _| {
            let own = section.all_children().iter().chain([&section]);
            options.extend(own.filter(|option| option.text("value").is_some()).cloned());
            Ok(())
        })?;
        let option = |names: &[&str]| options.iter().find(|option| names.contains(&option.name()));
        let files = |names: &[&str]| -> Vec<PathBuf> {
            let list = option(names).and_then(|option| option.text("value")).unwrap_or_default();
            let names = list.split([',', ';']).map(str::trim).filter(|name| !name.is_empty());
            names.map(|name| named_file(path, name)).collect()
        };
        let time = |names: &[&str]| option(names).map_or(Ok(None), |option| option.time("value"));

        let net = files(&["net-file", "net", "n"]).pop().ok_or_else(|| {
            let remedy = "give the .sumocfg, which has <net-file value=\"…\"/>";
            Fault::error("no-network", "the file names no network", remedy).in_file(path)
        })?;
        let mut others = files(&["additional-files", "additional", "a"]);
        others.extend(files(&["route-files", "routes", "r"]));
        let net_name = net.file_name().unwrap_or_default().to_string_lossy();
        Ok(Config {
            name: net_name.split('.').next().unwrap_or_default().into(),
            others,
            begin: time(&["begin", "b"])?.unwrap_or(0.0).max(0.0),
            end: time(&["end", "e"])?.filter(|&end| end >= 0.0),
            scale: option(&["scale"]).map_or(Ok(None), |o| o.amount("value"))?.unwrap_or(1.0),
            net,
        })
    }
}
