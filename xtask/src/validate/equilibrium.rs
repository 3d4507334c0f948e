//! Each district with its routes set free, and what SUMO's microscopic model makes of them.

use anyhow::Result;
use wardrop_costs::Outcome;
use wardrop_exchange::sumo::{Routes, write_routes};
use wardrop_network::Model;
use wardrop_network::keyed::Key;

use super::district::{District, MICRO};
use super::publish::{excess, percent, publish_table};
use super::traffic::{Traffic, assign};

pub fn write(districts: &[District], seeds: u64) -> Result<()> {
    let mut rows = Vec::new();
    for district in districts {
        let model = district.import(&district.configuration, Routes::Free)?;
        let mut one_shot = model.clone();
        one_shot.settings.assignment.max_iterations = 1;
        one_shot.settings.assignment.initial_paths = Some(1);
        let (shortest, settled) = (assign(&one_shot)?, assign(&model)?);
        let kept = settled.kept();
        eprintln!("{}: worst gap {}", district.name, percent(kept.gaps.vehicle_worst_interval));
        let before = driven(district, &model, &shortest, 1)?;
        let after = driven(district, &model, &settled, seeds)?;
        rows.push(vec![
            format!("`{}`", district.name),
            settled.last().number.to_string(),
            percent(kept.gaps.vehicle),
            percent(kept.gaps.vehicle_worst_interval),
            format!("{:.0} s", kept.mean_travel_time),
            format!("{after:.0} s"),
            seeds.to_string(),
            excess(kept.mean_travel_time, after),
            format!("{before:.0} s"),
        ]);
    }
    let header = "District | Iterations | Vehicle gap | Worst interval | Our mean trip | \
                  SUMO, our routes | Seeds | Error | SUMO, free-flow paths";
    publish_table("equilibrium", header, rows)
}

/// The mean trip time in SUMO. A run is named after its routes, so new routes are driven anew.
fn driven(district: &District, model: &Model, outcome: &Outcome, seeds: u64) -> Result<f64> {
    let mut routes = Vec::new();
    write_routes(model, outcome, &mut routes)?;
    let label = format!("{:016x}-", Key::new(0).with_text(str::from_utf8(&routes)?).0);
    let file = format!("{label}routes.xml");
    std::fs::write(district.folder.join(&file), routes)?;
    let mut traffic = Traffic::new(model, 900.0);
    for seed in 1..=seeds {
        traffic.add_sumo(&district.drive(&label, seed, &[MICRO, &["-r", &file]].concat())?)?;
    }
    Ok(traffic.mean_trip_time())
}
