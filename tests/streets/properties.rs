//! What holds on any grid of junctions, however they are controlled.

use wardrop::webster::plan_signals;
use wardrop_kit::Traffic;
use wardrop_network::keyed::Key;
use wardrop_network::sketch::Sketch;
use wardrop_network::{NodeControl, Timetable};

use crate::street::*;

const CONTROLS: [NodeControl; 7] = [
    NodeControl::None,
    NodeControl::Yield,
    NodeControl::Stop,
    NodeControl::AllWayStop,
    NodeControl::Signal,
    NodeControl::RightBeforeLeft,
    NodeControl::Roundabout,
];

/// Four by four junctions, with blocks from 3 m to 200 m. `mirror` is 1 or -1.
fn grid(seed: u64, mirror: f64) -> Sketch {
    let mut sketch = Sketch::default();
    let draw = |what: &str, count: usize| {
        (Key::new(seed).with_text(what).uniform() * count as f64) as usize
    };
    let name = |(x, y): (i32, i32)| format!("{x} {y}");
    let places: Vec<(i32, i32)> = (0..4).flat_map(|x| (0..4).map(move |y| (x, y))).collect();
    for &(x, y) in &places {
        let node = name((x, y));
        sketch.place(&node, f64::from(x) * 100.0, f64::from(y) * 100.0 * mirror).control =
            CONTROLS[draw(&node, 7)];
        for other in
            [(x + 1, y), (x, y + 1)].into_iter().filter(|other| places.contains(other)).map(name)
        {
            let length = [3.0, 20.0, 80.0, 200.0][draw(&format!("{node}{other}"), 4)];
            sketch.link(&format!("{node}>{other}"), &node, &other, length);
            sketch.link(&format!("{other}>{node}"), &other, &node, length);
        }
    }
    for pair in 0..20 {
        let [from, to] = ["from", "to"].map(|end| name(places[draw(&format!("{end}{pair}"), 16)]));
        random_flow(&mut sketch, &from, &to, 200.0, 0.25);
    }
    sketch.model.settings.junctions.left_hand_traffic = mirror < 0.0;
    plan_signals(&mut sketch.model).unwrap();
    sketch
}

#[test]
fn everyone_arrives_and_no_one_crosses_on_red() {
    for seed in 0..20 {
        let mut sketch = grid(seed, 1.0);
        // Without waiting places, a link is left at its stop line.
        sketch.model.settings.junctions.waiting_places = 0;
        let Traffic { model, outcome } = load(&sketch);
        assert_eq!(outcome.last().unfinished, 0, "seed {seed}");
        let timetable = Timetable::new(&model, &outcome.graph);
        let all = outcome
            .vehicles
            .ids()
            .flat_map(|id| outcome.loading.trajectories.of(id, &outcome.itineraries));
        let on_red = all.filter(|own| {
            timetable
                .next_green(own.turn, own.exit.unwrap())
                .is_some_and(|green| Some(green.start) > own.exit)
        });
        // Only the end of a gridlock moves a vehicle regardless of the lights.
        assert!(on_red.count() == 0 || outcome.last().interventions > 0, "seed {seed}");
    }
}

#[test]
fn everyone_arrives_under_actuated_control() {
    for seed in 0..20 {
        let mut sketch = grid(seed, 1.0);
        for plan in sketch.model.network.signals.iter_mut().flat_map(|signal| &mut signal.plans) {
            plan.cycle = plan.cycle.filter(|_| seed % 2 == 0);
            for phase in &mut plan.phases {
                (phase.max_green, phase.extension) = (Some(phase.min_green), Some(3.0));
                phase.min_green = 4.0;
            }
        }
        assert_eq!(load(&sketch).outcome.last().unfinished, 0, "seed {seed}");
    }
}

#[test]
fn a_mirrored_city_with_left_hand_traffic_loads_the_same() {
    for seed in 0..10 {
        let [right, left] =
            [1.0, -1.0].map(|mirror| load(&grid(seed, mirror)).outcome.loading.trajectories.marks);
        assert!(right == left, "seed {seed}");
    }
}
