//! The page of a control plan: the gain, the mainline before and after, and the plan.

use std::ops::Range;
use std::path::Path;

use wardrop_control::{Case, Findings, Replay, Strategy, Summary};
use wardrop_tables::output::OutputError;

use crate::chart::{Axis, Chart, HeatMap, Series};
use crate::losses::too_many_lost;
use crate::page::{Cell, Figure, Page, Table};

pub const FILE: &str = "report.html";

const HOUR: f64 = 3_600.0;

/// Writes [`FILE`] into the plan's folder.
pub fn write_into(findings: &Findings, folder: &Path) -> Result<(), OutputError> {
    page(&findings.summary, &findings.replay).write(&folder.join(FILE))
}

/// Why the totals do not stand for the demand, if too many trips were lost.
pub fn shortfall(summary: &Summary) -> Option<String> {
    let cause = summary.demand.as_ref().and_then(too_many_lost)?;
    Some(format!("The plan rests on a run that has not converged, because {cause}."))
}

fn page(summary: &Summary, replay: &Replay) -> Page {
    let mut page = Page::new("Freeway control");
    page.subtitle(&replay.network_name).figures(figures(summary));
    page.paragraph(&summary.verdict);
    for sentence in shortfall(summary).iter().chain(&summary.omissions) {
        page.warning(sentence);
    }
    page.heading("Strategies").table(&strategies(summary)).paragraph(&format!(
        "Means over {} replications of the stochastic cell model that the search did not see, with \
         95% confidence intervals. Time in ramp and origin queues is included. Routes are fixed.",
        summary.trials
    ));

    let mut cases = vec![("without control", &replay.without_control)];
    cases.extend(replay.with_plan.iter().map(|case| ("with the plan", case)));
    let diagrams = diagrams(&cases, replay.top_speed);
    page.heading("The mainline in one replication").charts(diagrams.iter().map(HeatMap::data));
    if !replay.without_control.ramps.is_empty() {
        page.charts(cases.iter().map(|(name, case)| queues(name, case, replay.max_queue).data()));
    }
    if summary.strategy != Strategy::NoControl {
        page.heading("The plan").charts(schedules(replay).iter().map(Chart::data));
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

/// On the same axes, so that they can be compared.
fn diagrams(cases: &[(&str, &Case)], top_speed: f64) -> Vec<HeatMap> {
    let cells = cases.iter().flat_map(|(_, case)| &case.mainline);
    let times = cells.flat_map(|cell| [cell.seconds.start, cell.seconds.end]);
    let period = times.clone().fold(f64::MAX, f64::min)..times.fold(0.0, f64::max);
    let diagram = |(name, case): &(&str, &Case)| {
        let (time, speed) = (clock().range(&period), Axis::new("km/h").range(&(0.0..top_speed)));
        let mut map =
            HeatMap::new(format!("Speed {name}"), time, Axis::new("Distance (km)"), speed);
        case.mainline.iter().for_each(|cell| map.add(&cell.seconds, &cell.kilometres, cell.speed));
        map
    };
    cases.iter().map(diagram).collect()
}

fn queues(name: &str, case: &Case, bound: f64) -> Chart {
    let lines = case.ramps.iter().map(|ramp| Series::line(&ramp.link_id, ramp.course.clone()));
    Chart::new(format!("Ramp queues {name}"), clock(), Axis::new("Vehicles").with_zero())
        .with_all(lines)
        .level("Bound", bound)
}

/// What a meter or a sign shows for a time.
struct Setting<'a> {
    link: &'a str,
    seconds: Range<f64>,
    value: f64,
}

fn schedules(Replay { plan, period, .. }: &Replay) -> Vec<Chart> {
    let rates = plan.ramp_meters.iter().map(|meter| Setting {
        link: &meter.link_id,
        seconds: meter.start..meter.end,
        value: meter.rate,
    });
    let limits = plan.speed_limits.iter().map(|limit| Setting {
        link: &limit.link_id,
        seconds: limit.start..limit.end,
        value: limit.speed,
    });
    let schedule = |title: &str, unit: &str, settings: Vec<Setting<'_>>| {
        let chart = Chart::new(title, clock().range(period), Axis::new(unit).with_zero());
        let lines = settings.chunk_by(|a, b| a.link == b.link).map(stepped_line);
        (!settings.is_empty()).then(|| chart.with_all(lines))
    };
    let rates = schedule("Metering rates", "Vehicles an hour", rates.collect());
    rates.into_iter().chain(schedule("Speed limits", "km/h", limits.collect())).collect()
}

/// Of one link. It breaks where the device is off.
fn stepped_line(settings: &[Setting<'_>]) -> Series {
    let mut points: Vec<(f64, f64)> = Vec::new();
    for Setting { seconds, value, .. } in settings {
        if points.last().is_some_and(|last| last.0 < seconds.start) {
            points.push((seconds.start, f64::NAN));
        }
        points.extend([(seconds.start, *value), (seconds.end, *value)]);
    }
    Series::line(settings[0].link, points)
}
