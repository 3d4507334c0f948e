//! `import tntp`, `import gmns` and `import dtalite`.

use std::path::{Path, PathBuf};

use anyhow::Context;
use wardrop_exchange::dtalite;
use wardrop_exchange::gmns::{self, CapacityPer};
use wardrop_exchange::tntp;
use wardrop_network::Model;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_scenario::{Files, Period, Scenario};
use wardrop_tables::fault::{Checked, Faults, counted};
use wardrop_tables::input::{LengthUnit, SpeedUnit, TimeUnit, parse_number};
use wardrop_tables::output;

use crate::Status;

#[derive(clap::Subcommand)]
pub enum Import {
    /// A network and trip table of Transportation Networks for Research
    #[command(after_help = "Example:\n  wardrop import tntp Anaheim_net.tntp Anaheim_trips.tntp \
                            --length-unit ft --time-unit min -o anaheim")]
    Tntp(Tntp),
    /// A folder of GMNS tables, with or without demand
    #[command(after_help = "Example:\n  wardrop import gmns Lima --length-unit ft -o lima")]
    Gmns(Tables),
    /// A folder of DTALite, Path4GMNS or osm2gmns, in miles and mph unless told otherwise
    #[command(after_help = "Example:\n  wardrop import dtalite Chicago_Sketch -o chicago")]
    Dtalite(Tables),
}

#[derive(clap::Args)]
pub struct Tables {
    /// The folder with node.csv and link.csv
    folder: PathBuf,
    /// The scenario folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Of links, whatever config.csv says: m, km, ft or mi
    #[arg(long, value_name = "UNIT")]
    length_unit: Option<LengthUnit>,
    /// Of places along a link, whatever config.csv says
    #[arg(long, value_name = "UNIT")]
    short_length_unit: Option<LengthUnit>,
    /// Of speeds, whatever config.csv says: kph, mph or m/s
    #[arg(long, value_name = "UNIT")]
    speed_unit: Option<SpeedUnit>,
    /// When demand with no times leaves
    #[arg(long, value_name = "START-END", value_parser = period)]
    period: Option<(f64, f64)>,
    /// The day that a run takes by default: monday to sunday, or holiday
    /// [default: wednesday]
    #[arg(long)]
    day: Option<String>,
    /// For the links that have no number of lanes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=32))]
    missing_lanes: Option<u8>,
    /// For the links that have no speed
    #[arg(long, value_name = "KM/H", value_parser = positive)]
    missing_speed: Option<f64>,
    /// What the column capacity is for [default: as the files show, else a lane]
    #[arg(long, value_name = "lane|link", value_parser = capacity_per)]
    capacity_per: Option<CapacityPer>,
    /// What an hour is worth in the money of the tolls, for the classes that have no value
    #[arg(long, value_name = "MONEY", value_parser = positive)]
    value_of_time: Option<f64>,
    /// Go on without something that is refused, by the name that the refusal gives; may be repeated
    #[arg(long, value_name = "NAME")]
    leave_out: Vec<String>,
}

#[derive(clap::Args)]
pub struct Tntp {
    /// The links, as in NAME_net.tntp
    net: PathBuf,
    /// The trip table, as in NAME_trips.tntp
    trips: PathBuf,
    /// The scenario folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Coordinates: NAME_node.tntp, or GeoJSON points with an id
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// Of lengths: m, km, ft or mi [default: as the file's header says, else km]
    #[arg(long, value_name = "UNIT")]
    length_unit: Option<LengthUnit>,
    /// Of free times: s, min, h, or a multiple such as 2s [default: as the header says, else min]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// When the trips leave [default: 00:00-01:00]
    #[arg(long, value_name = "START-END", value_parser = period)]
    period: Option<(f64, f64)>,
    /// Give every road this capacity, where the file holds placeholders
    #[arg(long, value_name = "VEH/H", value_parser = positive)]
    capacity: Option<f64>,
    /// Give every road this speed, where the file's times imply absurd ones
    #[arg(long, value_name = "KM/H", value_parser = positive)]
    speed: Option<f64>,
    /// The most that one lane carries, from which lanes are counted [default: 2000]
    #[arg(long, value_name = "VEH/H", value_parser = positive)]
    lane_capacity: Option<f64>,
    /// What an hour is worth in the money of the file's tolls
    #[arg(long, value_name = "MONEY", value_parser = positive)]
    value_of_time: Option<f64>,
    /// Go on without something that is refused, by the name that the refusal gives; may be repeated
    #[arg(long, value_name = "NAME")]
    leave_out: Vec<String>,
    /// Keep capacities and speeds that cannot be real
    #[arg(long)]
    as_is: bool,
}

fn period(text: &str) -> Result<(f64, f64), &'static str> {
    let times = wardrop_scenario::parse_period(text);
    let period = times.and_then(|(start, end)| Period::by_the_clock(start, end));
    let period = period.ok_or("write a start and a later end, as in 07:00-09:00")?;
    Ok((period.start, period.end))
}

fn capacity_per(text: &str) -> Result<CapacityPer, &'static str> {
    match text {
        "lane" => Ok(CapacityPer::Lane),
        "link" => Ok(CapacityPer::Link),
        _ => Err("write lane or link"),
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = parse_number(text).filter(|number| (0.1..=1e6).contains(number));
    number.ok_or("give a number from 0.1 to 1000000")
}

impl Import {
    pub fn execute(self) -> anyhow::Result<Status> {
        match self {
            Import::Tntp(flags) => flags.execute(),
            Import::Gmns(flags) => flags.execute(gmns::import),
            Import::Dtalite(flags) => flags.execute(dtalite::import),
        }
    }
}

impl Tables {
    fn execute(
        self,
        import: impl Fn(&Path, &gmns::Options) -> Result<Checked<(Scenario, Model)>, Faults>,
    ) -> anyhow::Result<Status> {
        let mut options = gmns::Options::default();
        options.length_unit = self.length_unit;
        options.short_length_unit = self.short_length_unit;
        options.speed_unit = self.speed_unit;
        options.period = self.period;
        options.missing_lanes = self.missing_lanes.map(usize::from);
        options.missing_speed = self.missing_speed;
        options.capacity_per = self.capacity_per;
        options.value_of_time = self.value_of_time;
        options.leave_out = LeaveOut::new(self.leave_out);
        if let Some(day) = self.day {
            options.settings = options.settings.toml("--day", format!("day = {day:?}"));
        }
        output::spare_input(&self.folder, &self.output)?;
        let Checked { value: (scenario, model), warnings } = import(&self.folder, &options)?;
        save(&scenario, Checked { value: model, warnings }, &self.output)
    }
}

impl Tntp {
    fn execute(self) -> anyhow::Result<Status> {
        let mut options = tntp::Options::default();
        options.nodes = self.nodes;
        options.length_unit = self.length_unit;
        options.time_unit = self.time_unit;
        options.period = self.period;
        options.capacity = self.capacity;
        options.speed = self.speed;
        options.lane_capacity = self.lane_capacity;
        options.value_of_time = self.value_of_time;
        options.leave_out = LeaveOut::new(self.leave_out);
        options.as_is = self.as_is;
        save_import(tntp::import(&self.net, &self.trips, &options)?, &self.output)
    }
}

/// For a format whose roads are the same on every day.
pub fn save_import(imported: Checked<Model>, folder: &Path) -> anyhow::Result<Status> {
    save_import_with(imported, Files::new(), folder)
}

/// With `tables` that a model has no place for.
pub fn save_import_with(
    imported: Checked<Model>,
    tables: Files,
    folder: &Path,
) -> anyhow::Result<Status> {
    let scenario = Scenario::of(&imported.value).with_tables(tables);
    scenario.model().context("nothing is written, as the scenario would not pass `check`")?;
    save(&scenario, imported, folder)
}

/// How every import ends: its warnings, the folder, and what is in it.
pub fn save(
    scenario: &Scenario,
    imported: Checked<Model>,
    folder: &Path,
) -> anyhow::Result<Status> {
    eprint!("{}", imported.warnings.listing());
    scenario.write(folder)?;
    eprintln!("Wrote {}: {}.", folder.display(), contents(&imported.value));
    eprintln!(
        "Review it with `wardrop check {0}`; run it with `wardrop run {0} -o results`.",
        folder.display()
    );
    Ok(Status::Done)
}

/// `416 nodes, 914 links, 38 zones, 104694 trips`.
pub(super) fn contents(model: &Model) -> String {
    let Model { network, demand, settings } = model;
    let in_cells: f64 = demand.cells.iter().map(|cell| cell.volume).sum();
    let trips = ((in_cells + demand.trips.len() as f64) * settings.demand.scale).round() as usize;
    let signals = Some((network.signals.len(), "signal")).filter(|signals| signals.0 > 0);
    let counts =
        [(network.nodes.len(), "node"), (network.links.len(), "link")].into_iter().chain(signals);
    let counts = counts.chain([(network.zones.len(), "zone"), (trips, "trip")]);
    counts.map(|(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ")
}
