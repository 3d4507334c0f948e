//! The dialect of DTALite, Path4GMNS and osm2gmns: GMNS-like tables in miles, with the classes and
//! the demand's periods in a settings file.

mod settings;
mod unread;

use std::collections::HashSet;
use std::path::Path;

use wardrop_network::Model;
use wardrop_network::settings::Class;
use wardrop_scenario::is_motor_use;
use wardrop_scenario::read::{self, DemandFile, Dialect};
use wardrop_scenario::{Scenario, Source, parse_period};
use wardrop_tables::fault::{Checked, Fault, Faults, quoted};
use wardrop_tables::input::parse_number;
use wardrop_tables::limits;

use crate::gmns::{self, Options};
use settings::{Record, Sections};

pub fn import(folder: &Path, options: &Options) -> Result<Checked<(Scenario, Model)>, Faults> {
    options.leave_out.check(&[&gmns::may_leave_out()[..], &unread::MAY_LEAVE_OUT].concat())?;
    let source = Source::folder(folder)?;
    let mut faults = Faults::default();
    let sections = Sections::read(&source, &mut faults);
    let mut dialect = Dialect { dtalite: true, ..options.dialect() };
    if let Some(units) = sections.records("unit|units").next() {
        dialect.long_length = dialect.long_length.or_else(|| units.unit("lengthunit", &mut faults));
        dialect.speed = dialect.speed.or_else(|| units.unit("speedunit", &mut faults));
    }
    add_demand_files(&sections, &mut dialect, &mut faults);
    if dialect.demand_files.as_ref().is_none_or(Vec::is_empty) {
        dialect.period = dialect.period.or_else(|| period_named(&sections, None, &mut faults));
    }
    let mut reading = read::tables(&source, &options.settings, &dialect);
    unread::check_settings(&sections, &dialect, &mut faults);
    unread::check_links(&source, &reading.model, &dialect, &mut faults);
    reading.faults.append(faults);
    gmns::finish(reading, &source, &dialect)
}

fn add_demand_files(sections: &Sections, dialect: &mut Dialect, faults: &mut Faults) {
    const TYPE: &str = "agenttype|modetype|type";
    let agents = || sections.records("agents|agenttype|agenttypes|modetype|modetypes");
    let with_own_file = agents().filter(|agent| agent.get("demandfile").is_some());
    for file in sections.records("demandfiles|demandfilelist").chain(with_own_file) {
        let Some(name) = file.get("filename|demandfile") else { continue };
        dialect.demand_files.get_or_insert_default();
        let agent = agents().find(|agent| agent.get(TYPE) == file.get(TYPE));
        let words = [agent.and_then(|agent| agent.get("name")), file.get(TYPE)];
        let words: Vec<String> = words.into_iter().flatten().map(str::to_lowercase).collect();
        let layout = file.get("formattype").filter(|layout| !layout.eq_ignore_ascii_case("column"));
        if let Some(mode) = words.iter().find(|word| !is_motor_use(word)) {
            let cause =
                format!("left out, with no motor traffic: the {mode} trips of {}", quoted(name));
            faults.add(file.place(Fault::note("left-out", cause)));
        } else if let Some(layout) = layout {
            let cause =
                format!("{} has the format {}, which is not read", quoted(name), quoted(layout));
            let remedy = "save it in columns, or add it afterwards with `wardrop import matrix`";
            faults.add(file.place(dialect.refusal("matrix-demand", cause, remedy)));
        } else {
            let class = words.first().cloned();
            if class.is_some()
                && dialect.classes.iter().all(|own| Some(&own.name) != class.as_ref())
            {
                dialect.classes.push(class_of(words, agent, faults));
            }
            let named = file.get("demandperiod|period");
            let period = period_named(sections, named, faults);
            if let Some(named) = named.filter(|_| period.or(dialect.period).is_none()) {
                let cause = format!("nothing says when the period {} is", quoted(named));
                let remedy = "give it a time_period among the demand periods, or give --period";
                faults.add(file.place(Fault::error("no-times", cause, remedy)));
            }
            dialect.demand_files.get_or_insert_default().push(DemandFile {
                name: name.into(),
                period,
                class,
                scale: file
                    .number("scalefactor|loadingscalefactor", 0.0..=1e6, faults)
                    .unwrap_or(1.0),
            });
        }
    }
    // The first class sets the capacities, which are in passenger cars.
    let car = Class::default().length;
    dialect.classes.sort_by_key(|class| class.length != car);
}

/// `words` are its name and its code.
fn class_of(mut words: Vec<String>, agent: Option<&Record>, faults: &mut Faults) -> Class {
    let mut class = Class::named(&words[0]);
    if let Some(agent) = agent {
        let size = agent.number("pce", 0.1..=10.0, faults).unwrap_or(1.0);
        class.length *= size;
        class.reaction_time *= size;
        class.value_of_time = agent.number("vot", 0.0..=1e9, faults).filter(|&value| value >= 1e-3);
    }
    words.push("auto".into());
    let mut seen = HashSet::new();
    class.uses = words.into_iter().filter(|word| seen.insert(word.clone())).collect();
    class
}

/// With no name, the first.
fn period_named(
    sections: &Sections,
    name: Option<&str>,
    faults: &mut Faults,
) -> Option<(f64, f64)> {
    let is_meant = |period: &&Record| {
        name.zip(period.get("demandperiod|period")).is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let Some(record) = sections.records("demandperiods|demandperiod").find(is_meant) else {
        let flat = sections.records("settings").next()?;
        let hours = |key| Some(parse_number(flat.get(key)?)? * 3_600.0);
        let period = hours("demandperiodstartinghours").zip(hours("demandperiodendinghours"));
        return period
            .filter(|&(start, end)| 0.0 <= start && start < end && end <= limits::HORIZON);
    };
    let text = record.get("timeperiod").unwrap_or_default();
    let period = parse_period(text).filter(|(start, end)| start < end);
    if period.is_none() {
        let cause = format!("{} is not a period", quoted(text));
        let fault = Fault::error("not-a-period", cause, "write it as 0700_0800");
        faults.add(record.place(fault.in_column("time_period")));
    }
    period
}
