//! When a run stops, and which loading it keeps. The drivers here follow a script, so that each
//! flow is known whatever the default rule does.

use wardrop::run::{Finished, Next, Run};
use wardrop_kit::{Folder, assert_close, number};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Itineraries, Model, StallCause, StopReason};
use wardrop_reassign::{Evidence, Rule};

/// 1,000 cars in a quarter of an hour, on roads too wide for a queue. The way by `short` takes
/// 144 s, and each 10 m more of `long` take 0.5% longer.
fn two_ways(extra_metres: f64) -> Model {
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "b", 500.0).lanes(4);
    sketch.link("short", "b", "c", 1_000.0).lanes(4);
    sketch.link("long", "b", "c", 1_000.0 + extra_metres).lanes(4);
    sketch.link("out", "c", "d", 500.0).lanes(4);
    sketch.demand("a", "d", 1_000.0, 0.0, 900.0);
    sketch.model.settings.loading.lane_change_time = 0.0;
    sketch.model.settings.assignment.initial_paths = Some(1);
    sketch.model
}

/// Gives how many of the last cars take the long way in each iteration from the second on.
struct Script(fn(u32) -> usize);

impl Rule for Script {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let on_long = self.0(evidence.iteration + 1);
        for (rank, vehicle) in evidence.vehicles.all.iter().enumerate() {
            let links =
                [0, if rank + on_long >= 1_000 { 2 } else { 1 }, 3].map(wardrop_network::LinkId);
            let path = evidence.graph.path_along(&links, vehicle.class).unwrap();
            itineraries.chosen[rank] = itineraries.paths.intern(&path);
        }
    }
}

/// In the first loading all take the long way.
fn follow(model: Model, script: fn(u32) -> usize) -> Finished {
    let mut start = model.clone();
    (start.settings.assignment.target_gap, start.settings.assignment.max_iterations) = (0.0, 2);
    let execute = |run: Run| run.execute(|_| Next::Go).unwrap();
    let start = execute(Run::of(start).rule(Box::new(Script(|_| 1_000))));
    execute(Run::of(model).warm_start(&start.results).rule(Box::new(Script(script))))
}

#[test]
fn a_small_gap_is_no_convergence_until_four_loadings_agree() {
    // 100 fewer take the long way each time, until 500 do so in iteration 6.
    let script = |iteration: u32| 1_100 - 100 * iteration.min(6) as usize;
    let Finished { summary, results, .. } = follow(two_ways(10.0), script);
    assert!(results.outcome.iterations.iter().all(|it| it.gaps.vehicle_worst_interval < 0.01));
    assert_eq!((summary.converged, summary.iterations), (true, 9));

    // Over three steps, two roads change by 300 each, less one: 598 of 3,000 passages.
    let fifth = results.outcome.iterations[4].stability.unwrap();
    assert_close!(fifth.flow_drift.unwrap(), 598.0 / 3_000.0, 1e-9);
    assert_eq!(fifth.shares(), [0.5, 0.5, 1.0, 1.0]);
    assert_eq!(summary.stability.unwrap().shares(), [1.0; 4]);
}

#[test]
fn the_tolerance_follows_the_target_unless_it_is_given() {
    // 20 move each time, a drift of 118 in 3,000. One road's flow changes by under 5%.
    let script = |iteration: u32| 1_020 - 20 * iteration as usize;
    let with = |target_gap, flow_tolerance| {
        let mut model = two_ways(10.0);
        let settings = &mut model.settings.assignment;
        (settings.target_gap, settings.flow_tolerance) = (target_gap, flow_tolerance);
        settings.max_iterations = 10;
        follow(model, script).summary
    };
    assert_eq!(with(0.06, None).stability.unwrap().shares()[..2], [0.5, 0.75]);
    let cases = [(0.06, None, 4), (0.05, None, 10), (0.03, Some(0.05), 4), (0.03, Some(1.0), 1)];
    for (target, tolerance, iterations) in cases {
        let summary = with(target, tolerance);
        assert_eq!((summary.iterations, summary.converged), (iterations, iterations < 10));
    }
}

#[test]
fn the_best_loading_is_kept_and_a_gap_that_swings_is_a_stall() {
    // The long way takes 50% longer. In iteration 3 a tenth take it, and after that always more.
    let script =
        |iteration| if iteration == 3 { 100 } else { 400 + 400 * (iteration as usize % 2) };
    let Finished { summary, results, .. } = follow(two_ways(1_000.0), script);
    assert_eq!((summary.stop_reason, summary.kept_iteration), (StopReason::Stalled, Some(3)));
    assert!(summary.iterations < 30 && !summary.converged);
    assert_close!(summary.gap.vehicle, 0.05, 1e-3);
    let outcome = &results.outcome;
    let times = outcome.vehicles.ids().zip(&outcome.vehicles.all).map(|(id, vehicle)| {
        (outcome.loading.trajectories.arrival(id).unwrap() - vehicle.departure).seconds()
    });
    assert_close!(times.sum::<f64>() / 1_000.0, 144.0 + 7.2, 0.1);
    let stall = summary.stall.unwrap();
    assert_eq!((stall.cause, stall.link_ids), (StallCause::GapSwings, vec!["long".into()]));
}

#[test]
fn a_rule_at_rest_and_flows_that_swing_are_told_apart() {
    let at_rest = follow(two_ways(1_000.0), |_| 100).summary;
    assert_eq!((at_rest.stall.unwrap().cause, at_rest.iterations), (StallCause::AtRest, 7));

    let mut swinging = follow(two_ways(10.0), |iteration| 300 + 400 * (iteration as usize % 2));
    let mut stall = swinging.summary.stall.take().unwrap();
    stall.link_ids.sort();
    assert_eq!(
        (stall.cause, stall.link_ids),
        (StallCause::FlowsSwing, vec!["long".into(), "short".into()])
    );
}

/// All who can gain move at once, so the two routes take turns to jam.
const ALL_OR_NOTHING: &str = "run roads -o out --set assignment.method=msa --set assignment.step=1";

#[test]
fn the_advice_of_a_stalled_run_works() {
    let folder = Folder::with_two_routes();
    let ended = folder.wardrop(&format!("{ALL_OR_NOTHING} --report")).with(3).says("stalled after");
    assert!(!ended.stdout.contains("max_iterations"), "{}", ended.stdout);
    let (summary, rows) = (folder.summary("out"), folder.rows("out/convergence.csv"));
    assert_eq!(summary["stop_reason"], "stalled");
    let gaps = rows.iter().map(|row| number(row, "vehicle_gap_worst_interval"));
    let written = summary["gap"]["vehicle_worst_interval"].as_f64().unwrap();
    assert_close!(written, gaps.fold(f64::MAX, f64::min), 1e-9);
    assert!(folder.read("out/report.html").contains("the run has stalled"));

    let trips = folder.read("out/trips.csv");
    let advice = ended.stdout.lines().find_map(|line| line.split_once("add: ")).unwrap().1;
    folder.wardrop(&format!("{ALL_OR_NOTHING} {advice}")).with(0).says("Converged");
    assert_eq!(folder.read("out/trips.csv"), trips);

    ended.says("assignment.method=anticipate");
    folder.wardrop(&format!("{ALL_OR_NOTHING} --set assignment.method=anticipate")).with(0);
}

#[test]
fn a_resumed_run_remembers_its_flows_and_its_best_loading() {
    let folder = Folder::with_two_routes();
    folder.wardrop(&ALL_OR_NOTHING.replace("-o out", "-o whole")).with(3);
    for iterations in [2, 5, 12] {
        let part =
            format!("{ALL_OR_NOTHING} --resume --set assignment.max_iterations={iterations}");
        folder.wardrop(&part).with(3);
    }
    folder.wardrop(&format!("{ALL_OR_NOTHING} --resume")).with(3).says("Resuming");
    folder.assert_same("whole", "out");
}

#[test]
fn the_gap_is_not_small_while_vehicles_are_stuck() {
    // There is no better path, and those who leave in the first quarter of an hour get through.
    let folder =
        Folder::with_roads(&["in,a,b,70,", "shut,b,c,70,"], "a,c,50,0,600\na,c,5,0:16:00,0:18:00");
    let closure = "[[incident]]\nlink_id = \"shut\"\nstart = 900\nend = 99999\nlanes_closed = 1\n";
    folder.write("roads/scenario.toml", format!("[loading]\nmax_overrun = 600\n{closure}"));
    folder.wardrop("run roads -o out").with(3).says("vehicles are stuck").says("stand on links");
    let summary = folder.summary("out");
    assert_eq!(
        (&summary["gap"]["vehicle"], &summary["stall"]["cause"]),
        (&1.0.into(), &"stuck".into())
    );
    let intervals = folder.rows("out/interval_gaps.csv");
    assert_eq!([0, 1].map(|row| number(&intervals[row], "vehicle_gap")), [0.0, 1.0]);
}

#[test]
fn a_warm_start_stops_at_once_only_if_nothing_has_changed() {
    let folder = Folder::with_two_routes();
    let run = "run roads --set assignment.target_gap=0.05";
    folder.wardrop(&format!("{run} -o base")).with(0);
    folder.wardrop(&format!("{run} -o same --warm-start base")).with(0);
    assert_eq!(folder.summary("same")["iterations"], 1);
    assert_eq!(folder.read("same/trips.csv"), folder.read("base/trips.csv"));
    folder.edit("roads/link.csv", "1500", "1510");
    folder.wardrop(&format!("{run} -o edited --warm-start base")).with(0);
    assert!(folder.rows("edited/convergence.csv").len() >= 4);
}

#[test]
fn a_run_that_stops_on_the_path_gap_says_so_and_gives_the_vehicle_gap() {
    let options = "--set assignment.stop_on=path --set assignment.target_gap=0.05";
    let ended = Folder::with_two_routes().wardrop(&format!("run roads -o out {options}")).with(0);
    ended.says("on the path gap alone").says("The vehicle gap is");
}
