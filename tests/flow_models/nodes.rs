//! The node model: merges, diverges, short links and gridlock.

use wardrop_kit::{Traffic, assert_close};
use wardrop_network::settings::{FlowModel, Incident};
use wardrop_network::sketch::Sketch;

use crate::WITH_SPILLBACK;

fn merge(from_ramp: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("main", "a", "m", 1_000.0).lanes(2).capacity(1_800.0);
    sketch.link("ramp", "b", "m", 1_000.0).capacity(1_800.0);
    sketch.link("out", "m", "c", 1_000.0).capacity(1_500.0);
    sketch.demand("a", "c", 2_000.0, 0.0, 3_600.0);
    sketch.demand("b", "c", from_ramp, 0.0, 3_600.0);
    sketch
}

#[test]
fn a_merge_is_shared_by_capacity_and_what_one_leaves_goes_to_the_other() {
    for flow_model in WITH_SPILLBACK {
        for (demand, served) in [(1_000.0, 500.0), (300.0, 300.0)] {
            let traffic = Traffic::load_by(&merge(demand), flow_model);
            assert_close!(traffic.outflow("ramp", 600.0..3_000.0), served, 10.0, flow_model);
            assert_close!(
                traffic.outflow("main", 600.0..3_000.0),
                1_500.0 - served,
                15.0,
                flow_model
            );
        }
    }
}

#[test]
fn a_full_exit_holds_up_the_traffic_behind_it() {
    // Half want an exit that takes 300 an hour, so in the end only 300 get past it too.
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "d", 300.0);
    sketch.link("exit", "d", "b", 100.0).capacity(300.0);
    sketch.link("on", "d", "c", 100.0);
    sketch.demand("a", "b", 700.0, 0.0, 3_600.0);
    sketch.demand("a", "c", 700.0, 0.0, 3_600.0);
    for flow_model in WITH_SPILLBACK {
        assert_close!(
            Traffic::load_by(&sketch, flow_model).outflow("on", 1_200.0..3_600.0),
            300.0,
            10.0,
            flow_model
        );
    }
    assert_close!(
        Traffic::load_by(&sketch, FlowModel::PointQueue).outflow("on", 0.0..3_600.0),
        700.0,
        10.0,
        "free"
    );
}

#[test]
fn a_closed_road_fills_to_its_jam_density() {
    // Two lanes of 700 m hold 200 cars of 7 m.
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 700.0).lanes(2);
    sketch.demand("a", "b", 400.0, 0.0, 600.0);
    let mut closure = Incident::on("road", 0.0, 1_800.0);
    closure.lanes_closed = Some(2);
    sketch.model.settings.incidents.push(closure);
    for flow_model in WITH_SPILLBACK {
        assert_close!(
            Traffic::load_by(&sketch, flow_model).vehicles_on("road", 1_700.0),
            200.0,
            3.0,
            flow_model
        );
    }
}

#[test]
fn cutting_a_road_into_pieces_changes_neither_its_time_nor_its_capacity() {
    for (pieces, flow_model) in
        [1, 7, 17, 200].into_iter().flat_map(|n| WITH_SPILLBACK.map(|m| (n, m)))
    {
        let mut sketch = Sketch::default();
        for piece in 0..pieces {
            let (from, to) = (piece.to_string(), (piece + 1).to_string());
            sketch.link(&from, &from, &to, 1_000.0 / f64::from(pieces)).capacity(1_800.0);
        }
        let figures = &mut sketch.model.settings.flow_model;
        (figures.speed_spread, figures.capacity_spread, figures.replications) = (0.0, 0.0, 1);
        sketch.demand("0", &pieces.to_string(), 1.0, 0.0, 1.0);
        sketch.demand("0", &pieces.to_string(), 500.0, 10.0, 600.0);
        let traffic = Traffic::load_by(&sketch, flow_model);
        assert_close!(traffic.travel_times()[0], 72.0, 0.1, (pieces, flow_model));
        let outflow = traffic.outflow(&(pieces - 1).to_string(), 200.0..1_000.0);
        assert_close!(outflow, 1_800.0, 18.0, (pieces, flow_model));
    }
}

#[test]
fn a_locked_ring_is_moved_on_counted_and_named() {
    let mut sketch = Sketch::default();
    for corner in 0..4 {
        let (here, next) = (corner.to_string(), ((corner + 1) % 4).to_string());
        sketch.link(&format!("ring {here}"), &here, &next, 140.0);
        sketch.link(&format!("in {here}"), &format!("from {here}"), &here, 100.0).lanes(3);
    }
    for corner in 0..4 {
        sketch.demand(
            &format!("from {corner}"),
            &((corner + 3) % 4).to_string(),
            150.0,
            0.0,
            300.0,
        );
    }
    for flow_model in WITH_SPILLBACK {
        let traffic = Traffic::load_by(&sketch, flow_model);
        let (last, rings) = (traffic.outcome.last(), &traffic.outcome.loading.gridlocks);
        assert!(last.unfinished == 0 && last.interventions > 0, "{flow_model:?}: {last:?}");
        let names = rings[0].links.iter().map(|&link| &traffic.model.network.links[link].id);
        assert_eq!(
            Vec::from_iter(names),
            ["ring 0", "ring 1", "ring 2", "ring 3"],
            "{flow_model:?}"
        );
        assert!(!traffic.outcome.converged);
    }
}
