//! Who uses a link: the OD pairs, paths and times of the vehicles that enter it.

use std::collections::BTreeMap;

use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model};
use wardrop_results::TimeCell;
use wardrop_results::UsedPaths;
use wardrop_scenario::Period;
use wardrop_tables::fault::{Fault, Faults, nearest, quoted};
use wardrop_tables::input::{Ids, join_list};
use wardrop_tables::output::Table;

const COLUMNS: [&str; 12] = [
    "o_zone_id",
    "d_zone_id",
    "class",
    "path_id",
    "start",
    "end",
    "volume",
    "travel_time",
    "passage_time",
    "selected_links",
    "link_sequence",
    "unfinished",
];

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    pub links: Vec<LinkId>,
    /// Whether a vehicle must enter all of them; otherwise one will do.
    pub needs_all: bool,
    /// When it must enter them.
    pub period: Option<Period>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selected {
    /// A row for each path, class and departure interval.
    pub table: Table,
    /// Each counts once, however many of the links it enters.
    pub vehicles: usize,
}

#[derive(Default)]
struct Sums {
    vehicles: u32,
    passage_time: f64,
    arrived: u32,
    travel_time: f64,
}

impl Selection {
    pub fn of(ids: &[String], model: &Model) -> Result<Selection, Faults> {
        let known = || model.network.links.iter().map(|link| link.id.as_str());
        let (positions, mut faults): (Ids, _) = (known().collect(), Faults::default());
        let find = |id: &String| {
            faults.keep(positions.find(id).map(LinkId::new).ok_or_else(|| {
                let like = quoted(nearest(id, known()).unwrap_or_default());
                let remedy = format!("give a link_id of link.csv, such as {like}");
                Fault::error("unknown-id", format!("there is no link {}", quoted(id)), remedy)
            }))
        };
        let mut links: Vec<LinkId> = ids.iter().filter_map(find).collect();
        links.sort_unstable();
        links.dedup();
        Ok(faults.finish(Selection { links, needs_all: false, period: None })?.value)
    }

    /// What the table does not hold, though a reader might take it to.
    pub fn limits(&self, model: &Model, outcome: &Outcome) -> Faults {
        let (links, mut notes) = (&model.network.links, Faults::default());
        for id in self.links.iter().map(|&link| &links[link].id) {
            let reverse = format!("{id}:reverse");
            let other_way = links.iter().position(|link| link.id == reverse).map(LinkId::new);
            if other_way.is_some_and(|other_way| !self.links.contains(&other_way)) {
                let [id, reverse] = [id, &reverse].map(|id| quoted(id));
                let cause = format!("link {id} is one way of its road; the other is {reverse}");
                notes.add(Fault::note("one-way", cause));
            }
        }
        let unroutable = outcome.vehicles.unroutable_volume();
        if unroutable > 0.0 {
            let cause = format!("{unroutable:.1} trips of the run are unroutable, and in no row");
            notes.add(Fault::note("unroutable", cause));
        }
        notes
    }

    pub fn select(&self, model: &Model, outcome: &Outcome) -> Selected {
        let Outcome { graph, vehicles, itineraries, loading, .. } = outcome;
        let paths = UsedPaths::new(outcome);
        let mut is_selected = vec![false; graph.link_count()];
        self.links.iter().for_each(|&link| is_selected[link] = true);
        let mut flows: BTreeMap<_, Sums> = BTreeMap::new();
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let entries = loading.trajectories.of(id, itineraries);
            let entries: Vec<(LinkId, f64)> = entries
                .map(|step| (graph.turns[step.turn].from, step.enter.seconds()))
                .filter(|&(link, time)| {
                    is_selected[link]
                        && self.period.is_none_or(|p| (p.start..p.end).contains(&time))
                })
                .collect();
            let enters = |&link: &LinkId| entries.iter().any(|entry| entry.0 == link);
            if entries.is_empty() || (self.needs_all && !self.links.iter().all(enters)) {
                continue;
            }
            let interval = vehicles.intervals.of(vehicle.departure);
            let sums = flows.entry((paths.number_of(id), vehicle.class, interval)).or_default();
            sums.vehicles += 1;
            sums.passage_time += entries[0].1;
            if let Some(arrival) = loading.trajectories.arrival(id) {
                sums.arrived += 1;
                sums.travel_time += (arrival - vehicle.departure).seconds();
            }
        }

        let (network, mut table) = (&model.network, Table::new(&COLUMNS));
        for (&(number, class, interval), sums) in &flows {
            let path = &paths.all[number as usize - 1];
            let (start, end) = vehicles.intervals.bounds(interval);
            table.text(&network.zones[path.origin].id).text(&network.zones[path.destination].id);
            table.text(&model.settings.classes[class].name).integer(number);
            table.time(start).time(end).integer(sums.vehicles);
            table.rounded(sums.travel_time / f64::from(sums.arrived), 4);
            table.rounded(sums.passage_time / f64::from(sums.vehicles), 4);
            for only_selected in [true, false] {
                let links = graph.links_of(itineraries.paths.get(path.path));
                let links = links.filter(|&link| is_selected[link] || !only_selected);
                table.text(&join_list(links.map(|link| &network.links[link].id)));
            }
            table.integer(sums.vehicles - sums.arrived).end_row();
        }
        Selected { table, vehicles: flows.values().map(|sums| sums.vehicles as usize).sum() }
    }
}
