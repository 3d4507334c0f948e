//! One loading of Anaheim on one thread, with every simulator driving the same routes.

use std::process::Command;

use anyhow::{Result, ensure};

use super::cities;
use super::machine::Spent;
use super::problem::Problem;
use super::rig::{ANAHEIM, Rig, Run, best_of};
use crate::common::markdown::{figure, table, whole};
use crate::common::peers::{PATH4GMNS, SUMO, UXSIM};
use crate::common::{output_of, release_binary};

/// A peer whose arrivals or distance differ from ours by more did other work.
const SAME_WORK: f64 = 0.01;

#[derive(serde::Deserialize)]
struct Loading {
    time: Spent,
    arrived: f64,
    kilometres: f64,
    mean_trip: f64,
    teleports: f64,
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let settled = rig.equilibrium(ANAHEIM, cities::iterations(rig), 1)?;
    let (scenario, routes) = (rig.import(ANAHEIM)?, settled.results());
    let again = ["--threads", "1", "--warm-start", &routes.to_string_lossy()];
    let seconds = |run: &Run| run.timing.stages.loading_s;
    let run = best_of(rig.pick(2, 5), || rig.run(&scenario, 1, &again), seconds)?;
    let problem = Problem::of(&run.results())?;
    let busy = run.spent.cpu_seconds / run.spent.seconds;
    let ours = Loading {
        time: Spent { seconds: seconds(&run), cpu_seconds: busy * seconds(&run) },
        arrived: run.summary.demand.arrived as f64,
        kilometres: problem.kilometres(&problem.own_journeys()),
        mean_trip: run.summary.mean_travel_time,
        teleports: 0.0,
    };

    let mut rows = vec![row("wardrop", &ours, &ours)];
    for (peer, name, tries) in [
        ("sumo", format!("SUMO {SUMO}, mesoscopic"), 2),
        ("uxsim", format!("UXsim {UXSIM}, C++"), 2),
        ("path4gmns", format!("Path4GMNS {PATH4GMNS}"), rig.pick(0, 1)),
    ] {
        if tries > 0 {
            let load = || problem.ask(peer, "loading", 0).map(|(answer, _)| answer);
            let theirs = best_of(rig.pick(1, tries), load, |it: &Loading| it.time.seconds)?;
            check_same_work(&name, &theirs, &ours)?;
            rows.push(row(&name, &theirs, &ours));
        }
    }
    let header = "Simulator | Wall (s) | CPU (s) | Times ours | Arrived | Vehicle-km \
                  | Mean trip (s) | Teleports";
    let crossed = run.summary.traversals as f64;
    let (each, floor) = (1e9 * ours.time.seconds / crossed, agenda_floor()?);
    Ok(format!(
        "{}\nwardrop crosses {} links, {} million a second. That is {} ns a link, or {} times the \
         {} ns of a bare push and pop on the agenda.",
        table(header, rows),
        whole(crossed),
        figure(1e3 / each),
        figure(each),
        figure(each / floor),
        figure(floor),
    ))
}

fn check_same_work(name: &str, theirs: &Loading, ours: &Loading) -> Result<()> {
    for (what, theirs, ours) in [
        ("arrivals", theirs.arrived, ours.arrived),
        ("vehicle-km", theirs.kilometres, ours.kilometres),
    ] {
        let same = (theirs / ours - 1.0).abs() <= SAME_WORK;
        ensure!(
            same,
            "{name} has {theirs:.0} {what} and we have {ours:.0}: the times do not compare"
        );
    }
    Ok(())
}

fn row(name: &str, loading: &Loading, ours: &Loading) -> Vec<String> {
    let ratio = loading.time.seconds / ours.time.seconds;
    let mut row = vec![name.to_owned()];
    row.extend([loading.time.seconds, loading.time.cpu_seconds, ratio].map(figure));
    row.extend(
        [loading.arrived, loading.kilometres, loading.mean_trip, loading.teleports].map(whole),
    );
    row
}

/// In nanoseconds. It takes a program of its own, because xtask is not optimised.
fn agenda_floor() -> Result<f64> {
    let program = release_binary("wardrop-benches", "agenda-floor")?;
    Ok(output_of(&mut Command::new(program))?.trim().parse()?)
}
