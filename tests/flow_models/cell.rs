//! The cell transmission model and its stochastic form.

use wardrop_kit::{Traffic, assert_close, mean};
use wardrop_network::ExtraValue;
use wardrop_network::settings::{FlowModel, Incident};
use wardrop_network::sketch::Sketch;

/// 1,500 an hour on one lane, which is closed from 300 s to 600 s.
fn blocked_corridor() -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("far", "a", "b", 2_000.0);
    sketch.link("near", "b", "c", 600.0);
    sketch.demand("a", "c", 750.0, 0.0, 1_800.0);
    let mut closure = Incident::on("near", 300.0, 600.0);
    closure.lanes_closed = Some(1);
    sketch.model.settings.incidents.push(closure);
    sketch
}

#[test]
fn as_cells_shrink_the_queue_converges_on_the_event_loaders() {
    let mut sketch = blocked_corridor();
    let exact = Traffic::load_by(&sketch, FlowModel::Event).exits("far").0;
    // How late or early each vehicle gets past the point where the queue spills back.
    let errors = [20.0, 5.0, 1.0].map(|step| {
        sketch.model.settings.flow_model.time_step = step;
        let cells = Traffic::load_by(&sketch, FlowModel::Cell).exits("far").0;
        mean(cells.iter().zip(&exact).map(|(cell, exact)| (cell - exact).abs()))
    });
    assert!(errors[0] > errors[1] && errors[1] > errors[2], "{errors:?}");
    // The one vehicle that may wait in the node is worth a headway of 2 s.
    assert!(errors[2] < 2.5, "{errors:?}");
}

#[test]
fn room_travels_back_at_the_wave_speed() {
    // 600 m at 7 m in 1.5 s take 129 s, so nothing leaves "far" long before 729 s.
    let traffic = Traffic::load_by(&blocked_corridor(), FlowModel::Cell);
    assert_eq!(traffic.outflow("far", 520.0..660.0), 0.0);
    assert_close!(traffic.outflow("far", 800.0..1_200.0), 1_796.0, 20.0, "discharge");
}

#[test]
fn without_spread_the_stochastic_form_is_the_plain_one() {
    let mut sketch = blocked_corridor();
    let figures = &mut sketch.model.settings.flow_model;
    (figures.speed_spread, figures.capacity_spread) = (0.0, 0.0);
    let [plain, drawn] = [FlowModel::Cell, FlowModel::StochasticCell]
        .map(|flow_model| Traffic::load_by(&sketch, flow_model));
    assert_eq!(plain.travel_times(), drawn.travel_times());
}

#[test]
fn the_bands_span_the_drawn_speeds_and_follow_the_seed() {
    // One draw for the whole run, even over 80% to 100% of 25 m/s: 1,000 m take 49.4 s at the
    // 5th percentile of speed, 44.4 s at the median and 40.4 s at the 95th.
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 1_000.0).km_per_hour(90.0);
    sketch.demand("a", "b", 10.0, 0.0, 200.0);
    let figures = &mut sketch.model.settings.flow_model;
    (figures.speed_spread, figures.draw_interval, figures.replications) = (0.2, 3_600.0, 400);
    let table =
        Traffic::load_by(&sketch, FlowModel::StochasticCell).outcome.loading.tables.remove(0);
    assert_eq!((table.name, table.rows.len()), ("link_bands", 1));
    for (value, expected) in table.rows[0][3..].iter().zip([10.0, 10.0, 10.0, 40.4, 44.4, 49.4]) {
        let ExtraValue::Number(value) = *value else { panic!("{value:?}") };
        assert_close!(value, expected, 0.7, &table.rows);
    }
    sketch.model.settings.seed = 2;
    assert_ne!(
        Traffic::load_by(&sketch, FlowModel::StochasticCell).outcome.loading.tables[0],
        table
    );
}

#[test]
fn more_cells_than_memory_holds_are_refused() {
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 1e6).km_per_hour(1.0);
    sketch.model.settings.loading.model = FlowModel::Cell;
    sketch.model.settings.flow_model.time_step = 0.1;
    let error = wardrop::Assignment::new(&sketch.model).err().unwrap().to_string();
    assert!(error.contains("36000000 cells") && error.contains("time_step"), "{error}");
}
