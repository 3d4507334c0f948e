//! The dialect of DTALite, Path4GMNS and osm2gmns: GMNS-like tables in miles, with the classes and
//! the demand's periods in a settings file.

mod capacity;
mod centroids;
mod demand;
mod links;
mod modes;
mod settings;
mod tolls;
mod units;
mod vocabulary;

use std::collections::HashSet;
use std::path::Path;

use wardrop_network::{DemandCell, Model};
use wardrop_scenario::read::{self, Dialect, Reading};
use wardrop_scenario::{Scenario, Source};
use wardrop_tables::fault::{Checked, Fault, Faults};
use wardrop_tables::input::Table;

use crate::account::Account;
use crate::gmns::vocabulary::GMNS;
use crate::gmns::{self, Options, osm2gmns};
use crate::tabular::{meet_columns, meet_files};
use links::Links;
use settings::Sections;
use vocabulary::{DTALITE, SPECIAL_EVENTS};

pub fn import(folder: &Path, options: &Options) -> Result<Checked<(Scenario, Model)>, Faults> {
    options.leave_out.check(&[gmns::may_leave_out(), DTALITE.may_leave_out()].concat())?;
    let source = Source::folder(folder)?;
    let (mut account, mut faults) = (Account::new(DTALITE).with(GMNS), Faults::default());
    let sections = Sections::read(&source, &mut faults);
    let table = osm2gmns::link_table(&source);
    let mut dialect = dialect_of(&sections, &source, table.as_ref(), options, &mut faults);

    let is_from_osm = table.as_ref().is_some_and(|links| links.find("osm_way_id").is_some());
    let modes = modes::read(&sections, is_from_osm, &mut account, &mut faults);
    dialect.classes = modes.iter().map(|mode| mode.class.clone()).collect();
    let listed = demand::list(&sections, &modes, &dialect, &mut account, &mut faults);
    if demand::entries(&sections).next().is_some() {
        let long = listed.iter().filter(|listed| !listed.is_square);
        dialect.demand_files = Some(long.map(|listed| listed.file.clone()).collect());
    } else if dialect.period.is_none() {
        dialect.period = demand::period_named(&sections, None, &mut faults).1;
    }

    let mut reading = read::tables(&source, &options.settings, &dialect);
    reading.faults.append(faults);
    for listed in listed.iter().filter(|listed| listed.is_square) {
        demand::add_square(&listed.file, &source, &dialect, &mut reading);
    }
    refuse_foreign_demand(&mut reading);
    let links = table.as_ref().map(|table| Links::new(table, &sections, &modes, &listed, &reading));
    if let Some(links) = &links {
        links.mark_connectors(&mut reading);
        links.limit_uses(&mut reading, &dialect, &mut account);
        links.follow_free_times(&mut reading, &dialect, &mut account);
        tolls::charge(links, options.value_of_time, &mut reading, &mut account);
    }
    centroids::mark(&sections, &mut reading.model.network, &mut reading.faults);
    show_the_rest(&mut account, &sections, &source, links.as_ref(), &reading);
    gmns::finish(reading, &source, &dialect, account)
}

/// With what must be known of `link.csv` before it is read.
fn dialect_of(
    sections: &Sections,
    source: &Source<'_>,
    links: Option<&Table>,
    options: &Options,
    faults: &mut Faults,
) -> Dialect {
    let mut dialect = Dialect { dtalite: true, ..options.dialect() };
    units::settle(sections, source, links, &mut dialect, faults);
    let Some(links) = links else { return dialect };
    let is_osm2gmns = osm2gmns::wrote(links);
    if is_osm2gmns {
        osm2gmns::assume_units(source, &mut dialect);
    }
    if options.capacity_per.is_none() {
        let shown = faults.keep(capacity::is_whole(links)).flatten();
        dialect.capacity_is_whole = shown.unwrap_or(is_osm2gmns);
    }
    dialect
}

/// Some trips may name zones that have no node. If all do, the files do not belong together.
fn refuse_foreign_demand(Reading { model, places, faults, .. }: &mut Reading) {
    let zones: HashSet<_> = model.network.nodes.iter().filter_map(|node| node.zone).collect();
    let is_foreign =
        |cell: &DemandCell| !zones.contains(&cell.origin) || !zones.contains(&cell.destination);
    if faults.iter().any(|fault| fault.kind == "unknown-zone")
        && model.demand.cells.iter().all(is_foreign)
    {
        let cause = "no trip is between two zones of node.csv";
        let fault = Fault::error("unknown-id", cause, "check that the files belong together");
        faults.add(places.demand.in_file(fault));
    }
}

fn show_the_rest(
    account: &mut Account,
    sections: &Sections,
    source: &Source<'_>,
    links: Option<&Links<'_>>,
    reading: &Reading,
) {
    sections.show_to(account);
    for event in sections.records("special_event").filter(|event| event.values().next().is_some()) {
        account.cannot_hold(SPECIAL_EVENTS, |fault| event.place(fault));
    }
    let demand_files = || demand::entries(sections).map(|entry| entry.1);
    for (file, table) in reading.tables.iter() {
        let mut columns = table.unasked();
        if let Some(links) = links.filter(|_| file == links::FILE) {
            columns.retain(|column| !tolls::is_read(links, column.0));
        }
        let within = if demand_files().any(|name| name == file) { "demand.csv" } else { file };
        meet_columns(account, within, table, columns);
    }
    // A list of demand files takes the place of demand.csv.
    let own = gmns::own_files().filter(|&name| name != "demand.csv" || demand_files().count() == 0);
    let settings = sections.files.iter().map(|name| -> &str { name });
    meet_files(account, source, own.chain(settings).chain(demand_files()));
}
