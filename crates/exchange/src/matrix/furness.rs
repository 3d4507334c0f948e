//! Grows trips to new trip ends, by scaling rows and columns in turn (Furness, 1965). All the
//! times and classes of a pair of zones grow alike, unless the trip ends are given by class.

use std::collections::BTreeMap;
use std::path::Path;

use wardrop_network::{ClassId, DemandCell};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::Table;
use wardrop_tables::limits;

use super::context::{Context, repeated_zone, unknown_zone};
use super::options::TripEnd;
use super::rows::is_total;
use crate::tabular::meet_columns;

const COLUMNS: [&str; 4] = [
    "zone_id|zone|taz",
    "origins|origin|productions|production",
    "destinations|destination|attractions|attraction",
    "class",
];
const SIDES: [&str; 2] = ["origins", "destinations"];
const ROUNDS: usize = 2_000;
/// The share by which a trip end is off when the rounds stop, and the most that is accepted.
const TOLERANCE: [f64; 2] = [1e-9, 1e-3];
/// The share by which rounding may leave the two totals apart.
const ROUNDING: f64 = 0.005;

/// Origins and destinations, by zone. `None` leaves one free.
type Targets = [Vec<Option<f64>>; 2];

pub(super) fn grow(
    cells: &mut Vec<DemandCell>,
    file: &Path,
    context: &Context<'_>,
    faults: &mut Faults,
) {
    let read = read(file, context, faults);
    let Some(by_class) = faults.keep(read).filter(|_| !faults.has_errors()) else { return };
    for (class, targets) in by_class {
        let is_own = |cell: &&mut DemandCell| class.is_none_or(|class| cell.class == class);
        let fitted =
            fit(&mut cells.iter_mut().filter(is_own).collect::<Vec<_>>(), targets, context);
        faults.keep(fitted.map_err(|fault| fault.in_file(file)));
    }
    cells.retain(|cell| cell.volume > 0.0);
}

fn read(
    file: &Path,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<BTreeMap<Option<ClassId>, Targets>, Fault> {
    let table = Table::open(file, &[COLUMNS[0], &[COLUMNS[1], COLUMNS[2]].join("|")])?;
    let [id, origins, destinations, class] = table.columns(COLUMNS);
    meet_columns(&mut context.account.borrow_mut(), "columns", &table, table.unasked());
    let (mut by_class, zones) = (BTreeMap::new(), context.model.network.zones.len());
    table.each_row(faults, |row| {
        if is_total(row.text(id), context) {
            return;
        }
        let ends =
            [origins, destinations].map(|end| row.within(end, 0.0..=limits::VEHICLES as f64));
        let Some(zone) = context.zone(row.text(id)) else {
            if ends.iter().any(|&end| end > Some(0.0)) {
                row.add_at(id, unknown_zone(row.text(id)));
            }
            return;
        };
        let class = match class.exists().then(|| context.known_class(row.text(class))).transpose() {
            Ok(class) => class,
            Err(fault) => return row.add_at(class, fault),
        };
        let targets: &mut Targets =
            by_class.entry(class).or_insert_with(|| [(); 2].map(|()| vec![None; zones]));
        if targets.iter().any(|side| side[zone].is_some()) {
            row.add_at(id, repeated_zone(row.text(id)));
        }
        [targets[0][zone], targets[1][zone]] = ends;
    });
    if by_class.is_empty() && !faults.has_errors() {
        let fault = Fault::error("no-trips", "there are no trip ends", "add a row for each zone");
        return Err(fault.in_file(file));
    }
    Ok(by_class)
}

fn zone_of(cell: &DemandCell, side: usize) -> usize {
    [cell.origin, cell.destination][side].index()
}

fn sums(cells: &[&mut DemandCell], side: usize, zones: usize) -> Vec<f64> {
    let mut sums = vec![0.0; zones];
    cells.iter().for_each(|cell| sums[zone_of(cell, side)] += cell.volume);
    sums
}

fn fit(
    cells: &mut [&mut DemandCell],
    mut targets: Targets,
    context: &Context<'_>,
) -> Result<(), Fault> {
    let zones = targets[0].len();
    match_totals(cells, &mut targets, context.options.keep_total)?;
    // The share by which it is off, its side, its zone and its sum.
    let mut worst = (f64::MAX, 0, 0, 0.0);
    for _ in 0..ROUNDS {
        for (side, targets) in targets.iter().enumerate() {
            let sums = sums(cells, side, zones);
            for cell in cells.iter_mut().filter(|cell| cell.volume > 0.0) {
                let zone = zone_of(cell, side);
                cell.volume =
                    targets[zone].map_or(cell.volume, |target| cell.volume / sums[zone] * target);
            }
        }
        worst.0 = 0.0;
        for (side, targets) in targets.iter().enumerate() {
            for (zone, (sum, target)) in
                sums(cells, side, zones).into_iter().zip(targets).enumerate()
            {
                let off = target.map_or(0.0, |target| (sum - target).abs() / target.max(1.0));
                if off > worst.0 {
                    worst = (off, side, zone, sum);
                }
            }
        }
        if worst.0 < TOLERANCE[0] {
            break;
        }
    }
    let (off, side, zone, sum) = worst;
    if off < TOLERANCE[1] {
        return Ok(());
    }
    let (id, target) =
        (quoted(&context.model.network.zones[zone].id), targets[side][zone].unwrap_or(0.0));
    let cause =
        format!("zone {id} cannot be grown to {target:.1} {}, and gets {sum:.1}", SIDES[side]);
    let remedy = "a cell with no trips stays empty: put a few in the cells that should grow";
    Err(Fault::error("no-fit", cause, remedy))
}

/// Where no zone with trips is left free, each trip has one end in either total.
fn match_totals(
    cells: &[&mut DemandCell],
    targets: &mut Targets,
    keep: Option<TripEnd>,
) -> Result<(), Fault> {
    if cells.iter().any(|cell| (0..2).any(|side| targets[side][zone_of(cell, side)].is_none())) {
        return Ok(());
    }
    let totals @ [origins, destinations] =
        targets.each_ref().map(|side| side.iter().flatten().sum::<f64>());
    if keep.is_none() && (origins - destinations).abs() > ROUNDING * origins {
        let cause = format!(
            "the origins add up to {origins:.1}, and the destinations to {destinations:.1}"
        );
        let remedy = "give --keep-total origins, or --keep-total destinations";
        return Err(Fault::error("unequal-totals", cause, remedy));
    }
    let kept = usize::from(keep == Some(TripEnd::Destinations));
    for target in targets[1 - kept].iter_mut().flatten().filter(|target| **target > 0.0) {
        *target *= totals[kept] / totals[1 - kept];
    }
    Ok(())
}
