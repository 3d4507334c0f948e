//! The two laboratory experiments of Linares's chapter 5, beside kinematic wave theory.

use anyhow::Result;
use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model};
use wardrop_report::chart::{Axis, Chart, Series};
use wardrop_scenario::Overrides;

use super::publish::{publish_chart, publish_table};
use super::traffic::{Traffic, assign};
use crate::common::markdown::whole;
use crate::common::repository;

fn run(name: &str) -> Result<(Model, Outcome)> {
    let model =
        wardrop_scenario::read(&repository().join("scenarios").join(name), &Overrides::default())?
            .value;
    let outcome = assign(&model)?;
    Ok((model, outcome))
}

/// A lane's fundamental diagram for the mean vehicle, in metres and seconds.
struct FundamentalDiagram {
    speed: f64,
    length: f64,
    reaction_time: f64,
}

impl FundamentalDiagram {
    fn new(model: &Model, outcome: &Outcome) -> FundamentalDiagram {
        let all = &outcome.vehicles.all;
        let mean = |sum: f64| sum / all.len() as f64;
        FundamentalDiagram {
            speed: model.network.links[0].free_speed,
            length: mean(all.iter().map(|vehicle| f64::from(vehicle.length)).sum()),
            reaction_time: mean(all.iter().map(|vehicle| f64::from(vehicle.reaction_time)).sum()),
        }
    }

    fn capacity(&self) -> f64 {
        1.0 / (self.reaction_time + self.length / self.speed)
    }

    fn wave_speed(&self) -> f64 {
        self.length / self.reaction_time
    }

    fn flow(&self, density: f64) -> f64 {
        (self.speed * density).min(self.wave_speed() * (1.0 / self.length - density))
    }
}

pub fn fundamental_diagram() -> Result<()> {
    let (model, outcome) = run("fundamental-diagram")?;
    let triangle = FundamentalDiagram::new(&model, &outcome);
    let mut traffic = Traffic::new(&model, model.settings.loading.report_interval);
    traffic.add_ours(&outcome)?;
    let in_units = |(density, flow): (f64, f64)| (1e3 * density, 3_600.0 * flow);
    let critical = triangle.capacity() / triangle.speed;
    let corners = [0.0, critical, 1.0 / triangle.length].map(|k| in_units((k, triangle.flow(k))));
    // Underwood's curve, with its top at the same capacity.
    let at_top = std::f64::consts::E * critical;
    let underwood = (0..=40).map(|step| f64::from(step) / 40.0 / triangle.length);
    let underwood = underwood.map(|k| in_units((k, k * triangle.speed * (-k / at_top).exp())));
    let axes = (Axis::new("Vehicles a kilometre and lane"), Axis::new("Vehicles an hour and lane"));
    let mut chart = Chart::new("Flow against density, every three minutes", axes.0, axes.1)
        .with(Series::line("Theory", corners))
        .with(Series::line("Underwood", underwood).dashed());

    let mut rows = Vec::new();
    for (id, link) in LinkId::all(model.network.links.len()).zip(&model.network.links) {
        let lanes = link.lanes.len() as f64;
        let points: Vec<(f64, f64)> = (traffic.cells().filter(|cell| cell.0 == id))
            .map(|cell| {
                (traffic.vehicles(cell) / link.length / lanes, traffic.flow(cell) / 3_600.0 / lanes)
            })
            .collect();
        let mut distances: Vec<f64> =
            points.iter().map(|&(k, q)| (q - triangle.flow(k)).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let (densest, fastest) =
            in_units(points.iter().fold((0.0, 0.0), |most, p| (p.0.max(most.0), p.1.max(most.1))));
        let median = 3_600.0 * distances[distances.len() / 2];
        rows.push(vec![link.id.clone(), whole(fastest), whole(densest), whole(median)]);
        // The links that she plots.
        if ["2", "4", "5", "7"].contains(&link.id.as_str()) {
            chart = chart
                .with(Series::dots(format!("Link {}", link.id), points.into_iter().map(in_units)));
        }
    }
    rows.push(vec!["Theory".into(), whole(corners[1].1), whole(corners[2].0), String::new()]);
    publish_chart("fundamental-diagram", chart.svg())?;
    let header =
        "Link | Highest flow | Highest density | Median distance from the triangle, in flow";
    publish_table("fundamental-diagram", header, rows)
}

pub fn shock_wave() -> Result<()> {
    let (model, outcome) = run("shock-wave")?;
    let Outcome { vehicles, itineraries, loading, .. } = &outcome;
    let (triangle, links) = (FundamentalDiagram::new(&model, &outcome), &model.network.links);
    let (closes, opens, closed_link) = (1_200.0, 1_800.0, 4);
    // When each vehicle passed the end of a link, or for 0 the start of the first.
    let passing = |link: usize| {
        let mut times: Vec<f64> =
            vehicles.ids().map(|id| loading.trajectories.marks_of(id)[link].seconds()).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    let flow = vehicles.len() as f64 / 3_600.0 / links[0].lanes.len() as f64;
    let tail_speed = flow / (1.0 / triangle.length - flow / triangle.speed);
    let seconds = |time: f64| format!("{} s", whole(time));

    let mut rows = Vec::new();
    let hers = [
        "stops at 1,200 s, restarts at 1,800 s",
        "restarts at about 1,800 s",
        "restarts at about 1,800 s",
        "is never reached",
    ];
    for (link, hers) in (1..=closed_link).rev().zip(hers) {
        let metres = (closed_link - link) as f64 * links[0].length;
        let times = passing(link);
        let pause = times.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let pause = pause.expect("the scenario has vehicles");
        let theory = [closes + metres / tail_speed, opens + metres / triangle.wave_speed()];
        let [ours, theory] =
            [[pause[0], pause[1]], theory].map(|span| span.map(seconds).join(" to "));
        rows.push(vec![format!("Link {link} stands"), ours, theory, hers.into()]);
    }
    let free_time: f64 = links[..closed_link].iter().map(|link| link.free_time()).sum();
    let delayed = vehicles.ids().filter_map(|id| {
        let exit = loading.trajectories.of(id, itineraries).nth(closed_link - 1)?.exit?;
        Some(exit.seconds())
            .filter(|exit| exit - vehicles.all[id].departure.seconds() > free_time + 5.0)
    });
    let cleared = opens + (opens - closes) * flow / (triangle.capacity() - flow);
    let ours = seconds(delayed.fold(0.0, f64::max));
    rows.push(vec!["The queue has cleared".into(), ours, seconds(cleared), "about 2,100 s".into()]);

    let curve = |link: usize| {
        let times = passing(link);
        let count = move |time: f64| (time, times.partition_point(|&own| own <= time) as f64);
        Series::line(
            format!("Link {link}"),
            (100..=230).map(move |tens| count(10.0 * f64::from(tens))),
        )
    };
    let chart = Chart::new("Cumulative outflow", Axis::new("Seconds"), Axis::new("Vehicles"));
    publish_chart("shock-wave", chart.with_all([1, 2, 3, 4, 10].map(curve)).svg())?;
    publish_table("shock-wave", "Outflow | wardrop | Theory | Linares", rows)
}
