//! `report.html`: the gain, the mainline before and after, and the plan.

use std::collections::HashMap;

use wardrop_network::{LinkId, Time};
use wardrop_report::chart::{Axis, Chart, HeatMap, Series};
use wardrop_report::{Cell, Figure, Page, Table};

use crate::plan::Plan;
use crate::summary::{Strategy, Summary};
use crate::testbed::{Purpose, Testbed};

const HOUR: f64 = 3_600.0;
/// About so many columns make a time-space diagram.
const COLUMNS: f64 = 150.0;

pub fn build(testbed: &Testbed<'_>, plan: &Plan, summary: &Summary) -> Page {
    let mut page = Page::new("Freeway control");
    page.subtitle(&testbed.model.network.name).figures(figures(summary));
    page.paragraph(&summary.verdict);
    summary
        .shortfall()
        .iter()
        .chain(&summary.omissions)
        .for_each(|sentence| _ = page.warning(sentence));
    page.heading("Strategies").table(&strategies(summary)).paragraph(&format!(
        "Means over {} replications of the stochastic cell model that the search did not see, with \
         95% confidence intervals. Time in ramp and origin queues is included. Routes are fixed.",
        summary.trials
    ));

    let cases = [("without control", &Plan::default()), ("with the plan", plan)];
    let cases = &cases[..if summary.strategy == Strategy::NoControl { 1 } else { 2 }];
    page.heading("The mainline in one replication").charts(diagrams(testbed, cases));
    if !testbed.ramps.is_empty() {
        page.charts(cases.iter().map(|(case, plan)| queues(testbed, case, plan)));
    }
    if summary.strategy != Strategy::NoControl {
        let rates = plan.ramp_meters.iter().map(|it| (&it.link_id, it.start, it.end, it.rate));
        let limits = plan.speed_limits.iter().map(|it| (&it.link_id, it.start, it.end, it.speed));
        let rates = schedule(testbed, "Metering rates", "Vehicles an hour", rates.collect());
        let limits = schedule(testbed, "Speed limits", "km/h", limits.collect());
        page.heading("The plan").charts(rates.into_iter().chain(limits));
        page.paragraph(match summary.strategy {
            Strategy::Alinea => "The meters follow their detectors, as plan.toml says.",
            _ => "Where a line breaks, the device is off.",
        });
    }
    page
}

fn figures(summary: &Summary) -> [Figure; 4] {
    let hours = |seconds: f64| format!("{:.0} h", seconds / HOUR);
    let saved = |label: &str, before: f64, after: f64| {
        let figure = Figure::new(label, format!("{:.1}%", 100.0 * (1.0 - after / before)));
        if after == before { figure } else { figure.good(after < before) }
    };
    let Summary { total_time_before: before, total_time_after: after, rerouted, .. } = summary;
    let lost = |unfinished: f64| summary.losses(unfinished);
    let note = |strategy: Strategy| {
        let judged = summary.strategies.iter().find(|it| it.strategy == strategy);
        format!("{}{}", strategy.title(), lost(judged.map_or(0.0, |it| it.unfinished)))
    };
    let settled = if rerouted.converged { "at equilibrium" } else { "not converged" };
    [
        Figure::new("Total time before", hours(*before)).note(note(Strategy::NoControl)),
        Figure::new("Total time after", hours(*after)).note(note(summary.strategy)),
        saved("Time saved", *before, *after).note("Cell model, fixed routes"),
        saved("After rerouting", rerouted.total_time_before, rerouted.total_time_after)
            .note(format!("Event loader, {settled}{}", lost(rerouted.unfinished_after as f64))),
    ]
}

fn strategies(summary: &Summary) -> Table {
    let columns = [
        "Strategy",
        "Total time (h)",
        "± (h)",
        "Saved",
        "±",
        "Longest ramp queue",
        "Trips without a path",
        "Unfinished",
    ];
    let mut table = Table::new("Total time", columns);
    for judged in &summary.strategies {
        table.row([
            judged.strategy.title().into(),
            Cell::number(judged.total_time / HOUR, 1),
            Cell::number(judged.total_time_margin / HOUR, 1),
            Cell::percent(judged.gain / summary.total_time_before, 1),
            Cell::percent(judged.gain_margin / summary.total_time_before, 1),
            Cell::number(judged.max_queue, 0),
            Cell::number(summary.unroutable(), 0),
            Cell::number(judged.unfinished, 1),
        ]);
    }
    table
}

fn clock() -> Axis {
    Axis::new("Time").clock()
}

/// Whole minutes, so that the control period has about [`COLUMNS`] of them.
fn column_width(testbed: &Testbed<'_>) -> Time {
    let (start, end) = testbed.devices.period();
    let seconds = ((end - start) / COLUMNS / 60.0).ceil() * 60.0;
    Time::from_seconds(seconds.max(testbed.model.settings.flow_model.time_step))
}

/// On the same axes, so that they can be compared.
fn diagrams(testbed: &Testbed<'_>, cases: &[(&str, &Plan)]) -> Vec<HeatMap> {
    let (mainline, links) = (&testbed.devices.mainline, &testbed.model.network.links);
    let (mut starts, mut length) = (HashMap::<LinkId, f64>::new(), 0.0);
    for &link in mainline {
        starts.insert(link, length);
        length += links[link].length;
    }
    let top_speed = mainline.iter().map(|&link| links[link].free_speed * 3.6).fold(0.0, f64::max);
    let replication = testbed.replications(Purpose::Judge).start;
    let speeds = cases.iter().map(|(_, plan)| {
        let conditions = testbed.conditions(plan);
        testbed.cells.speeds(&conditions, replication, mainline, column_width(testbed))
    });
    let speeds = Vec::from_iter(speeds);
    let times = speeds.iter().flatten().flat_map(|cell| [cell.seconds.start, cell.seconds.end]);
    let (first, last) = (times.clone().fold(f64::MAX, f64::min), times.fold(0.0, f64::max));
    let diagram = |((case, _), cells): (&(&str, &Plan), Vec<wardrop_flow_models::CellSpeed>)| {
        let cells = cells.into_iter().map(|cell| {
            let place = |metres: f64| (starts[&cell.link] + metres) / 1_000.0;
            (cell.seconds, place(cell.metres.start)..place(cell.metres.end), cell.speed * 3.6)
        });
        let (time, speed) = (clock().range(first, last), Axis::new("km/h").range(0.0, top_speed));
        HeatMap::new(format!("Speed {case}"), time, Axis::new("Distance (km)"), speed).cells(cells)
    };
    cases.iter().zip(speeds).map(diagram).collect()
}

fn queues(testbed: &Testbed<'_>, case: &str, plan: &Plan) -> Chart {
    let Testbed { model, devices, cells, ramps, .. } = testbed;
    let trajectories =
        cells.load(&testbed.conditions(plan), testbed.replications(Purpose::Judge).start);
    let lines = ramps.iter().zip(&devices.meters).map(|(ramp, &link)| {
        let exits = ramp.exits(&trajectories);
        let last = exits.iter().rfind(|&&exit| exit < Time::MAX).map_or(0, |exit| exit.0);
        let times = (devices.steps.start.0..=last).step_by(column_width(testbed).0 as usize);
        let points = times.map(Time).map(|time| (time.seconds(), ramp.queue(&exits, time)));
        Series::line(&model.network.links[link].id, points)
    });
    Chart::new(format!("Ramp queues {case}"), clock(), Axis::new("Vehicles").with_zero())
        .with_all(lines)
        .level("Bound", model.settings.control.max_queue)
}

/// A stepped line for each link, from entries of link, start, end and value.
fn schedule(
    testbed: &Testbed<'_>,
    title: &str,
    unit: &str,
    entries: Vec<(&String, f64, f64, f64)>,
) -> Option<Chart> {
    let lines = entries.chunk_by(|a, b| a.0 == b.0).map(|own| {
        let mut points: Vec<(f64, f64)> = Vec::new();
        for &(_, start, end, value) in own {
            if points.last().is_some_and(|last| last.0 < start) {
                points.push((start, f64::NAN));
            }
            points.extend([(start, value), (end, value)]);
        }
        Series::line(own[0].0, points)
    });
    let (start, end) = testbed.devices.period();
    let chart = Chart::new(title, clock().range(start, end), Axis::new(unit).with_zero());
    (!entries.is_empty()).then(|| chart.with_all(lines))
}
