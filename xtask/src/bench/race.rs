//! The time to a 5% vehicle gap on Anaheim, with every solver's trajectories audited alike.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use wardrop_audit::{Journey, audit_sample};
use wardrop_report::chart::{Axis, Chart, Series};

use super::cities;
use super::problem::Problem;
use super::rig::{ANAHEIM, Rig};
use crate::common::markdown::{figure, percent, table, whole};
use crate::common::peers::{SUMO, UXSIM};
use crate::common::repository;

const GOAL: f64 = 0.05;
/// The audit searches the whole network for each of about so many vehicles of an iteration.
const AUDITED: usize = 5_000;
const PLOT: &str = "images/gap-against-time.svg";

#[derive(serde::Deserialize)]
struct Iteration {
    seconds: f64,
    steps_file: PathBuf,
    vehicles_each: f64,
    own_gap: Option<f64>,
}

struct Solver {
    name: String,
    /// Seconds and gap.
    course: Vec<(f64, f64)>,
    /// The seconds that it was given.
    limit: f64,
    /// The arrivals and vehicle-km of its last iteration.
    work: Option<[f64; 2]>,
}

impl Solver {
    fn time_to_goal(&self) -> Option<f64> {
        self.course.iter().find(|&&(_, gap)| gap <= GOAL).map(|&(seconds, _)| seconds)
    }

    fn row(&self, our_time: f64) -> Vec<String> {
        let (above, seconds) = self.time_to_goal().map_or(("over ", self.limit), |time| ("", time));
        let ratio = seconds / our_time;
        let least_gap = self.course.iter().map(|&(_, gap)| gap).reduce(f64::min);
        let mut row = vec![self.name.clone()];
        row.extend([seconds, ratio].map(|number| format!("{above}{}", figure(number))));
        row.push(self.course.len().to_string());
        row.push(least_gap.map(percent).unwrap_or_default());
        row.extend(self.work.map(|work| work.map(whole)).unwrap_or_default());
        row
    }
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let run = rig.equilibrium(ANAHEIM, cities::iterations(rig), 1)?;
    let problem = Problem::of(&run.results())?;
    let journeys = problem.own_journeys();
    let (audited, reported) = (gap_of(&problem, &journeys), run.summary.gap.vehicle);
    let agree = (audited - reported).abs() <= 0.001 + 0.1 * reported;
    ensure!(agree, "we report a gap of {reported}, and the audit finds {audited}");
    let ours = Solver {
        name: "wardrop".into(),
        course: run
            .iteration_ends()
            .into_iter()
            .zip(run.gaps.iter().map(|row| row.vehicle_gap))
            .collect(),
        limit: run.spent.seconds,
        work: Some([journeys.len() as f64, problem.kilometres(&journeys)]),
    };
    let our_time = ours.time_to_goal().context("wardrop never reached the goal")?;

    let mut solvers = vec![ours];
    for (runner, name) in
        [("sumo", format!("SUMO {SUMO} duaIterate")), ("uxsim", format!("UXsim {UXSIM} SolverDUE"))]
    {
        let limit = rig.effort.peer_limit.unwrap_or(rig.pick(12, 120));
        solvers.extend(peer(&problem, runner, &name, limit)?);
    }
    let header = "Solver | Time to 5% (s) | Times ours | Iterations | Least gap | Arrived \
                  | Vehicle-km";
    let table = table(header, solvers.iter().map(|solver| solver.row(our_time)));
    let mut block = format!(
        "{table}\n\"Over\" is a lower bound: the peer was stopped at that time limit. Our {} \
         iterations took {} s of wall time and {} s of CPU time. The audit puts our last gap at \
         {}, where we report {}.",
        run.gaps.len(),
        figure(run.spent.seconds),
        figure(run.spent.cpu_seconds),
        percent(audited),
        percent(reported),
    );
    if !rig.effort.quick {
        plot(&solvers)?;
        block += &format!("\n\n![The vehicle gap of each solver against time]({PLOT})");
    }
    Ok(block)
}

/// A peer by the audit, and also by its own gap if it has one.
fn peer(problem: &Problem, peer: &str, name: &str, limit: u32) -> Result<Vec<Solver>> {
    let (iterations, _files): (Vec<Iteration>, _) = problem.ask(peer, "race", limit)?;
    let (mut course, mut work) = (Vec::new(), None);
    for iteration in &iterations {
        let journeys = problem.journeys(&iteration.steps_file)?;
        course.push((iteration.seconds, gap_of(problem, &journeys)));
        let driven = [journeys.len() as f64, problem.kilometres(&journeys)];
        work = Some(driven.map(|amount| amount * iteration.vehicles_each));
    }
    let limit = f64::from(limit);
    let mut solvers = vec![Solver { name: name.into(), course, limit, work }];
    let own = iterations.iter().filter_map(|it| Some((it.seconds, it.own_gap?)));
    if let course @ [_, ..] = &own.collect::<Vec<_>>()[..] {
        let name = format!("{name}, by its own gap");
        solvers.push(Solver { name, course: course.to_vec(), limit, work: None });
    }
    Ok(solvers)
}

fn gap_of(problem: &Problem, journeys: &[Journey]) -> f64 {
    let model = &problem.run.model;
    let every = journeys.len().div_ceil(AUDITED);
    audit_sample(&model.network, journeys, model.settings.demand.interval, every).vehicle_gap
}

fn plot(solvers: &[Solver]) -> Result<()> {
    let (x, y) = (Axis::new("Wall time (s)").log(), Axis::new("Vehicle gap").log().percent());
    let lines = solvers.iter().map(|solver| {
        let line = Series::line(&solver.name, solver.course.iter().copied());
        if solver.work.is_some() { line.with_dots() } else { line.dashed() }
    });
    let chart = Chart::new("Anaheim: the gap against time", x, y).with_all(lines).level("5%", GOAL);
    let file = repository().join("docs").join(PLOT);
    std::fs::create_dir_all(file.parent().expect("it is in docs"))?;
    Ok(std::fs::write(file, chart.svg())?)
}
