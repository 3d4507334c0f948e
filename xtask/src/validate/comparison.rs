//! The same vehicles on the same routes, in SUMO's microscopic and mesoscopic models and in ours.

use std::collections::BTreeSet;

use anyhow::Result;
use wardrop_exchange::sumo::Routes;
use wardrop_network::Model;
use wardrop_report::chart::{Axis, Chart, Series};

use super::district::{District, FIXED, MESO, MICRO};
use super::publish::{excess, percent, publish_chart, publish_table};
use super::traffic::{Cell, Traffic, assign};

const SEEDS: u64 = 5;
const INTERVAL: f64 = 900.0;

/// Into the `block` of the page.
pub fn write(block: &str, districts: &[District]) -> Result<()> {
    let mut rows = Vec::new();
    for district in districts {
        let model = district.import(FIXED, Routes::Kept)?;
        let [mut micro, mut meso, mut ours] = [(); 3].map(|()| Traffic::new(&model, INTERVAL));
        for seed in 1..=SEEDS {
            micro.add_sumo(&district.drive("micro", seed, MICRO)?)?;
            meso.add_sumo(&district.drive("meso", seed, MESO)?)?;
            let mut seeded = model.clone();
            seeded.settings.seed = seed;
            ours.add_ours(&assign(&seeded)?)?;
        }
        let trip_time = |traffic: &Traffic<'_>| format!("{:.0} s", traffic.mean_trip_time());
        let mut first =
            vec![format!("`{}`", district.name), "SUMO micro".into(), trip_time(&micro)];
        first.resize(8, String::new());
        rows.push(first);
        let pairs = [("SUMO meso", &meso), ("wardrop", &ours)]
            .map(|(name, other)| (name, other, Pairs::new(&model, &micro, other)));
        for (name, other, pairs) in &pairs {
            let fitting = |hours: f64| {
                let fits = pairs.flows.iter().filter(|(a, b)| geh(a * hours, b * hours) < 5.0);
                percent(fits.count() as f64 / pairs.flows.len() as f64)
            };
            rows.push(vec![
                String::new(),
                name.to_string(),
                trip_time(other),
                excess(other.mean_trip_time(), micro.mean_trip_time()),
                fitting(INTERVAL / 3_600.0),
                fitting(1.0),
                format!(
                    "{} ({:.1} s)",
                    percent(nrmse(&pairs.travel_times)),
                    rmse(&pairs.travel_times)
                ),
                percent(nrmse(&pairs.densities)),
            ]);
        }
        let own = &pairs[1].2;
        let title = |measure: &str| format!("{}: {measure}", district.name);
        let times = scatter(&title("link travel time (s)"), &own.travel_times, Axis::log);
        publish_chart(&format!("{}-times", district.name), times)?;
        let flows = scatter(&title("vehicles an hour"), &own.flows, Axis::with_zero);
        publish_chart(&format!("{}-flows", district.name), flows)?;
    }
    let header = "Network | Model | Mean trip | Error | GEH < 5, counts | GEH < 5, hourly rates | \
                  Travel time NRMSE (RMSE) | Density NRMSE";
    publish_table(block, header, rows)
}

/// The microscopic model's value and another's, for each link and interval with traffic in either.
struct Pairs {
    flows: Vec<(f64, f64)>,
    travel_times: Vec<(f64, f64)>,
    densities: Vec<(f64, f64)>,
}

impl Pairs {
    fn new(model: &Model, micro: &Traffic<'_>, other: &Traffic<'_>) -> Pairs {
        let network = &model.network;
        // A link's vehicles include those in the junction at its end, so its length does too.
        let mut inside = vec![0.0f64; network.links.len()];
        network
            .movements
            .iter()
            .for_each(|own| inside[own.from] = inside[own.from].max(own.length));
        let lane_kilometres = |(link, _): Cell| {
            (network.links[link].length + inside[link]) * network.links[link].lanes.len() as f64
                / 1e3
        };
        let cells: BTreeSet<Cell> = micro.cells().chain(other.cells()).collect();
        let each = || cells.iter().copied();
        let density = |traffic: &Traffic<'_>, cell| traffic.vehicles(cell) / lane_kilometres(cell);
        Pairs {
            flows: each()
                .map(|cell| (micro.flow(cell), other.flow(cell)))
                .filter(|&flows| flows != (0.0, 0.0))
                .collect(),
            travel_times: each()
                .filter_map(|cell| micro.travel_time(cell).zip(other.travel_time(cell)))
                .collect(),
            densities: each().map(|cell| (density(micro, cell), density(other, cell))).collect(),
        }
    }
}

fn geh(a: f64, b: f64) -> f64 {
    (2.0 * (a - b).powi(2) / (a + b)).sqrt()
}

fn rmse(pairs: &[(f64, f64)]) -> f64 {
    (pairs.iter().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / pairs.len() as f64).sqrt()
}

/// Over the range of the microscopic model's values (Linares 5.5.4).
fn nrmse(pairs: &[(f64, f64)]) -> f64 {
    let values = || pairs.iter().map(|pair| pair.0);
    rmse(pairs) / (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min))
}

fn scatter(title: &str, pairs: &[(f64, f64)], scale: fn(Axis) -> Axis) -> String {
    Chart::new(title, scale(Axis::new("SUMO micro")), scale(Axis::new("wardrop")))
        .with(Series::dots("A link in 15 minutes", pairs.iter().copied()))
        .diagonal()
        .svg()
}
