//! Picks each driver's path without looking at the trip that will count.

use super::alternatives::{Choice, PATHS};
use super::trials::{Move, Trials};
use crate::run::RunError;
use crate::study::Estimate;

/// Seconds by which a driver leaves late on each day of scouting. They cover the minute around the
/// departure: a driver knows the time of day, and not the second of each signal.
const DAYS: [f64; 4] = [-22.5, -7.5, 7.5, 22.5];
/// One vehicle in so many scouts at a time. What they do to each other is one more kind of luck.
const ONE_IN: usize = 200;

/// What a path saves against the driver's own, in seconds.
struct Saving {
    on_table: f64,
    scouted: Estimate,
}

/// The moves of those who expect a gain, by driver.
pub fn pick(trials: &Trials<'_>, choices: &[Choice]) -> Result<Vec<Move>, RunError> {
    let savings = scout(trials, choices)?;
    // The scouts are believed as far as they differ from the table by more than their own scatter.
    let sum = |of: fn(&Saving) -> f64| savings.iter().flatten().map(of).sum::<f64>();
    let scatter = sum(|saving| saving.scouted.deviation.powi(2) / DAYS.len() as f64);
    let difference = sum(|saving| (saving.scouted.mean - saving.on_table).powi(2));
    let trust = if difference > scatter { 1.0 - scatter / difference } else { 0.0 };

    let best = |(choice, savings): (&Choice, &Vec<Saving>)| {
        let expected =
            savings.iter().map(|it| it.on_table + trust * (it.scouted.mean - it.on_table));
        let (saving, &(path, _)) =
            expected.zip(&choice.paths[1..]).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (saving > 0.0).then_some(Move { driver: choice.driver, path, later_by: 0.0 })
    };
    let mut moves: Vec<Move> = choices.iter().zip(&savings).filter_map(best).collect();
    moves.sort_unstable_by_key(|one| one.driver);
    Ok(moves)
}

/// By choice, for each path but the driver's own.
fn scout(trials: &Trials<'_>, choices: &[Choice]) -> Result<Vec<Vec<Saving>>, RunError> {
    let party = (trials.vehicles.len() / ONE_IN).max(1);
    // Each loading's scouts, as positions among the choices, their paths and the days. They take
    // their turns out of step, so that they do not all crowd the same path.
    let mut loadings: Vec<Vec<[usize; 3]>> = Vec::new();
    for first in (0..choices.len()).step_by(party) {
        for round in 0..PATHS * DAYS.len() {
            let turn = |at: usize| [at, (round + at) % PATHS, (round + at) / PATHS % DAYS.len()];
            let scouts = (first..choices.len().min(first + party)).map(turn);
            loadings.push(scouts.filter(|&[at, path, _]| path < choices[at].paths.len()).collect());
        }
    }
    loadings.retain(|scouts| !scouts.is_empty());
    let as_move = |&[at, path, day]: &[usize; 3]| Move {
        driver: choices[at].driver,
        path: choices[at].paths[path].0,
        later_by: DAYS[day],
    };
    let moves: Vec<Vec<Move>> =
        loadings.iter().map(|scouts| scouts.iter().map(as_move).collect()).collect();
    let mut costs = vec![[[0.0; DAYS.len()]; PATHS]; choices.len()];
    for (&[at, path, day], cost) in loadings.iter().flatten().zip(trials.drive(&moves)?.concat()) {
        costs[at][path][day] = cost;
    }

    let savings = |(choice, costs): (&Choice, [[f64; DAYS.len()]; PATHS])| {
        let saving = |path: usize| Saving {
            on_table: choice.paths[0].1 - choice.paths[path].1,
            scouted: Estimate::of(
                costs[0].iter().zip(&costs[path]).map(|(own, other)| own - other),
            ),
        };
        (1..choice.paths.len()).map(saving).collect()
    };
    Ok(choices.iter().zip(costs).map(savings).collect())
}
