//! Two runs side by side: the verdict, the totals and the origins.

use std::collections::HashSet;

use wardrop_results::each_stay;

use super::answers;
use crate::analysis::{Change, OriginChange, Run, lost_by_origin};
use crate::losses::{are_equal_losses, lost, too_many_lost, volume};
use crate::markup::{counted, fragment, grouped, minutes, percent, signed};
use crate::page::{Cell, Figure, Page, Table};

type Pair<'a, 'b> = [&'a Run<'b>; 2];

pub(super) fn add_answers(page: &mut Page, runs: Pair<'_, '_>) {
    let change = Change::overall(runs);
    let both = |text: &dyn Fn(&Run<'_>) -> String| runs.map(text).join(" → ");
    let converged =
        verdict(runs, |run| run.summary.converged && !run.summary.demand.loses_too_many());
    let arrived = verdict(runs, |run| lost(&run.summary.demand) == 0.0);
    let cause =
        |run: &Run<'_>| Some(format!("; in {}, {}", run.name, too_many_lost(&run.summary.demand)?));
    let causes: String = runs.into_iter().filter_map(cause).collect();
    let losses = both(&|run| volume(lost(&run.summary.demand)));
    let beyond_gaps =
        Figure::new("Is that beyond the gaps?", if change.is_supported() { "Yes" } else { "No" })
            .note(format!("The remaining gaps could explain {} s", grouped(change.margin, 1)))
            .good(change.is_supported());
    let lose_alike = are_equal_losses(runs.map(|run| lost(&run.summary.demand)));
    let support = if causes.is_empty() || lose_alike {
        beyond_gaps
    } else {
        Figure::new("Are the means comparable?", "No")
            .note("The runs lose different trips")
            .good(false)
    };
    let times = format!(
        "{} s ({}%)",
        signed(grouped(change.seconds(), 1)),
        signed(grouped(100.0 * change.seconds() / change.means[0], 1))
    );
    page.subtitle(&runs[0].model.network.name).figures([
        Figure::new("Did they converge?", converged.0)
            .note(format!("Gap {}{causes}", both(&|run| percent(run.summary.gap.vehicle, 2))))
            .good(converged.1),
        Figure::new("Did everyone arrive?", arrived.0)
            .note(format!("{} trips", both(&|run| grouped(run.summary.demand.arrived as f64, 0))))
            .good(arrived.1),
        Figure::new("Change in the mean trip", times).note(format!(
            "{}; trips lost {losses}",
            both(&|run| minutes(run.summary.mean_travel_time))
        )),
        support,
    ]);
    if !change.is_supported() {
        page.warning(&format!(
            "The difference of {} s a trip is smaller than the runs' remaining gaps can support \
             ({} s). Run both to a smaller target gap before you draw a conclusion.",
            grouped(change.seconds().abs(), 1),
            grouped(change.margin, 1)
        ));
    }
    let [before, after] = runs.map(|run| run.summary.demand.generated);
    if before != after {
        page.warning(&format!(
            "The runs load different demand, {} and {}, which changes totals and means by itself.",
            counted(before, "trip"),
            grouped(after as f64, 0)
        ));
    }
    for run in runs {
        for warning in answers::warnings(run) {
            page.warning(&format!("{}: {warning}", run.name));
        }
    }
}

fn verdict(runs: Pair<'_, '_>, holds: impl Fn(&Run<'_>) -> bool) -> (String, bool) {
    let words = match runs.map(&holds) {
        [true, true] => "Yes, in both".into(),
        [false, false] => "In neither".into(),
        [first, _] => format!("Not in {}", runs[usize::from(first)].name),
    };
    (words, runs.into_iter().all(holds))
}

pub(super) fn add_tables(page: &mut Page, runs: Pair<'_, '_>, origins: &[OriginChange<'_>]) {
    page.heading("Comparison").table(&totals(runs)).table(&by_origin(runs, origins));
}

fn totals(runs: Pair<'_, '_>) -> Table {
    let mut table = Table::new("Totals", ["", runs[0].name, runs[1].name, "Change", "Relative"]);
    let mut row = |label: &str, decimals: usize, value: &dyn Fn(&Run<'_>) -> f64| {
        let [before, after] = runs.map(value);
        let [first, second, change] =
            [before, after, after - before].map(|v| Cell::number(v, decimals));
        let relative = Cell::percent(after / before - 1.0, 1).signed();
        table.row([label.into(), first, second, change.signed(), relative]);
    };
    row("Trips arrived", 0, &|run| run.summary.demand.arrived as f64);
    row("Trips unfinished", 0, &|run| run.summary.demand.unfinished as f64);
    row("Trips without a path", 0, &|run| run.summary.demand.unroutable);
    row("Mean travel time (s)", 1, &|run| run.summary.mean_travel_time);
    row("Vehicle-hours", 1, &|run| run.finished_trips().map(|(.., time)| time / 3_600.0).sum());
    row("Vehicle-hours lost", 1, &|run| run.summary.congestion.vehicle_hours_lost);
    row("Vehicle-kilometres", 0, &kilometres);
    row("Vehicle gap (%)", 2, &|run| 100.0 * run.summary.gap.vehicle);
    table
}

fn kilometres(run: &Run<'_>) -> f64 {
    let mut metres = 0.0;
    each_stay(run.model, run.outcome, |stay| {
        metres += f64::from(stay.left) * run.model.network.links[stay.link].length;
    });
    metres / 1e3
}

fn by_origin(runs: Pair<'_, '_>, origins: &[OriginChange<'_>]) -> Table {
    let [before, after] = runs.map(|run| format!("{} (s)", run.name));
    let [lost_before, lost_after] = runs.map(|run| format!("Lost in {}", run.name));
    let columns = [
        "Origin",
        "Verdict",
        "Change (veh·h)",
        "Change (s)",
        &before,
        &after,
        "Trips",
        &lost_before,
        &lost_after,
    ];
    let mut table = Table::new("Mean travel time by origin", columns);
    let losses = lost_by_origin(runs);
    let is_compared: HashSet<&str> = origins.iter().map(|origin| origin.zone).collect();
    for (&zone, lost) in losses.iter().filter(|(zone, _)| !is_compared.contains(*zone)) {
        let means = std::iter::repeat_n(f64::NAN, 5);
        let figures = means.chain(*lost).map(|value| Cell::number(value, 0));
        table.row([zone.into(), "no mean to compare".into()].into_iter().chain(figures));
    }
    for origin in origins {
        let OriginChange { change, lost, .. } = *origin;
        let verdict = match change.seconds() {
            _ if !origin.is_comparable() => "not comparable",
            0.0 => "no change",
            _ if !change.is_supported() => "within the gaps",
            ..0.0 => "gains",
            _ => "loses",
        };
        table.row([
            Cell::from(origin.zone).leading_to(fragment("origin", origin.zone)),
            verdict.into(),
            Cell::number(origin.hours(), 1).signed(),
            Cell::number(change.seconds(), 1).signed(),
            Cell::number(change.means[0], 1),
            Cell::number(change.means[1], 1),
            Cell::number(origin.trips[1].into(), 0),
            Cell::number(lost[0], 0),
            Cell::number(lost[1], 0),
        ]);
    }
    table
}
