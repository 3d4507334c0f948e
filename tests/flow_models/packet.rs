//! Alnajajreh's packet model.

use wardrop_kit::{Traffic, assert_close};
use wardrop_network::ClassId;
use wardrop_network::settings::{Class, DensityOf, FlowModel, Incident, SpeedLaw};
use wardrop_network::sketch::Sketch;

/// 4 km at 60 km/h, with a jam density of 450 cars a kilometre.
fn corridor(law: SpeedLaw) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 4_000.0).lanes(3).km_per_hour(60.0).capacity(2_250.0);
    sketch.model.settings.classes[0].length = 1_000.0 / 150.0;
    sketch.model.settings.flow_model.speed_law = law;
    sketch
}

#[test]
fn a_steady_flow_has_its_speed_laws_speed() {
    // Greenshields: 5,062.5 an hour is 112.5 a kilometre at 45 km/h.
    for (law, seconds) in [(SpeedLaw::Greenshields, 320.0), (SpeedLaw::Triangular, 240.0)] {
        // At a step of a minute, the road holds only five or six packets.
        for (step, tolerance) in [(4.0, 0.01), (60.0, 0.05)] {
            let mut sketch = corridor(law);
            sketch.model.settings.flow_model.time_step = step;
            sketch.demand("a", "b", 5_062.5, 0.0, 3_600.0);
            let time =
                Traffic::load_by(&sketch, FlowModel::Packet).link_time("road", 2_400.0..3_000.0);
            assert_close!(time, seconds, tolerance * seconds, (law, step));
        }
    }
}

#[test]
fn a_lorry_counts_for_its_passenger_car_units() {
    // Equal numbers of cars and 3-unit lorries: 1,800 units an hour are 900 vehicles.
    let mut sketch = corridor(SpeedLaw::Triangular);
    sketch.link("neck", "b", "c", 500.0).capacity(1_800.0);
    sketch.model.settings.classes.push(Class::named("lorry"));
    sketch.model.settings.flow_model.pcu.insert("lorry".into(), 3.0);
    for class in [0, 1] {
        sketch.demand("a", "c", 600.0, 0.0, 3_600.0).class = ClassId(class);
    }
    assert_close!(
        Traffic::load_by(&sketch, FlowModel::Packet).outflow("neck", 600.0..3_600.0),
        900.0,
        5.0,
        "mixed"
    );
}

#[test]
fn a_jammed_link_empties_at_the_creep_speed() {
    let mut sketch = corridor(SpeedLaw::Greenshields);
    sketch.model.settings.flow_model.density_of = DensityOf::Link;
    sketch.demand("a", "b", 2_500.0, 0.0, 1_500.0);
    let mut closure = Incident::on("road", 0.0, 1_500.0);
    closure.lanes_closed = Some(3);
    sketch.model.settings.incidents.push(closure);
    // Those who enter as the full link reopens drive 4 km at no less than the creep speed.
    let slowest = [5.0, 10.0].map(|creep| {
        sketch.model.settings.flow_model.creep_speed = creep;
        let time = Traffic::load_by(&sketch, FlowModel::Packet).link_time("road", 1_500.0..1_560.0);
        assert!(time <= 14_400.0 / creep + 60.0, "{time} s at {creep} km/h");
        time
    });
    assert!(slowest[0] > slowest[1] && slowest[1] > 1_000.0, "{slowest:?}");
}

#[test]
fn those_who_leave_in_one_step_travel_together() {
    let mut sketch = corridor(SpeedLaw::Triangular);
    sketch.model.settings.flow_model.time_step = 60.0;
    [5.0, 50.0, 70.0].into_iter().for_each(|departure| _ = sketch.trip(departure, &["road"]));
    let exits = Traffic::load_by(&sketch, FlowModel::Packet).exits("road").0.into_iter();
    assert_eq!(Vec::from_iter(exits), [290.0, 290.0, 310.0]);
}
