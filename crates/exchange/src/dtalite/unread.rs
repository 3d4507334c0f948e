//! What changes traffic in DTALite and is not read here. It is refused until the user leaves it out.

use std::collections::HashMap;

use wardrop_network::Model;
use wardrop_scenario::Source;
use wardrop_scenario::read::Dialect;
use wardrop_tables::fault::{Faults, quoted};
use wardrop_tables::input::{Column, Table, parse_number, simplified};

use super::settings::Sections;

/// What `--leave-out` may name, beside what it may for GMNS.
pub(super) const MAY_LEAVE_OUT: [&str; 7] = [
    "class-tolls",
    "departure-profiles",
    "matrix-demand",
    "missing-demand",
    "special-events",
    "vdf-times",
    "vdf-uses",
];

pub(super) fn check_settings(sections: &Sections, dialect: &Dialect, faults: &mut Faults) {
    let is_off = |word: &str| ["false", "0", "no"].contains(&&*word.to_lowercase());
    let events = sections.records("specialevent|specialevents|capacityscenario");
    let mut events = events.filter(|event| !event.get("enable").is_some_and(is_off));
    if let Some(event) = events.find(|event| event.get("enable|name|fromnodeid").is_some()) {
        let remedy = "take it out, and add an [[incident]] to the scenario for each link";
        let cause = "special events are not read".into();
        faults.add(event.place(dialect.refusal("special-events", cause, remedy)));
    }
    if let Some(profile) = sections.records("departuretimeprofile|departuretimeprofiles").next() {
        let remedy = "take it out, and give the demand's rows a start and an end";
        let cause = "departure time profiles are not read".into();
        faults.add(profile.place(dialect.refusal("departure-profiles", cause, remedy)));
    }
}

/// Faults of the table itself are left to its reader.
pub(super) fn check_links(
    source: &Source<'_>,
    model: &Model,
    dialect: &Dialect,
    faults: &mut Faults,
) {
    let name = source.path("link.csv").display().to_string();
    let bytes = source.bytes("link.csv").and_then(Result::ok);
    let table = bytes.and_then(|bytes| Table::parse(&name, bytes, &["from_node_id"]).ok());
    let Some(table) = table else { return };
    let starting = |start: &str| -> Vec<Column> {
        let names = table.header().iter().map(|name| name.to_lowercase()).enumerate();
        names.filter(|(_, name)| name.starts_with(start)).map(|(at, _)| Column::at(at)).collect()
    };
    let (tolls, uses) =
        ([starting("toll_"), starting("vdf_toll")].concat(), starting("vdf_allowed_uses"));
    let [id, time] = table.columns(["link_id", "vdf_fftt1|vdf_fftt"]);
    let links = model.network.links.iter();
    let free_times: HashMap<&str, f64> =
        links.map(|link| (&link.id[..], link.free_time())).collect();
    table.each_row(&mut Faults::default(), |row| {
        let mut refuse = |column: Column, kind, problem: &str, remedy| {
            let cause = format!("{} {problem}", quoted(row.text(column)));
            faults.add(row.place(column, dialect.refusal(kind, cause, remedy)));
        };
        for &toll in tolls.iter().filter(|&&toll| parse_number(row.text(toll)) > Some(0.0)) {
            let remedy = "put a toll that all pay in the column toll, and empty this one";
            refuse(
                toll,
                "class-tolls",
                "is a toll for one class or period, which is not read",
                remedy,
            );
        }
        for &own in uses.iter().filter(|&&own| !["", "all"].contains(&&*simplified(row.text(own))))
        {
            let remedy = "move it to the column allowed_uses";
            refuse(
                own,
                "vdf-uses",
                "limits the link's uses in one period, which is not read",
                remedy,
            );
        }
        let stated = parse_number(row.text(time)).filter(|&minutes| minutes > 0.0);
        if let Some((minutes, seconds)) = stated.zip(row.id(id).and_then(|id| free_times.get(id)))
            // Files round their minutes and their lengths.
            && (minutes * 60.0 - seconds).abs() > 3.0 + 0.1 * seconds
        {
            let problem =
                format!("is not the {:.2} minutes that length and free_speed give", seconds / 60.0);
            refuse(
                time,
                "vdf-times",
                &problem,
                "check --length-unit and --speed-unit, and the two cells",
            );
        }
    });
}
