//! Meters, limits, rain and the capacity drop mean the same to the event and the cell loader.

use wardrop_kit::{Traffic, assert_close};
use wardrop_network::settings::{Alinea, FlowModel, Incident, Rain, RampMeter, SpeedLimit};
use wardrop_network::sketch::Sketch;

const MODELS: [FlowModel; 2] = [FlowModel::Event, FlowModel::Cell];

/// Two lanes of 2,000 an hour at 90 km/h, and a ramp that joins them.
fn freeway(main: f64, ramp: f64) -> Sketch {
    let mut sketch = Sketch::default();
    for (id, from, to) in [("before", "a", "m"), ("after", "m", "n"), ("last", "n", "z")] {
        sketch.link(id, from, to, 1_000.0).lanes(2).km_per_hour(90.0).capacity(2_000.0);
    }
    sketch.link("ramp", "r", "m", 500.0).lanes(2).km_per_hour(60.0).capacity(1_800.0);
    sketch.demand("a", "z", main, 0.0, 3_600.0);
    sketch.demand("r", "z", ramp, 0.0, 3_600.0);
    sketch
}

#[test]
fn a_meter_passes_its_rate_while_it_is_on() {
    let mut sketch = freeway(1_000.0, 900.0);
    sketch.model.settings.ramp_meters =
        [(600.0, 1_200.0, 480.0), (1_200.0, 1_500.0, 0.0), (1_500.0, 2_100.0, 1_200.0)]
            .map(|(start, end, rate)| RampMeter::new("ramp", start, end, rate))
            .into();
    for flow_model in MODELS {
        let traffic = Traffic::load_by(&sketch, flow_model);
        for (period, rate) in [
            (100.0..600.0, 900.0),
            (600.0..1_200.0, 480.0),
            (1_200.0..1_500.0, 0.0),
            (1_500.0..2_100.0, 1_200.0),
            (3_000.0..3_600.0, 900.0),
        ] {
            assert_close!(
                traffic.outflow("ramp", period.clone()),
                rate,
                13.0,
                (flow_model, &period)
            );
        }
    }
}

#[test]
fn a_limit_slows_traffic_and_lowers_capacity_as_the_triangle_says() {
    // 1,000 m at 10 m/s. A 7 m car takes 0.42 s longer to pass a point: 2.22 s, or 1,622 an hour.
    for flow_model in MODELS {
        let limited = |demand| {
            let mut sketch = freeway(demand, 0.0);
            sketch.model.settings.speed_limits.push(SpeedLimit::new("after", 600.0, 3_000.0, 36.0));
            Traffic::load_by(&sketch, flow_model)
        };
        let light = limited(1_000.0);
        assert_close!(light.link_time("after", 0.0..500.0), 40.0, 0.1, flow_model);
        assert_close!(light.link_time("after", 700.0..2_800.0), 100.0, 1.0, flow_model);
        assert_close!(
            limited(3_900.0).outflow("after", 1_200.0..2_800.0),
            3_243.0,
            33.0,
            flow_model
        );
    }
}

#[test]
fn rain_lowers_speed_and_capacity_by_its_factors() {
    let mut rain = Rain::between(600.0, 3_000.0);
    (rain.speed_factor, rain.capacity_factor) = (0.8, 0.75);
    for flow_model in MODELS {
        let wet = |demand| {
            let mut sketch = freeway(demand, 0.0);
            sketch.model.settings.rain.push(rain.clone());
            Traffic::load_by(&sketch, flow_model)
        };
        assert_close!(wet(1_000.0).link_time("last", 700.0..2_800.0), 50.0, 0.5, flow_model);
        let busy = wet(3_900.0);
        assert_close!(busy.outflow("last", 1_200.0..2_800.0), 3_000.0, 30.0, flow_model);
        assert_close!(busy.outflow("last", 3_300.0..4_000.0), 4_000.0, 40.0, flow_model);
    }
}

#[test]
fn only_a_standing_queue_discharges_below_capacity() {
    for flow_model in MODELS {
        let outflow = |main: f64, ramp: f64, closed: bool| {
            let mut sketch = freeway(main, ramp);
            sketch.model.settings.capacity_drop.share = 0.1;
            let mut closure = Incident::on("after", 0.0, 7_200.0);
            closure.lanes_closed = Some(1);
            sketch.model.settings.incidents.extend(closed.then_some(closure));
            Traffic::load_by(&sketch, flow_model).outflow("last", 1_200.0..3_600.0)
        };
        assert_close!(outflow(3_200.0, 600.0, false), 3_800.0, 20.0, (flow_model, "merge flows"));
        assert_close!(outflow(3_700.0, 600.0, false), 3_600.0, 36.0, (flow_model, "merge jams"));
        assert_close!(outflow(1_900.0, 0.0, true), 1_900.0, 10.0, (flow_model, "closure flows"));
        assert_close!(outflow(2_200.0, 0.0, true), 1_800.0, 18.0, (flow_model, "closure jams"));
    }
}

#[test]
fn alinea_holds_its_detector_at_the_target_until_the_ramp_is_too_full() {
    // 14% of the jam density is 20 cars a kilometre and lane: 3,600 an hour at 90 km/h.
    let mut meter = Alinea::on("ramp");
    meter.target_occupancy = Some(14.0);
    for flow_model in MODELS {
        let metered = |max_queue| {
            let (mut sketch, mut meter) = (freeway(3_000.0, 800.0), meter.clone());
            (meter.max_queue, meter.gain) = (max_queue, 200.0);
            sketch.model.settings.alinea.push(meter);
            Traffic::load_by(&sketch, flow_model)
        };
        assert_close!(metered(None).outflow("ramp", 2_400.0..3_600.0), 600.0, 30.0, flow_model);
        let bounded = metered(Some(20.0));
        assert_close!(bounded.outflow("ramp", 2_400.0..3_600.0), 800.0, 20.0, flow_model);
        assert_close!(bounded.vehicles_on("ramp", 3_500.0), 20.0, 5.0, flow_model);
    }
}

#[test]
fn a_device_on_an_unknown_link_is_named() {
    let mut sketch = freeway(10.0, 10.0);
    sketch.model.settings.speed_limits.push(SpeedLimit::new("nowhere", 0.0, 60.0, 50.0));
    for flow_model in MODELS {
        sketch.model.settings.loading.model = flow_model;
        let error = wardrop::Assignment::new(&sketch.model).err().unwrap().to_string();
        assert!(error.starts_with("speed_limit.0.link_id names link \"nowhere\""), "{error}");
    }
}
