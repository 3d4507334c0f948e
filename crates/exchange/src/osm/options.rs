//! What the user chooses about an import from OpenStreetMap.

use std::path::PathBuf;

use wardrop_scenario::Period;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

use super::vocabulary::VOCABULARY;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Junctions joined by a street of fewer metres become one.
    pub merge_distance: f64,
    /// `None` leaves it to the map.
    pub left_hand_traffic: Option<bool>,
    /// Whether to take service roads, such as driveways and the aisles of car parks.
    pub service_roads: bool,
    pub zoning: Zoning,
    /// The most nodes to which a zone is connected.
    pub connectors: usize,
    pub demand: Trips,
    pub period: Period,
    pub leave_out: LeaveOut,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Zoning {
    /// Square cells of this many metres; `None` suits them to the network.
    Grid(Option<f64>),
    /// The polygons of a GeoJSON file, with the properties that hold a zone's id and its size.
    Polygons { file: PathBuf, id: Option<String>, size: Option<String> },
}

/// How many trips the synthetic demand has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trips {
    Total(f64),
    /// A light load for the network's size.
    Light,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            merge_distance: 25.0,
            left_hand_traffic: None,
            service_roads: false,
            zoning: Zoning::Grid(None),
            connectors: 4,
            demand: Trips::Total(0.0),
            period: Period { start: 7.0 * 3_600.0, end: 8.0 * 3_600.0 },
            leave_out: LeaveOut::default(),
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<(), Fault> {
        let within = |name: &str, value: f64, least: f64, most: f64| {
            let remedy = format!("give a number from {least} to {most}");
            let fault = || Fault::error("bad-option", format!("{name} is {value}"), remedy);
            (least..=most).contains(&value).then_some(()).ok_or_else(fault)
        };
        self.leave_out.check(&VOCABULARY.may_leave_out())?;
        within("the merge distance", self.merge_distance, 0.0, 100.0)?;
        within("the number of connectors", self.connectors as f64, 1.0, 64.0)?;
        if let Zoning::Grid(Some(size)) = self.zoning {
            within("the grid's cell size", size, 50.0, 1e6)?;
        }
        match self.demand {
            Trips::Total(total) => within("the demand", total, 0.0, limits::VEHICLES as f64),
            Trips::Light => Ok(()),
        }
    }
}
