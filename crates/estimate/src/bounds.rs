//! The user's table of bounds and weights for single cells.

use std::path::Path;

use wardrop_network::{Model, ZoneId};
use wardrop_scenario::Period;
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::{Ids, Table};
use wardrop_tables::limits;

use crate::prior::{Prior, Unknown};

/// A row's `min` and `max` are vehicles, and are shared among its cells as the prior is. A prior
/// outside them is moved to the nearer one.
pub(crate) fn apply(path: &Path, model: &Model, prior: &mut Prior) -> Result<Faults, Faults> {
    let table = Table::open(path, &["o_zone_id", "d_zone_id"])?;
    let [origin, destination, class, start, end] =
        table.columns(["o_zone_id", "d_zone_id", "class", "start", "end"]);
    let [least, most, weight] = table.columns(["min|lower", "max|upper", "weight"]);
    let zones: Ids = model.network.zones.iter().map(|zone| &zone.id).collect();
    let classes: Ids = model.settings.classes.iter().map(|class| &class.name).collect();
    let mut faults = Faults::default();
    table.each_row(&mut faults, |row| {
        row.require(&[origin, destination]);
        let ends = [origin, destination].map(|end| row.reference(end, &zones, "zone", "node.csv"));
        let class = row.reference(class, &classes, "class", "scenario.toml");
        let period = Period::of_row(row, start, end);
        let bounds = [least, most].map(|bound| row.within(bound, 0.0..=limits::VEHICLES as f64));
        let weight = row.within(weight, 1e-6..=1e9);
        if matches!(bounds, [Some(least), Some(most)] if least > most) {
            row.refuse(most, "empty-range", "is below the min", "swap the two");
        }
        let ([Some(origin), Some(destination)], true) =
            (ends.map(|end| end.map(ZoneId::new)), row.is_sound())
        else {
            return;
        };
        let is_meant = |unknown: &&mut Unknown| {
            let middle = unknown.cell.start.midpoint(unknown.cell.end);
            class.is_none_or(|class| class == unknown.cell.class.index())
                && period.is_none_or(|period| (period.start..period.end).contains(&middle))
        };
        let range = prior.between(origin, destination);
        let meant: Vec<&mut Unknown> = prior.unknowns[range].iter_mut().filter(is_meant).collect();
        if meant.is_empty() && bounds[0].is_some_and(|least| least > 0.0) {
            let cause = "the prior has no trips here, and an empty cell stays empty";
            row.add(Fault::error("no-prior", cause, "give the cell a volume in demand.csv"));
        }
        let total: f64 = meant.iter().map(|unknown| unknown.cell.volume).sum();
        for unknown in meant {
            let [least, most] = bounds.map(|all| all.map(|all| all * unknown.cell.volume / total));
            unknown.least = least.unwrap_or(unknown.least.min(most.unwrap_or(f64::MAX)));
            unknown.most = most.unwrap_or(unknown.most.max(unknown.least));
            unknown.weight *= weight.unwrap_or(1.0);
        }
    });
    for unknown in &mut prior.unknowns {
        unknown.cell.volume = unknown.cell.volume.clamp(unknown.least, unknown.most);
    }
    faults.finish(()).map(|checked| checked.warnings)
}
