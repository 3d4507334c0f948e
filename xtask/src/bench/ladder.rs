//! Convergence under growing demand.

use std::path::PathBuf;

use anyhow::Result;

use super::rig::{ANAHEIM, BERLIN_CENTER, BERLIN_DISTRICTS, FRIEDRICHSHAIN, Rig, bad_hersfeld};
use super::seeds::{HEADER, Stops};
use crate::common::markdown::{percent, table};
use crate::common::public_data;

/// Multiples of the demand, each with the gap to reach.
type Rungs = &'static [(f64, f64)];
const TO_DOUBLE: Rungs = &[(1.0, 0.005), (1.5, 0.02), (2.0, 0.02)];
const TO_TWO_FIFTHS_MORE: Rungs = &[(1.0, 0.005), (1.2, 0.02), (1.4, 0.02)];

struct Ladder {
    name: &'static str,
    scenario: PathBuf,
    rungs: Rungs,
    is_large: bool,
}

fn small(name: &'static str, scenario: PathBuf) -> Ladder {
    Ladder { name, scenario, rungs: TO_DOUBLE, is_large: false }
}

fn large(name: &'static str, scenario: PathBuf) -> Ladder {
    Ladder { name, scenario, rungs: TO_TWO_FIFTHS_MORE, is_large: true }
}

pub fn fitted(rig: &mut Rig) -> Result<String> {
    let mut ladders = vec![small(FRIEDRICHSHAIN.name, rig.import(FRIEDRICHSHAIN)?)];
    if !rig.effort.quick {
        ladders.push(small(BERLIN_DISTRICTS.name, rig.import(BERLIN_DISTRICTS)?));
        ladders.push(large(ANAHEIM.name, rig.import(ANAHEIM)?));
        ladders.push(large("Bad Hersfeld", bad_hersfeld()?));
    }
    climb(rig, &ladders)
}

/// They must stay out of all tuning, or they tell nothing of a user's own network.
pub fn held_out(rig: &mut Rig) -> Result<String> {
    let mut import = rig.wardrop();
    import.args(["import", "gmns", "--length-unit", "ft"]).arg(public_data("gmns/lima")?);
    let mut ladders = vec![small("Lima, Ohio", rig.make("Lima", &mut import)?)];
    if !rig.effort.quick {
        ladders.push(large(BERLIN_CENTER.name, rig.import(BERLIN_CENTER)?));
    }
    climb(rig, &ladders)
}

/// Its published demand is the heavy one.
pub fn chicago(rig: &mut Rig) -> Result<String> {
    let mut import = rig.wardrop();
    import.args(["import", "dtalite"]).arg(public_data("dtalite/chicago-sketch")?);
    let ladder = large("DTALite's Chicago", rig.make("DTALite's Chicago", &mut import)?);
    climb(rig, &[Ladder { rungs: rig.pick(&[(0.05, 0.02)], &[(1.0, 0.02)]), ..ladder }])
}

fn climb(rig: &Rig, ladders: &[Ladder]) -> Result<String> {
    let mut rows = Vec::new();
    for Ladder { name, scenario, rungs, is_large } in ladders {
        for &(scale, aim) in *rungs {
            let (demand, target) =
                (format!("demand.scale={scale}"), format!("assignment.target_gap={aim}"));
            let options = ["--set", &demand, "--set", &target];
            let stops = Stops::of(rig, scenario, rig.seeds(*is_large), &options)?;
            let met = stops.count(|run| {
                run.gap.vehicle <= aim && run.interventions + run.demand.unfinished == 0
            });
            let rung = [name.to_string(), scale.to_string(), percent(aim), met];
            rows.push([&rung[..], &stops.cells()].concat());
        }
    }
    Ok(table(&format!("Network | Times the demand | Aim | Met | {HEADER}"), rows))
}
