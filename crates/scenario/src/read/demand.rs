//! `demand.csv`.

use wardrop_network::settings::Class;
use wardrop_network::{ClassId, ClassSet, DemandCell, ZoneId};
use wardrop_tables::fault::{Fault, counted, nearest, quoted};
use wardrop_tables::input::{Column, Row, clock};
use wardrop_tables::limits;

use super::demand_cases::Cases;
use super::demand_times::DemandTimes;
use super::dialect::DemandFile;
use super::reader::Reader;
use super::reader::Zoning;
use crate::places::Lines;

const FILE: &str = "demand.csv";
/// Words in the name of a class that is plainly no car.
const HEAVY: [&str; 8] = ["truck", "lorry", "hgv", "heavy", "freight", "trailer", "bus", "coach"];
pub(super) const ORIGIN: &str = "o_zone_id|orig_taz|from_zone_id|o_zone|origin";
pub(super) const DESTINATION: &str = "d_zone_id|dest_taz|to_zone_id|d_zone|destination";
pub(super) const CLASS: &str = "class|vehicle_class|vehicle_type|agent_type|use";
const VOLUME: &str = "volume|total|trips|flow|demand|number_of_trips_demand_type1";

impl Reader<'_> {
    pub(super) fn read_demand(&mut self) {
        let Reader { source, dialect, .. } = *self;
        for file in dialect.demand_files.iter().flatten() {
            if !source.has(&file.name) {
                let cause = "the settings name this demand file, and it is not here";
                let fault = dialect.refusal("missing-demand", cause.into(), "add it to the folder");
                self.add(&file.name, fault);
            }
            self.read_cells(file);
        }
        if dialect.demand_files.is_none() {
            if !dialect.imports && !source.has(FILE) && !source.has("vehicles.csv") {
                self.miss(FILE);
            }
            self.read_cells(&DemandFile {
                name: FILE.into(),
                period: None,
                class: None,
                scale: 1.0,
            });
        }
    }

    fn read_cells(&mut self, file: &DemandFile) {
        let Some(table) = self.strict_table(&file.name, &[ORIGIN, DESTINATION, VOLUME]) else {
            return;
        };
        let [origin, destination, volume, class] =
            table.columns([ORIGIN, DESTINATION, VOLUME, CLASS]);
        let mut times = DemandTimes::of(&table, self.dialect.period.or(file.period));
        let classes = &self.model.settings.classes;
        let usual_class = classes.iter().position(|class| Some(&class.name) == file.class.as_ref());
        let usual_class = ClassId::new(usual_class.unwrap_or(0));
        let (mut cases, mut empty) = (Cases::of(&table, class.exists()), 0);
        let is_own_file = self.dialect.demand_files.is_none();
        self.places.demand = Lines::of(table.name());
        self.each_row(&table, |reader, row| {
            if reader.dialect.imports && row.is_empty(volume) {
                reader.tables.strike_out(FILE, row.line());
                return empty += 1;
            }
            row.require(&[origin, destination, volume]);
            let volume = row.within(volume, 0.0..=limits::VEHICLES as f64);
            if reader.dialect.imports && volume == Some(0.0) {
                return reader.tables.strike_out(FILE, row.line());
            }
            cases.check(row);
            let zones = (reader.zone_in(row, origin), reader.zone_in(row, destination));
            let class = reader.class_in(row, class).unwrap_or(usual_class);
            let (start, end) = times.period_in(row);
            if is_own_file && reader.dialect.period.is_some() {
                for (column, time) in [("start", start), ("end", end)] {
                    let is_in_doubt = clock::may_be_misread(start, Some(end));
                    let cell =
                        if is_in_doubt { clock::with_colons(time) } else { time.to_string() };
                    reader.tables.amend(FILE, row.line(), column, cell);
                }
            }
            if let ((Some(origin), Some(destination)), Some(volume), true) =
                (zones, volume, row.is_sound())
            {
                let volume = volume * file.scale;
                let cell = DemandCell { origin, destination, class, start, end, volume };
                reader.model.demand.cells.push(cell);
            }
        });
        self.settle_times(times);
        if empty > 0 {
            let cause = format!("left out, with no volume: {}", counted(empty, "row"));
            self.add(
                &file.name,
                Fault::warning("no-volume", cause, "fill them if they have trips"),
            );
        }
    }

    pub(super) fn zone_in(&mut self, row: &Row<'_>, column: Column) -> Option<ZoneId> {
        let id = row.text(column);
        let zone = self.zones.get(id).copied();
        if self.zoning == Zoning::Listed && zone.is_some() {
            return zone;
        }
        match self.nodes.get(id) {
            Some(&node) if self.zoning != Zoning::Listed => {
                self.model.network.nodes[node].centroid |= self.zoning == Zoning::Centroids;
                Some(self.zone_at(node, row))
            }
            Some(_) => {
                let remedy =
                    "correct the id; or, if the node is the zone's centroid, give it that zone_id";
                row.refuse(column, "unknown-id", "is no zone, only a node", remedy);
                None
            }
            None => self.zones.find(row, column).copied(),
        }
    }

    /// An import with no classes of its own makes those that the demand names.
    pub(super) fn class_in(&mut self, row: &Row<'_>, column: Column) -> Option<ClassId> {
        let name = row.id(column)?;
        let classes = &mut self.model.settings.classes;
        let exact = classes.iter().position(|class| class.name == name);
        let like =
            || classes.iter().position(|class| class.name.to_lowercase() == name.to_lowercase());
        if let Some(position) = exact.or_else(like) {
            return Some(ClassId::new(position));
        }
        if self.stack.is_unsure_of("class") {
            return None;
        }
        if self.dialect.imports && !self.stack.sets("class") && classes.len() < ClassSet::CAPACITY {
            let mut class = Class::named(name);
            let lower = name.to_lowercase();
            let size = self.uses.sizes.get(&lower);
            let mut words = lower.split(|letter: char| !letter.is_alphabetic());
            let is_heavy = |word: &str| {
                HEAVY.iter().any(|heavy| matches!(word.strip_prefix(heavy), Some("" | "s" | "es")))
            };
            if size.is_none() && words.any(is_heavy) {
                let cause = format!("nothing tells the class {} from a car", quoted(name));
                let remedy = "give its pce in use_definition.csv";
                row.add_at(column, self.dialect.refusal("class-size", cause, remedy));
            }
            class.length *= size.map_or(1.0, |pce| pce.clamp(0.2, 10.0));
            let cause = format!("made the class {}, {} m long", quoted(name), class.length);
            row.add_at(column, Fault::note("assumed-class", cause));
            // The first class sets the capacities, so a car stays first.
            classes.push(class);
            return Some(ClassId::new(classes.len() - 1));
        }
        let meant =
            nearest(name, classes.iter().map(|class| class.name.as_str())).unwrap_or_default();
        let remedy =
            format!("did you mean {}? If not, add a [[class]] to scenario.toml", quoted(meant));
        row.refuse(column, "unknown-class", "is not a class", &remedy);
        None
    }

    /// Tests the total, and notes the time that the demand spans.
    pub(super) fn review_demand(&mut self) {
        let demand = &self.model.demand;
        let cells = || demand.cells.iter().filter(|cell| cell.volume > 0.0);
        let in_cells: f64 = cells().map(|cell| cell.volume).sum();
        let total = (in_cells + demand.trips.len() as f64) * self.model.settings.demand.scale;
        let departures = demand.trips.iter().map(|trip| (trip.departure, trip.departure + 1.0));
        let spans = cells().map(|cell| (cell.start, cell.end)).chain(departures);
        self.calendar.set_demand(spans);
        let is_empty = self.calendar.demand.is_empty();

        // A total that is no number comes from a scale that has been refused.
        if let Err(fault) = limits::at_most(total.max(0.0), limits::VEHICLES as f64, "vehicles") {
            self.add(FILE, fault);
        } else if is_empty && !self.faults.has_errors() {
            let remedy = "add rows of o_zone_id, d_zone_id and volume to demand.csv, or use \
                          `wardrop import matrix`";
            self.add(FILE, Fault::warning("no-demand", "there is no demand", remedy));
        }
    }
}
