//! What `link.csv` and the link types say by mode and period, put into the columns of GMNS.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use wardrop_network::{Link, Uses};
use wardrop_scenario::read::{Dialect, Reading};
use wardrop_tables::fault::{Fault, Faults, counted, quoted};
use wardrop_tables::input::{Column, Row, Table, is_slip_for, simplified};

use super::demand::Listed;
use super::modes::Mode;
use super::settings::{Record, Sections};
use super::vocabulary::{PERIOD_USES, VDF_TIMES};
use crate::account::Account;

pub(super) const FILE: &str = "link.csv";

pub(super) struct Links<'a> {
    pub table: &'a Table,
    pub modes: &'a [Mode],
    /// By mode, the numbers of those in which it has trips.
    pub periods: Vec<BTreeSet<usize>>,
    /// The one or two links of each row, by its line.
    of_line: HashMap<u64, Vec<usize>>,
    types: HashMap<&'a str, &'a Record>,
    kind: Option<Column>,
}

impl<'a> Links<'a> {
    pub fn new(
        table: &'a Table,
        sections: &'a Sections,
        modes: &'a [Mode],
        demand: &[Listed],
        reading: &Reading,
    ) -> Self {
        // With no list of files, any mode may have trips, in the first period.
        let mut periods = vec![BTreeSet::from_iter(demand.is_empty().then_some(1)); modes.len()];
        for file in demand {
            periods[file.mode].insert(file.period);
        }
        let mut of_line: HashMap<u64, Vec<usize>> = HashMap::new();
        for link in 0..reading.model.network.links.len() {
            of_line.entry(reading.places.links.line(link)).or_default().push(link);
        }
        let types = sections.records("link_types");
        let types = types.filter_map(|own| Some((own.get("link_type")?, own))).collect();
        Links { table, modes, periods, of_line, types, kind: table.find("link_type") }
    }

    /// Those that gave links, each with these. Only `visit` leaves faults.
    pub fn each_row(&self, faults: &mut Faults, mut visit: impl FnMut(&Row<'_>, &[usize])) {
        let mut found = Faults::default();
        self.table.each_row(&mut found, |row| {
            self.of_line.get(&row.line()).into_iter().for_each(|links| visit(row, links));
        });
        // The reader of the table has told of its shape.
        for kind in ["unknown-column", "repeated-column", "row-too-long", "open-quote"] {
            found.dismiss(kind);
        }
        faults.append(found);
    }

    fn type_of(&self, row: &Row<'_>) -> Option<&'a Record> {
        self.types.get(row.id(self.kind?)?).copied()
    }

    fn all_periods(&self) -> BTreeSet<usize> {
        self.periods.iter().flatten().copied().collect()
    }

    /// Those at a zone whose type has the code `c`.
    pub fn mark_connectors(&self, Reading { model, tables, faults, .. }: &mut Reading) {
        let network = &mut model.network;
        self.each_row(faults, |row, links| {
            let Link { from, to, .. } = network.links[links[0]];
            if self.type_of(row).and_then(|own| own.get("type_code")) == Some("c")
                && [from, to].iter().any(|&end| network.nodes[end].zone.is_some())
            {
                tables.amend(FILE, row.line(), "facility_type", Link::CONNECTOR);
                links
                    .iter()
                    .for_each(|&at| network.links[at].facility_type = Link::CONNECTOR.into());
            }
        });
    }

    /// Narrows `allowed_uses` by the columns of the periods, and by the link's type.
    pub fn limit_uses(&self, reading: &mut Reading, dialect: &Dialect, account: &mut Account) {
        let Reading { model, tables, faults, .. } = reading;
        let all_periods = self.all_periods();
        let of_period = |&period: &usize| {
            let key = format!("allowed_uses_p{period}");
            let column =
                self.table.find(&format!("vdf_allowed_uses{period}|{key}|vdf_allowed_uses"));
            (period, (column, key))
        };
        let sources: BTreeMap<_, _> = all_periods.iter().map(of_period).collect();
        self.each_row(faults, |row, links| {
            let of_type = |key| self.type_of(row).and_then(|own| own.get(key)).unwrap_or("");
            let uses_in = |cell| self.uses_in(cell, row, dialect);
            let blocked = uses_in(of_type("agent_type_blocklist"));
            let lists = sources.iter().map(|(&period, (column, key))| {
                let cell = column.map_or("", |column| row.text(column));
                (period, [cell, of_type(key)].map(uses_in))
            });
            let (lists, own): (HashMap<_, _>, _) =
                (lists.collect(), &model.network.links[links[0]]);
            let (mut open, mut is_narrower) = (Vec::new(), false);
            for (Mode { code, class }, periods) in self.modes.iter().zip(&self.periods) {
                let admits = |period: &&usize| {
                    lists[*period].iter().all(|uses| class.may_use(uses))
                        && !blocked.0.contains(code)
                };
                let counted = if periods.is_empty() { &all_periods } else { periods };
                let admitted = counted.iter().filter(admits).count();
                if !class.may_use(&own.allowed_uses) {
                    continue;
                } else if admitted == 0 {
                    is_narrower = true;
                    continue;
                } else if admitted < periods.len() {
                    account.cannot_hold(PERIOD_USES, |f| f.in_file(row.file()).at_line(row.line()));
                }
                open.push(if class.uses.contains(code) { &code[..] } else { &class.name });
            }
            if is_narrower {
                let cell = if open.is_empty() { "none".into() } else { open.join(",") };
                tables.amend(FILE, row.line(), "allowed_uses", cell);
            }
        });
    }

    /// A word that is nearly a mode's would close the link to it unseen.
    fn uses_in(&self, cell: &str, row: &Row<'_>, dialect: &Dialect) -> Uses {
        let words = cell.split([',', ';', '|']).map(|word| word.trim().to_lowercase());
        let words: Vec<String> = words.filter(|word| !word.is_empty() && word != "null").collect();
        let known = || self.modes.iter().flat_map(|mode| &mode.class.uses);
        for word in words.iter().filter(|&word| known().all(|own| own != word)) {
            let is_near = |own: &&String| {
                simplified(word) == simplified(own) || own.len() > 2 && is_slip_for(word, own)
            };
            if let Some(meant) = known().find(is_near) {
                let cause =
                    format!("the use {} is no mode, and {} is", quoted(word), quoted(meant));
                row.add(dialect.refusal(
                    "unknown-use",
                    cause,
                    "correct it, or add it to the modes",
                ));
            }
        }
        Uses(words)
    }

    /// A `VDF_fftt` wins over length and speed, as it does in DTALite. If most links differ, a unit
    /// is likelier to be wrong.
    pub fn follow_free_times(
        &self,
        reading: &mut Reading,
        dialect: &Dialect,
        account: &mut Account,
    ) {
        let Reading { model, tables, faults, units, .. } = reading;
        let of_period = |period| self.table.find(&format!("vdf_fftt{period}|vdf_fftt"));
        let columns: Vec<Column> = self.all_periods().into_iter().filter_map(of_period).collect();
        // Files round their minutes and their lengths.
        let differ = |one: f64, other: f64| (one - other).abs() > 3.0 + 0.1 * other;
        let (mut stated, mut speeds, mut refusals) = (0, Vec::new(), Faults::default());
        self.each_row(faults, |row, links| {
            let seconds = |&column: &Column| Some((column, row.amount(column)? * 60.0));
            let mut times = columns.iter().filter_map(seconds).filter(|time| time.1 > 0.0);
            let Some((column, time)) = times.next() else { return };
            if let Some((other, _)) = times.find(|other| differ(other.1, time)) {
                account.cannot_hold(VDF_TIMES, |fault| row.place(other, fault));
            }
            stated += 1;
            let link = &model.network.links[links[0]];
            if differ(time, link.free_time()) {
                let (cell, minutes) = (quoted(row.text(column)), link.free_time() / 60.0);
                let cause = format!(
                    "{cell} is not the {minutes:.2} minutes that length and free_speed give"
                );
                let remedy = "check --length-unit and --speed-unit, and the two cells";
                refusals.add(row.place(column, dialect.refusal(VDF_TIMES.name, cause, remedy)));
                speeds.push((row.line(), link.length / time));
            }
        });
        let can_be_driven = |&(_, speed): &(u64, f64)| (0.5..100.0).contains(&speed);
        if 2 * speeds.len() > stated || !speeds.iter().all(can_be_driven) {
            return faults.append(refusals);
        }
        for &(line, speed) in &speeds {
            tables.amend(FILE, line, "free_speed", units.speed.express(speed));
        }
        if let Some(&(line, _)) = speeds.first() {
            let cause =
                format!("{} got the speed of their VDF_fftt", counted(speeds.len(), "link"));
            faults
                .add(Fault::note("assumed-speed", cause).in_file(self.table.name()).at_line(line));
        }
    }
}
