use proptest::prelude::*;

use super::*;

fn ticks(axis: Axis, values: [f64; 2]) -> Vec<String> {
    axis.around(values.into_iter()).ticks().into_iter().map(|(_, text)| text).collect()
}

#[test]
fn ticks_fall_on_round_values_of_their_notation() {
    let axis = || Axis::new("");
    assert_eq!(ticks(axis(), [0.12, 0.58]), ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
    assert_eq!(ticks(axis().log().percent(), [0.002, 0.3]), ["0.1%", "1%", "10%", "100%"]);
    let morning = ["07:00", "07:30", "08:00", "08:30", "09:00"];
    assert_eq!(ticks(axis().clock(), [25_300.0, 32_000.0]), morning);
}

#[test]
fn a_zero_on_a_log_axis_breaks_the_line() {
    let points = [(1.0, 1.0), (2.0, 0.1), (3.0, 0.0), (4.0, 0.1), (5.0, 0.01)];
    let svg = Chart::new("", Axis::new(""), Axis::new("").log()).with(Series::line("", points));
    assert_eq!(svg.svg().matches("stroke-linejoin").count(), 2);
}

#[test]
fn a_point_with_equal_values_lies_on_the_diagonal() {
    let dots = Series::dots("", [(0.0, 0.0), (50.0, 50.0), (20.0, 100.0)]);
    let svg = Chart::new("", Axis::new(""), Axis::new("")).diagonal().with(dots).svg();
    // Three-digit ticks leave the plot 483 wide and 250 high.
    assert!(svg.contains("M0.0 250.0L483.0 0.0") && svg.contains("M241.5 125.0h0"), "{svg}");
}

#[test]
fn names_stay_text() {
    let name = "</svg><script>";
    let chart = Chart::new(name, Axis::new(name), Axis::new(name)).level(name, 1.0);
    assert!(!chart.with(Series::line(name, [(0.0, 1.0)])).svg().contains("<script>"));
}

fn awkward_number() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(f64::NAN), Just(f64::INFINITY), Just(1e-30), -1e12..1e12]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_data_gives_finite_coordinates(
        data in prop::collection::vec([awkward_number(), awkward_number(), awkward_number()], 0..5),
        log: bool,
    ) {
        let axis = || if log { Axis::new("").log() } else { Axis::new("") };
        let line = Series::line("", data.iter().map(|&[x, y, _]| (x, y)));
        let banded = line.band(data.iter().map(|&[x, y, z]| (x, y, z)));
        let cells = data.iter().map(|&[x, y, z]| (x..y, y..z, z));
        let svg = Chart::new("", axis(), axis()).with(banded).svg()
            + &HeatMap::new("", axis(), axis(), axis()).cells(cells).svg();
        prop_assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}
