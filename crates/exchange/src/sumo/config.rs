//! The files to read, and the options of a `.sumocfg` that bear on them.

use std::path::{Path, PathBuf};

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{self, Element, Xml, XmlEvent};

use super::drivers;
use super::vocabulary::{DRIVERS, REMOTE_CONTROL, SAVED_STATE, TIMETABLES, VEHICLE_LIMIT};
use super::xml::is_true;
use crate::account::{Meaning, Unheld};
use crate::findings::Findings;
use crate::items::{meet_unknown_file, named_file};
use crate::sumo_time::seconds;

#[derive(Default)]
pub struct Config {
    pub nets: Vec<PathBuf>,
    /// Those that SUMO loads even if it is given other route files.
    pub additional: Vec<PathBuf>,
    /// Route files, and any other XML.
    pub routes: Vec<PathBuf>,
    /// Those that are no XML.
    pub matrices: Vec<PathBuf>,
    pub begin: f64,
    pub end: Option<f64>,
    pub scale: f64,
    /// Each vehicle leaves up to so many seconds late.
    pub departure_spread: f64,
    pub lights_off: bool,
    pub ignores_route_errors: bool,
}

impl Config {
    /// Each file is known by what it holds.
    pub fn read(files: &[PathBuf], findings: &mut Findings) -> Result<Config, Fault> {
        let (mut config, mut others) = (Config { scale: 1.0, ..Config::default() }, Vec::new());
        for file in files {
            match root_of(file)? {
                Some(root) if root.to_lowercase().ends_with("configuration") || root == "input" => {
                    for (element, value) in options_in(file)? {
                        config.set(file, &element, &value, findings)?;
                    }
                }
                _ => others.push(file.clone()),
            }
        }
        config.add_files(others)?;
        if config.nets.is_empty() {
            let remedy = "name the .net.xml, or a .sumocfg that has <net-file value=\"…\"/>";
            let fault = Fault::error("no-network", "no network is named", remedy);
            return Err(files.first().into_iter().fold(fault, Fault::in_file));
        }
        Ok(config)
    }

    fn add_files(&mut self, files: Vec<PathBuf>) -> Result<(), Fault> {
        for file in files {
            match root_of(&file)?.as_deref() {
                Some("net") => self.nets.push(file),
                Some(_) => self.routes.push(file),
                None => self.matrices.push(file),
            }
        }
        Ok(())
    }

    fn set(
        &mut self,
        file: &Path,
        option: &Element,
        value: &str,
        findings: &mut Findings,
    ) -> Result<(), Fault> {
        let name = option.name();
        let meaning = findings.account.meet("configuration", name, |fault| option.place(fault));
        let names = value.split([',', ';']).map(str::trim).filter(|name| !name.is_empty());
        let files = names.map(|name| listed_file(file, name));
        let time = || seconds(value, option, "value");
        match name {
            "net-file" | "net" | "n" | "taz-files" | "taz" | "od-matrix-files" | "od-files"
            | "od-amitran-files" | "tazrelation-files" => self.add_files(files.collect())?,
            "additional-files" | "additional" | "a" => self.additional.extend(files),
            "route-files" | "routes" | "r" => self.routes.extend(files),
            "begin" | "b" => self.begin = time()?.max(0.0),
            "end" | "e" => self.end = Some(time()?).filter(|&end| end >= 0.0),
            "random-depart-offset" => self.departure_spread = time()?.max(0.0),
            "scale" => {
                let scale = value.parse().ok().filter(|scale| (0.0..=1e9).contains(scale));
                self.scale = scale.ok_or_else(|| {
                    let cause = format!("the scale is {}", quoted(value));
                    option.place(Fault::error("out-of-range", cause, "give a number from 0"))
                })?;
            }
            "tls.all-off" => self.lights_off = is_true(value),
            "ignore-route-errors" => self.ignores_route_errors = is_true(value),
            _ if meaning == Meaning::Unknown => files
                .filter(|file| file.is_file())
                .for_each(|file| meet_unknown_file(&file, &mut findings.account)),
            _ => unheld(name, value).into_iter().for_each(|it| findings.cannot_hold(it, option)),
        }
        Ok(())
    }

    /// In SUMO's order.
    pub fn files_beside_the_net(&self) -> impl Iterator<Item = &PathBuf> {
        self.additional.iter().chain(&self.routes)
    }
}

/// The options that matter only where they are switched on.
fn unheld(name: &str, value: &str) -> Option<Unheld> {
    let is_positive = value.parse::<f64>().is_ok_and(|number| number > 0.0);
    let device = name.strip_prefix("device.").and_then(|rest| rest.split_once('.'));
    match (name, device) {
        ("load-state", _) => Some(SAVED_STATE),
        ("remote-port", _) if is_positive => Some(REMOTE_CONTROL),
        ("max-num-vehicles", _) if is_positive => Some(VEHICLE_LIMIT),
        ("use-stop-ended", _) if is_true(value) => Some(TIMETABLES),
        ("default.carfollowmodel" | "carfollow.model", _) => {
            (!drivers::is_usual(Some(value), None)).then_some(DRIVERS)
        }
        (_, Some((device, key))) if key == "explicit" || key == "probability" && is_positive => {
            drivers::takes_the_wheel(device).then_some(DRIVERS)
        }
        _ => None,
    }
}

/// The name of the outermost element; `None` for a file that is no XML.
fn root_of(file: &Path) -> Result<Option<String>, Fault> {
    let mut stream = input::open(file)?;
    let start = stream.fill_buf().map_err(|error| Fault::unreadable(file, &error))?;
    // A byte-order mark comes first in some files.
    if start.iter().find(|byte| byte.is_ascii_graphic()).is_some_and(|&byte| byte != b'<') {
        return Ok(None);
    }
    Ok(Xml::open(file)?.next_element()?.map(|root| root.name().into()))
}

/// Those that have a value: in the attribute `value` or `v`, or between their tags.
fn options_in(file: &Path) -> Result<Vec<(Element, String)>, Fault> {
    let (mut xml, mut open, mut options) = (Xml::open(file)?, Vec::new(), Vec::new());
    while let Some(event) = xml.next_event()? {
        match event {
            XmlEvent::Open(element) => open.push(element),
            XmlEvent::Close { text, .. } => options.extend(open.pop().and_then(|option| {
                let value = option.text("value").or(option.text("v")).unwrap_or(&text).trim();
                (!value.is_empty()).then(|| value.to_string()).map(|value| (option, value))
            })),
        }
    }
    Ok(options)
}

/// SUMO saves a name as in a URL, with `%20` for a space.
fn listed_file(configuration: &Path, name: &str) -> PathBuf {
    let mut parts = name.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    let decoded = named_file(configuration, &String::from_utf8_lossy(&bytes));
    if decoded.exists() { decoded } else { named_file(configuration, name) }
}
