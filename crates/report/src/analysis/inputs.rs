//! In what the inputs of two runs differ. Things are matched by id, never by position.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use wardrop_network::settings::Incident;
use wardrop_network::{
    ClassId, Link, LinkId, Model, Movement, NodeControl, NodeId, Plan, Protection, Settings, Time,
    ZoneId,
};

use super::run::Run;
use crate::basis::spelt;
use crate::markup::{clock, counted, grouped};

/// The ids that one cell names.
const NAMED: usize = 8;

/// One thing that differs, as each run has it.
pub(crate) struct Difference {
    pub what: String,
    pub values: [String; 2],
}

pub(crate) struct Inputs {
    pub differences: Vec<Difference>,
    /// Those with the same id and the same ends.
    pub shared_links: usize,
    /// Whether at least half of the smaller network's links are shared.
    pub are_related: bool,
}

impl Inputs {
    pub fn of(runs: [&Run<'_>; 2]) -> Inputs {
        let models = runs.map(|run| run.model);
        let [before, after] = models.map(links);
        let has_same_ends = |(id, (ends, _)): &(&String, &([&str; 2], Link))| {
            after.get(*id).is_some_and(|other| other.0 == *ends)
        };
        let shared_links = before.iter().filter(has_same_ends).count();
        let are_related = 2 * shared_links >= before.len().min(after.len());

        let mut differences = settings(runs.map(|run| &run.scenario.settings));
        let releases = runs.map(|run| run.summary.version.clone());
        if releases[0] != releases[1] {
            differences.push(Difference { what: "Release of wardrop".into(), values: releases });
        }
        differences.extend(by_id("Links", [before, after]));
        if are_related {
            differences.extend(by_id("Junction controls", models.map(controls)));
            differences.extend(by_id("Movements", models.map(movements)));
            differences.extend(by_id("Signal plans", models.map(plans)));
            differences.extend(by_id("Timed changes of links", runs.map(timed_changes)));
        }
        if demand(models[0]) != demand(models[1]) {
            let trips = |model: &Model| {
                let cells: f64 = model.demand.cells.iter().map(|cell| cell.volume).sum();
                format!("{} trips", grouped(cells + model.demand.trips.len() as f64, 0))
            };
            differences
                .push(Difference { what: "Demand tables".into(), values: models.map(trips) });
        }
        Inputs { differences, shared_links, are_related }
    }

    pub fn differ_in_seed_alone(&self) -> bool {
        matches!(&self.differences[..], [only] if only.what == "seed")
    }
}

/// By their keys, as `--set` takes them.
fn settings(both: [&Settings; 2]) -> Vec<Difference> {
    let both = both.map(|settings| {
        let mut keys = BTreeMap::new();
        flatten("", &serde_json::to_value(settings).expect("settings are plain data"), &mut keys);
        keys
    });
    let keys: BTreeSet<&String> = both.iter().flat_map(BTreeMap::keys).collect();
    let difference = |key: &String| {
        let values = both.each_ref().map(|own| own.get(key).cloned().unwrap_or("not set".into()));
        (values[0] != values[1]).then(|| Difference { what: key.clone(), values })
    };
    keys.into_iter().filter_map(difference).collect()
}

/// An item of a list stays in one piece, unless it has a name.
fn flatten(key: &str, value: &Value, keys: &mut BTreeMap<String, String>) {
    let below = |part: &str| if key.is_empty() { part.into() } else { format!("{key}.{part}") };
    match value {
        Value::Null => {}
        Value::Object(table) => table.iter().for_each(|(k, it)| flatten(&below(k), it, keys)),
        Value::Array(items) if items.iter().all(Value::is_object) => {
            for (position, item) in items.iter().enumerate() {
                match item["name"].as_str() {
                    Some(name) => flatten(&below(name), item, keys),
                    None => _ = keys.insert(below(&position.to_string()), in_one_piece(item)),
                }
            }
        }
        plain => _ = keys.insert(key.into(), plainly(key, plain)),
    }
}

fn in_one_piece(item: &Value) -> String {
    let given = item.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let mut given: Vec<_> = given.collect();
    given.sort_by_key(|(key, _)| ["link_id", "start", "end"].map(|first| *key != first));
    let parts = given.into_iter().map(|(key, value)| format!("{key} {}", plainly(key, value)));
    parts.collect::<Vec<_>>().join(", ")
}

fn plainly(key: &str, value: &Value) -> String {
    match (value.as_f64().filter(|_| value.is_f64()), key.rsplit('.').next()) {
        (Some(time), Some("start" | "end")) => clock(Time::from_seconds(time)),
        (Some(number), _) => number.to_string(),
        _ => spelt(value),
    }
}

fn by_id<T: PartialEq>(things: &str, both: [BTreeMap<String, T>; 2]) -> Vec<Difference> {
    let [first, second] = &both;
    let own = [(first, second), (second, first)]
        .map(|(own, other)| own.keys().filter(|id| !other.contains_key(*id)).collect());
    let is_changed = |id: &&String| second.get(*id).is_some_and(|it| *it != first[*id]);
    let changed: Vec<&String> = first.keys().filter(is_changed).collect();
    let rows = [("in one run only", own), ("changed", [changed.clone(), changed])];
    let rows = rows.into_iter().filter(|(_, ids)| ids.iter().any(|ids| !ids.is_empty()));
    rows.map(|(how, ids)| Difference { what: format!("{things} {how}"), values: ids.map(listed) })
        .collect()
}

fn listed(ids: Vec<&String>) -> String {
    let named = ids.iter().take(NAMED).map(|id| id.as_str()).collect::<Vec<_>>().join(", ");
    match ids.len() {
        0 => "none".into(),
        1..=NAMED => named,
        all => format!("{named} and {}", counted((all - NAMED) as u64, "other")),
    }
}

/// Without what moves no traffic.
fn links(Model { network, .. }: &Model) -> BTreeMap<String, ([&str; 2], Link)> {
    let entry = |link: &Link| {
        let ends = [link.from, link.to].map(|node| network.nodes[node].id.as_str());
        let (from, to, name, geometry) = (NodeId(0), NodeId(0), String::new(), Vec::new());
        (link.id.clone(), (ends, Link { from, to, name, geometry, ..link.clone() }))
    };
    network.links.iter().map(entry).collect()
}

fn controls(model: &Model) -> BTreeMap<String, NodeControl> {
    let controlled = model.network.nodes.iter().filter(|node| node.control != NodeControl::None);
    controlled.map(|node| (node.id.clone(), node.control)).collect()
}

fn turn_name(model: &Model, movement: &Movement) -> String {
    let [from, to] = [movement.from, movement.to].map(|link| &model.network.links[link].id);
    format!("{from} → {to}")
}

fn movements(model: &Model) -> BTreeMap<String, (Movement, Option<Vec<String>>)> {
    let all = &model.network.movements;
    let entry = |own: &Movement| {
        let priors = own.yields_to.as_ref();
        let priors = priors.map(|ids| ids.iter().map(|&id| turn_name(model, &all[id])).collect());
        let (id, from, to) = (String::new(), LinkId(0), LinkId(0));
        (turn_name(model, own), (Movement { id, from, to, yields_to: None, ..own.clone() }, priors))
    };
    all.iter().map(entry).collect()
}

/// The turns that a phase serves.
type Served = BTreeSet<(String, Protection)>;

fn plans(model: &Model) -> BTreeMap<String, (Plan, Vec<Served>)> {
    let entry = |plan: &Plan| {
        let mut plan = plan.clone();
        let named = |(id, light)| (turn_name(model, &model.network.movements[id]), light);
        let served = plan.phases.iter_mut().map(|it| it.movements.drain(..).map(named).collect());
        let served = served.collect();
        (plan.id.clone(), (plan, served))
    };
    model.network.signals.iter().flat_map(|signal| &signal.plans).map(entry).collect()
}

/// By link: the incidents that come from the time-of-day tables, and not from the settings.
fn timed_changes<'a>(run: &Run<'a>) -> BTreeMap<String, Vec<&'a Incident>> {
    let mut by_link = BTreeMap::<_, Vec<_>>::new();
    for incident in &run.model.settings.incidents {
        if !run.scenario.settings.incidents.contains(incident) {
            by_link.entry(incident.link_id.clone()).or_default().push(incident);
        }
    }
    by_link
}

/// Origin, destination and class; start, end and volume; and any fixed route.
type Wanted<'a> = ([&'a str; 3], [u64; 3], Vec<&'a str>);

fn demand(Model { network, demand, settings }: &Model) -> Vec<Wanted<'_>> {
    let names = |origin: ZoneId, destination: ZoneId, class: ClassId| {
        let [origin, destination] = [origin, destination].map(|it| network.zones[it].id.as_str());
        [origin, destination, settings.classes[class].name.as_str()]
    };
    let cells = demand.cells.iter().map(|cell| {
        let figures = [cell.start, cell.end, cell.volume].map(f64::to_bits);
        (names(cell.origin, cell.destination, cell.class), figures, Vec::new())
    });
    let trips = demand.trips.iter().map(|trip| {
        let figures = [trip.departure, trip.departure, 1.0].map(f64::to_bits);
        let route = trip.route.iter().map(|&link| network.links[link].id.as_str()).collect();
        (names(trip.origin, trip.destination, trip.class), figures, route)
    });
    let mut all: Vec<_> = cells.chain(trips).collect();
    all.sort_unstable();
    all
}
