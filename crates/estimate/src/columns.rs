//! The columns of an assignment matrix, and the vehicles in each.
//!
//! They hold the demand that an estimator may change. A vehicle on a fixed route is in none, and
//! neither is a listed one beside a matrix: written back as demand, it would drive twice.

use std::collections::HashMap;

use rayon::prelude::*;
use wardrop_costs::Outcome;
use wardrop_network::{ClassId, Model, Time, Vehicle, VehicleId, ZoneId};
use wardrop_results::UsedPaths;
use wardrop_scenario::Period;
use wardrop_tables::fault::Faults;
use wardrop_tables::input::{Ids, Table};
use wardrop_tables::limits;

/// The vehicles of one OD pair that wish to leave in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    pub origin: ZoneId,
    pub destination: ZoneId,
    /// `None` is all classes.
    pub class: Option<ClassId>,
    pub start: Time,
    pub end: Time,
    /// Simulated. A vehicle in several columns is shared among them.
    pub volume: f64,
}

impl Column {
    /// Of the origin, the destination and the class.
    pub fn names<'s>(&self, model: &'s Model) -> [&'s str; 3] {
        let zone = |zone: ZoneId| model.network.zones[zone].id.as_str();
        let class = self.class.map_or("", |class| &model.settings.classes[class].name);
        [zone(self.origin), zone(self.destination), class]
    }

    fn holds(&self, vehicle: &Vehicle) -> bool {
        self.class.is_none_or(|class| class == vehicle.class)
            && (self.start..self.end).contains(&vehicle.departure)
    }
}

/// Vehicles of one group that are in the same columns.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub vehicles: Vec<VehicleId>,
    /// Each column, with its share of them.
    pub columns: Vec<(u32, f64)>,
}

#[derive(Clone, Debug)]
pub struct Columns {
    pub all: Vec<Column>,
    pub(crate) parts: Vec<Part>,
    /// By vehicle.
    part_of: Vec<Option<u32>>,
}

/// Tells the vehicles that may be in a column.
fn is_demand(model: &Model) -> impl Fn(&Vehicle) -> bool {
    let has_matrix = model.demand.cells.iter().any(|cell| cell.volume > 0.0);
    move |vehicle| vehicle.group.is_some() && (vehicle.trip().is_none() || !has_matrix)
}

impl Columns {
    /// By origin, destination, class and departure interval; only those with a vehicle.
    pub fn of_run(model: &Model, outcome: &Outcome) -> Columns {
        let (vehicles, is_demand, mut all) = (&outcome.vehicles, is_demand(model), Vec::new());
        for group in &vehicles.groups {
            if vehicles.members(group).iter().any(|&id| is_demand(&vehicles.all[id])) {
                let (origin, destination, class) = (group.origin, group.destination, group.class);
                let (start, end) = vehicles.intervals.bounds(group.interval);
                all.push(Column {
                    origin,
                    destination,
                    class: Some(class),
                    start,
                    end,
                    volume: 1.0,
                });
            }
        }
        all.par_sort_unstable_by_key(|it| (it.origin, it.destination, it.class, it.start));
        Columns::filled(all, model, outcome)
    }

    /// One for each row of a table like `demand.csv`, in its order. Without the column `class` a
    /// row is of all classes, and without times it is of all departures.
    pub fn parse(
        name: &str,
        bytes: Vec<u8>,
        model: &Model,
        outcome: &Outcome,
    ) -> Result<Columns, Faults> {
        let table = Table::parse(name, bytes, &["o_zone_id", "d_zone_id"])?;
        let [origin, destination, volume] = table.columns(["o_zone_id", "d_zone_id", "volume"]);
        let class = table.column("class|vehicle_class|vehicle_type|agent_type|use");
        let [start, end] = table.columns(["start|start_time", "end|end_time"]);
        let zones: Ids = model.network.zones.iter().map(|zone| &zone.id).collect();
        let classes: Ids = model.settings.classes.iter().map(|class| &class.name).collect();
        let intervals = outcome.vehicles.intervals;
        let whole = (intervals.start, intervals.bounds(intervals.count - 1).1);
        let (mut all, mut faults) = (Vec::new(), Faults::default());
        table.each_row(&mut faults, |row| {
            row.require(&[origin, destination]);
            let ends =
                [origin, destination].map(|it| row.reference(it, &zones, "zone", "node.csv"));
            let named = row.reference(class, &classes, "class", "scenario.toml");
            let class = class.exists().then(|| ClassId::new(named.unwrap_or(0)));
            let (start, end) = Period::of_row(row, start, end).map_or(whole, |period| {
                let start = Time::from_seconds(period.start);
                (start, Time::from_seconds(period.end).max(start + Time(1)))
            });
            let volume = row.within(volume, 0.0..=limits::VEHICLES as f64).unwrap_or(1.0);
            if let [Some(origin), Some(destination)] = ends.map(|end| end.map(ZoneId::new)) {
                all.push(Column { origin, destination, class, start, end, volume });
            }
        });
        Ok(Columns::filled(faults.finish(all)?.value, model, outcome))
    }

    /// Where columns overlap, their volumes say how they share a vehicle.
    fn filled(mut all: Vec<Column>, model: &Model, outcome: &Outcome) -> Columns {
        let (vehicles, is_demand) = (&outcome.vehicles, is_demand(model));
        let (mut of_pair, mut rates) = (HashMap::<_, Vec<u32>>::new(), Vec::new());
        for (column, at) in all.iter_mut().zip(0..) {
            of_pair.entry((column.origin, column.destination)).or_default().push(at);
            rates.push(std::mem::take(&mut column.volume) / (column.end - column.start).seconds());
        }
        let (mut parts, mut part_of) = (Vec::new(), vec![None; vehicles.len()]);
        for group in &vehicles.groups {
            let Some(candidates) = of_pair.get(&(group.origin, group.destination)) else {
                continue;
            };
            let holders = |id: VehicleId| -> Vec<u32> {
                let holds = |&at: &u32| all[at as usize].holds(&vehicles.all[id]);
                candidates.iter().copied().filter(holds).collect()
            };
            let members =
                vehicles.members(group).iter().filter(|&&id| is_demand(&vehicles.all[id]));
            let held: Vec<_> = members.map(|&id| (id, holders(id))).collect();
            for alike in held.chunk_by(|a, b| a.1 == b.1).filter(|alike| !alike[0].1.is_empty()) {
                let holders = &alike[0].1;
                let sum: f64 = holders.iter().map(|&at| rates[at as usize]).sum();
                let even = (holders.len() as f64).recip();
                let share = |at: u32| if sum > 0.0 { rates[at as usize] / sum } else { even };
                let columns = holders.iter().map(|&at| (at, share(at))).filter(|it| it.1 > 0.0);
                let columns: Vec<_> = columns.collect();
                for &(at, share) in &columns {
                    all[at as usize].volume += share * alike.len() as f64;
                }
                alike.iter().for_each(|&(id, _)| part_of[id] = Some(parts.len() as u32));
                parts.push(Part { vehicles: alike.iter().map(|one| one.0).collect(), columns });
            }
        }
        Columns { all, parts, part_of }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// From the row of each passage of a vehicle: the vehicles by row and column, in that order,
    /// and by row those that are in no column.
    pub(crate) fn tally(
        &self,
        rows: usize,
        passages: Vec<(u32, VehicleId)>,
    ) -> (Vec<Entry>, Vec<u32>) {
        let mut background = vec![0; rows];
        let mut passages: Vec<(u32, u32)> = (passages.into_iter())
            .filter_map(|(row, vehicle)| {
                background[row as usize] += u32::from(self.part_of[vehicle].is_none());
                Some((row, self.part_of[vehicle]?))
            })
            .collect();
        passages.par_sort_unstable();
        let entries = passages.chunk_by(|a, b| a == b).flat_map(|alike| {
            let ((row, part), vehicles) = (alike[0], alike.len() as f64);
            let columns = self.parts[part as usize].columns.iter();
            columns.map(move |&(column, share)| Entry { row, column, value: share * vehicles })
        });
        (summed(entries.collect()), background)
    }

    /// The vehicles by path and column, and by path those that are in no column. The paths are in
    /// the order of `paths.csv`.
    pub fn path_flows(&self, outcome: &Outcome) -> (Vec<(usize, usize, f64)>, Vec<u32>) {
        let paths = UsedPaths::new(outcome);
        let drivers = outcome.vehicles.ids().map(|id| (paths.number_of(id) - 1, id)).collect();
        let (entries, background) = self.tally(paths.all.len(), drivers);
        (entries.iter().map(Entry::triplet).collect(), background)
    }
}

/// Of a sparse matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

impl Entry {
    pub fn triplet(&self) -> (usize, usize, f64) {
        (self.row as usize, self.column as usize, self.value)
    }
}

/// One for each row and column, in that order.
pub(crate) fn summed(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.par_sort_by_key(|entry| (entry.row, entry.column));
    entries.dedup_by(|entry, kept| {
        let is_same = (entry.row, entry.column) == (kept.row, kept.column);
        kept.value += if is_same { entry.value } else { 0.0 };
        is_same
    });
    entries
}
