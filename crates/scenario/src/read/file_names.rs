//! Files that are not read, and whose names say that they should have been.

use wardrop_network::Model;
use wardrop_network::settings::Class;
use wardrop_tables::fault::{Fault, Severity};
use wardrop_tables::input::{Table, decode, is_slip_for, simplified};

use super::demand::{DESTINATION, ORIGIN, VOLUME};
use super::reader::Reader;
use crate::words::is_heavy_vehicle;
use crate::{Overrides, settings};

/// Each table, with a column that shows a file to be that table. It is empty for one without which
/// traffic is the same.
const TABLES: [(&str, &str); 28] = [
    ("config.csv", "long_length|speed|short_length"),
    ("node.csv", "node_id"),
    ("link.csv", "from_node_id"),
    ("geometry.csv", ""),
    ("zone.csv", "opt_start_links|start_links|opt_end_links|end_links"),
    ("zone_part.csv", "part_zone_id"),
    ("location.csv", ""),
    ("lane.csv", "lane_num"),
    ("segment.csv", "start_lr"),
    ("segment_lane.csv", "lane_num"),
    ("movement.csv", "ib_link_id"),
    ("use_definition.csv", "pce"),
    ("use_group.csv", "uses"),
    ("time_set_definitions.csv", "timeday_id"),
    ("link_tod.csv", "link_id"),
    ("lane_tod.csv", "lane_id"),
    ("segment_tod.csv", "segment_id"),
    ("segment_lane_tod.csv", "segment_lane_id"),
    ("movement_tod.csv", "mvmt_id"),
    ("signal_controller.csv", ""),
    ("signal_timing_plan.csv", "timing_plan_id"),
    ("signal_timing_phase.csv", "timing_plan_id"),
    ("signal_phase_mvmt.csv", "mvmt_id"),
    ("signal_coordination.csv", "timing_plan_id"),
    ("demand.csv", ORIGIN),
    ("vehicles.csv", super::trips::DEPARTURE),
    (crate::COUNTS, ""),
    (settings::FILE, ""),
];

pub fn table_names() -> impl Iterator<Item = &'static str> {
    TABLES.iter().map(|table| table.0).filter(|&name| name != settings::FILE)
}

/// Endings of files that were put aside on purpose.
const PUT_ASIDE: [&str; 5] = [".bak", ".old", ".off", ".orig", "~"];
/// What else people call `scenario.toml`.
const SETTINGS: [&str; 4] = ["settings", "setting", "config", "wardrop"];
const WORKBOOKS: [&str; 3] = [".xlsx", ".xls", ".ods"];

impl<'a> Reader<'a> {
    fn unread_files(&self, overrides: &Overrides) -> Vec<&'a str> {
        let source = self.source;
        let of_demand = self.dialect.demand_files.iter().flatten().map(|file| &file.name[..]);
        let read: Vec<_> = (TABLES.iter().map(|table| table.0).chain(of_demand))
            .map(|name| source.path(name))
            .collect();
        let is_unread = |name: &&str| !read.contains(&source.path(name)) && !overrides.names(name);
        source.names().filter(is_unread).collect()
    }

    pub(super) fn check_file_names(&mut self, overrides: &Overrides) {
        let source = self.source;
        self.faults.keep(source.only(crate::COUNTS));
        for name in self.unread_files(overrides) {
            let mut absent = TABLES.iter().filter(|table| !source.has(table.0));
            if let Some(&(meant, column)) = absent.find(|table| resembles(name, table.0)) {
                let matters = self.holds_table(name, meant, column);
                let severity = if matters { Severity::Error } else { Severity::Warning };
                let remedy = format!(
                    "if it is {meant}, save it under that name; if not, give it a name less like that"
                );
                self.add(
                    name,
                    Fault::new(severity, "unknown-file", "this file is not read", remedy),
                );
            }
        }
    }

    /// Once the demand is read.
    pub(super) fn check_side_files(&mut self, overrides: &Overrides) {
        for name in self.unread_files(overrides) {
            let fault = self.unread_settings(name).or_else(|| self.unread_demand(name));
            fault.into_iter().for_each(|fault| self.add(name, fault));
        }
    }

    fn unread_settings(&self, name: &str) -> Option<Fault> {
        let stem = name.to_lowercase().strip_suffix(".toml")?.to_string();
        (SETTINGS.contains(&&*stem) && self.holds_table(name, settings::FILE, "")).then(|| {
            let remedy = "move them to scenario.toml, or name this file with --config; if they are \
                          not for every run, give the file another name";
            Fault::error("unknown-file", "the settings in this file are not read", remedy)
        })
    }

    /// `demand_truck.csv` is meant to run beside `demand.csv`, unless that has the trucks already.
    /// `demand_2040.csv` may as well be meant to take its place one day.
    fn unread_demand(&self, name: &str) -> Option<Fault> {
        let lower = name.to_lowercase();
        let is_put_aside = PUT_ASIDE.iter().any(|mark| lower.contains(mark));
        if is_put_aside || !lower.contains("demand") || self.dialect.demand_files.is_some() {
            return None;
        }
        Table::parse(name, self.source.bytes(name)?.ok()?, &[ORIGIN, DESTINATION, VOLUME]).ok()?;
        let Model { settings, demand, .. } = &self.model;
        let is_left_behind = |word: &str| {
            let is_named = |class: &Class| class.name.eq_ignore_ascii_case(word);
            match settings.classes.iter().position(is_named) {
                Some(class) => demand.cells.iter().all(|cell| cell.class.index() != class),
                None => is_heavy_vehicle(word) && settings.classes.len() == 1,
            }
        };
        let cause = "the trips in this file are not read".to_string();
        let remedy = "add them to demand.csv with `wardrop import matrix`, or move the file away";
        Some(match stem(&lower).split(['_', '-', ' ']).any(is_left_behind) {
            true => self.dialect.refusal("unread-demand", cause, remedy),
            false => Fault::warning("unread-demand", cause, remedy),
        })
    }

    fn holds_table(&self, name: &str, meant: &str, column: &str) -> bool {
        let lower = name.to_lowercase();
        // A number marks one of several variants, as in scenario2.toml.
        let is_variant = stem(&lower).ends_with(|last: char| last.is_ascii_digit());
        if is_variant || PUT_ASIDE.iter().any(|mark| lower.contains(mark)) {
            return false;
        }
        let bytes = || self.source.bytes(name)?.ok();
        if meant == settings::FILE {
            let keys = bytes().and_then(|bytes| decode(bytes).ok()?.parse::<toml::Table>().ok());
            return keys.is_some_and(|keys| !keys.is_empty() && !keys.contains_key("scenario"));
        }
        !column.is_empty()
            && (WORKBOOKS.iter().any(|ending| lower.ends_with(ending))
                || bytes().is_some_and(|bytes| Table::parse(name, bytes, &[column]).is_ok()))
    }
}

/// Without the ending, and without the `(1)` of a second download.
fn stem(name: &str) -> &str {
    name.split(['.', '(']).next().unwrap_or(name).trim_end()
}

fn resembles(name: &str, meant: &str) -> bool {
    let (name, meant) = (simplified(stem(name)), simplified(stem(meant)));
    name == meant || is_slip_for(&name, &meant)
}
