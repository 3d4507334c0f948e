//! Adnan and Fowkes's link: ten minutes long, 1,000 vehicles an hour.

use wardrop_kit::{Traffic, assert_close};
use wardrop_network::settings::FlowModel;
use wardrop_network::sketch::Sketch;

fn link_with(hourly: &[f64]) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("link", "a", "b", 10_000.0).km_per_hour(60.0).capacity(1_000.0);
    for (hour, &volume) in (0..).map(f64::from).zip(hourly) {
        sketch.demand("a", "b", volume, hour * 3_600.0, (hour + 1.0) * 3_600.0);
    }
    sketch
}

#[test]
fn a_steady_inflow_below_capacity_gives_each_models_fixed_point() {
    // At 0.8 C. Linear: R = 600 + 0.8 R. Divided: its last minute takes r = 60 + 0.8 r.
    // Adnan-Fowkes with L1 = 0.5 C and n = 2: 0.8 = (0.5 + w) / 2, and z = w - 0.8 = 0.3 minutes.
    let sketch = link_with(&[800.0; 24]);
    for (flow_model, expected, tolerance) in [
        (FlowModel::PointQueue, 600.0, 0.01),
        (FlowModel::Linear, 3_000.0, 20.0),
        (FlowModel::DividedLinear, 840.0, 15.0),
        (FlowModel::AdnanFowkes, 618.0, 0.1),
    ] {
        let time = Traffic::load_by(&sketch, flow_model).link_time("link", 82_000.0..86_000.0);
        assert_close!(time, expected, tolerance, flow_model);
    }
}

#[test]
fn a_larger_n_brings_the_delay_towards_the_point_queues() {
    // z = (u - L1) / (n - 1), in minutes.
    let mut sketch = link_with(&[800.0]);
    for n in [2.0, 3.0, 5.0, 100.0] {
        sketch.model.settings.flow_model.n = n;
        let time =
            Traffic::load_by(&sketch, FlowModel::AdnanFowkes).link_time("link", 1_800.0..3_600.0);
        assert_close!(time, 600.0 + 18.0 / (n - 1.0), 0.1, n);
    }
}

#[test]
fn with_l1_at_capacity_adnan_fowkes_is_the_point_queue() {
    let mut sketch = link_with(&[400.0, 1_300.0, 900.0, 0.0, 2_000.0, 20.0, 990.0]);
    sketch.model.settings.flow_model.free_flow_limit = 1.0;
    let [own, queue] = [FlowModel::AdnanFowkes, FlowModel::PointQueue]
        .map(|it| Traffic::load_by(&sketch, it).travel_times());
    own.iter().zip(&queue).for_each(|(&own, &queue)| assert_close!(own, queue, 0.01, "trip"));
    // The 2,000th of the fifth hour leaves after two hours of service.
    assert_close!(queue.into_iter().fold(0.0, f64::max), 4_200.0, 4.0, "longest");
}

#[test]
fn adnan_fowkes_follows_the_papers_recursion() {
    let hourly = [600.0, 1_200.0, 700.0];
    let traffic = Traffic::load_by(&link_with(&hourly), FlowModel::AdnanFowkes);
    let mut queue = 0.0;
    for minute in 0..179 {
        // Equation 1, in minutes of capacity.
        let waiting: f64 = queue + hourly[minute / 60] / 1_000.0;
        let outflow = if waiting < 0.5 { waiting } else { ((0.5 + waiting) / 2.0).min(1.0) };
        queue = waiting - outflow;
        let end = (minute + 1) as f64 * 60.0;
        assert_close!(
            traffic.link_time("link", end - 4.0..end + 4.0),
            600.0 + 60.0 * queue,
            5.0,
            minute
        );
    }
}
