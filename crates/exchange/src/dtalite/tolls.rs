//! Tolls by mode. A link has one toll, so a class that pays a share of it on every link gets the
//! value of time at which the whole toll weighs as much as that share.

use std::collections::BTreeSet;

use wardrop_scenario::read::Reading;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, simplified};
use wardrop_tables::limits;

use super::links::{FILE, Links};
use super::modes::Mode;
use super::vocabulary::{CLASS_TOLLS, PERIOD_TOLLS};
use crate::account::Account;

/// Money an hour: what DTALite and Path4GMNS take where the settings give none.
const VALUE_OF_TIME: f64 = 10.0;

fn names(code: &str, period: &str) -> String {
    format!("vdf_toll{code}{period}|vdf_toll{code}|toll_{code}|vdf_toll{period}|vdf_toll")
}

/// Whether a column holds some mode's tolls, in whatever period.
pub(super) fn is_read(links: &Links<'_>, name: &str) -> bool {
    let name = simplified(name);
    let last_digit =
        name.rfind(|last: char| last.is_ascii_digit()).filter(|at| at + 1 == name.len());
    let period = last_digit.map_or("", |at| &name[at..]);
    let mut all = links.modes.iter().map(|mode| names(&mode.code, period));
    all.any(|names| names.split('|').any(|own| simplified(own) == name))
}

pub(super) fn charge(
    links: &Links<'_>,
    value_of_time: Option<f64>,
    reading: &mut Reading,
    account: &mut Account,
) {
    let (lines, by_mode) = paid(links, reading, account);
    let total = |tolls: &[f64]| tolls.iter().sum::<f64>();
    let Reading { model, settings, tables, faults, .. } = reading;
    let full = by_mode.iter().flatten().find(|tolls| total(tolls) > 0.0);
    if full.is_some() || model.network.links.iter().any(|link| link.toll > 0.0) {
        for class in &mut settings.classes {
            class.value_of_time = class.value_of_time.or(value_of_time).or(Some(VALUE_OF_TIME));
        }
    }
    let Some(full) = full.or(by_mode.iter().flatten().next()) else { return };
    let share = |tolls: &[f64]| if total(full) > 0.0 { total(tolls) / total(full) } else { 1.0 };
    for tolls in by_mode.iter().flatten() {
        let share = share(tolls);
        // Tolls are rounded to cents.
        let is_off = |at: &usize| (tolls[*at] - share * full[*at]).abs() > 0.01 + 0.01 * tolls[*at];
        if let Some(at) = (0..lines.len()).find(is_off) {
            let place = |fault: Fault| fault.in_file(links.table.name()).at_line(lines[at].0);
            return account.cannot_hold(CLASS_TOLLS, place);
        }
    }
    for (&(line, general), &toll) in lines.iter().zip(full) {
        if toll != general {
            tables.amend(FILE, line, "toll", toll);
        }
    }
    for (class, tolls) in settings.classes.iter_mut().zip(&by_mode) {
        let Some(share) = tolls.as_deref().map(share).filter(|&share| share != 1.0) else {
            continue;
        };
        class.ignores_tolls = share == 0.0;
        let weighed = class.value_of_time.filter(|_| share > 0.0).map(|value| value / share);
        class.value_of_time = weighed.map(|value| value.clamp(1e-3, 1e9));
        let cause = format!(
            "the class {} pays {share:.2} of each toll, and chooses its paths so; results show the \
             whole toll",
            quoted(&class.name)
        );
        faults.add(Fault::note("class-share", cause).in_file(links.table.name()));
    }
}

/// Each row's line with its column `toll`, and what each mode with trips pays there.
type Paid = (Vec<(u64, f64)>, Vec<Option<Vec<f64>>>);

fn paid(links: &Links<'_>, reading: &mut Reading, account: &mut Account) -> Paid {
    let of_mode = |(mode, periods): (&Mode, &BTreeSet<usize>)| {
        let find = |period: &usize| links.table.find(&names(&mode.code, &period.to_string()));
        periods.iter().map(find).collect()
    };
    let columns: Vec<Vec<Option<Column>>> =
        links.modes.iter().zip(&links.periods).map(of_mode).collect();
    let mut by_mode: Vec<_> = columns.iter().map(|own| own.first().map(|_| Vec::new())).collect();
    let mut lines = Vec::new();
    links.each_row(&mut reading.faults, |row, own| {
        let general = reading.model.network.links[own[0]].toll;
        lines.push((row.line(), general));
        for (columns, paid) in columns.iter().zip(&mut by_mode) {
            let toll = |column: &Option<Column>| row.within((*column)?, 0.0..=limits::TOLL);
            let mut tolls = columns.iter().map(|column| toll(column).unwrap_or(general));
            let Some((first, paid)) = tolls.next().zip(paid.as_mut()) else { continue };
            let is_steady = tolls.all(|toll| toll == first);
            if !is_steady {
                account.cannot_hold(PERIOD_TOLLS, |f| f.in_file(row.file()).at_line(row.line()));
            }
            paid.push(if is_steady { first } else { general });
        }
    });
    (lines, by_mode)
}
