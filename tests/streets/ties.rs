//! Equals are treated alike, whatever their rows and their ids.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::NodeControl;
use wardrop_network::keyed::Key;
use wardrop_network::settings::FlowModel;
use wardrop_network::sketch::Sketch;

use crate::street::*;

/// Equal approaches with equal, even flows merge into a short link that a signal at its end keeps
/// nearly full. The `key` shuffles the rows, and spells the ids.
fn merge(key: Key, arms: u64, has_signal: bool, metres: f64) -> (Sketch, Vec<String>) {
    let mut names: Vec<String> = (0..arms).map(|arm| format!("{:x}", key.with(arm).0)).collect();
    let mut sketch = Sketch::default();
    let mut rows: Vec<(&str, &str, &str, f64)> =
        names.iter().map(|name| (&**name, &**name, "x", 200.0)).collect();
    rows.extend([("middle", "x", "y", metres), ("out", "y", "z", 200.0)]);
    rows.sort_by_key(|row| key.with_text(row.0));
    for (link, from, to, length) in rows {
        sketch.link(link, from, to, length);
    }
    if has_signal {
        let turns: Vec<_> = names.iter().map(|name| (&**name, "middle")).collect();
        sketch.signal("x", 0.0, &[(26.0, 4.0, &turns), (26.0, 4.0, &[])]);
    }
    sketch.signal("y", 0.0, &[(26.0, 4.0, &[]), (26.0, 4.0, &[("middle", "out")])]);
    names.sort();
    for name in &names {
        sketch.demand(name, "z", 900.0 / arms as f64, 0.0, HOUR);
    }
    (sketch, names)
}

#[test]
fn equal_approaches_to_a_nearly_full_link_wait_equally_long() {
    for seed in 0..24 {
        let key = Key::new(seed);
        let metres = 20.0 + 70.0 * key.with_text("metres").uniform();
        let (sketch, arms) = merge(key, 2 + seed % 2, seed % 4 < 3, metres);
        for model in [FlowModel::Event, FlowModel::DiscreteRate] {
            let traffic = Traffic::load_by(&sketch, model);
            let times: Vec<f64> =
                arms.iter().map(|arm| traffic.mean_time_via(arm, 0.0..HOUR)).collect();
            let mean = wardrop_kit::mean(times.iter().copied());
            let is_fair = times.iter().all(|time| (time - mean).abs() < 0.05 * mean);
            assert!(is_fair, "seed {seed}, {model:?}: {times:?}");
        }
    }
}

#[test]
fn none_of_several_equal_lanes_starves() {
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "x", 200.0).lanes(3);
    sketch.link("middle", "x", "y", 7.0);
    sketch.link("out", "y", "z", 200.0);
    sketch.signal("x", 0.0, &[(26.0, 4.0, &[("in", "middle")]), (26.0, 4.0, &[])]);
    sketch.signal("y", 0.0, &[(26.0, 4.0, &[]), (26.0, 4.0, &[("middle", "out")])]);
    sketch.demand("a", "z", 200.0, 0.0, 600.0);
    let passages = load(&sketch).passages("in");
    let early: Vec<_> = passages.iter().filter(|it| it.exit < HOUR).collect();
    for lane in 0..3 {
        let own = early.iter().filter(|it| it.lane == lane).count();
        assert_close!(own as f64, early.len() as f64 / 3.0, 2.0);
    }
}

#[test]
fn of_two_drivers_who_reach_a_merge_together_each_is_first_half_the_time() {
    let mut sketch = Sketch::default();
    for (link, from, to) in [("left", "a", "x"), ("right", "b", "x"), ("out", "x", "c")] {
        sketch.link(link, from, to, 200.0);
    }
    for pair in 0..400 {
        sketch.trip(10.0 * f64::from(pair), &["left", "out"]);
        sketch.trip(10.0 * f64::from(pair), &["right", "out"]);
    }
    for model in [FlowModel::Event, FlowModel::DiscreteRate] {
        let traffic = Traffic::load_by(&sketch, model);
        let [left, right] =
            ["left", "right"].map(|link| traffic.mean_time_via(link, 0.0..2.0 * HOUR));
        // Three standard deviations of 400 tosses.
        assert_close!(left, right, 0.15 * HEADWAY);
    }
}

#[test]
fn between_equal_roads_the_order_of_rows_does_not_pick_the_major_one() {
    for arms in [["w", "e", "s", "n"], ["n", "s", "e", "w"]] {
        let mut sketch = Sketch::default();
        sketch.place("x", 0.0, 0.0).control = NodeControl::Stop;
        for (arm, x, y) in [("w", -ARM, 0.0), ("s", 0.0, -ARM), ("e", ARM, 0.0), ("n", 0.0, ARM)] {
            sketch.place(arm, x, y);
        }
        for arm in arms {
            sketch.link(&format!("{arm} in"), arm, "x", ARM);
            sketch.link(&format!("{arm} out"), "x", arm, ARM);
        }
        sketch.trip(0.0, &["w in", "e out"]);
        sketch.trip(100.0, &["s in", "n out"]);
        let traffic = load(&sketch);
        assert!(traffic.delays("w in")[0] < 0.01 && traffic.delays("s in")[0] > 5.0);
    }
}
