use proptest::prelude::*;

use super::*;

fn svg(y: Axis, series: Series) -> String {
    Chart::new("", Axis::new(""), y).with(series).svg()
}

/// The first series's elements of this kind.
fn drawn<'a>(svg: &'a str, tag: &str) -> Vec<&'a str> {
    svg.lines().filter(|line| line.starts_with(tag) && line.contains("#1F7FC4")).collect()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

#[test]
fn ticks_fall_on_round_values_of_their_notation() {
    let has_ticks = |axis, [low, high]: [f64; 2], ticks: &[&str]| {
        let svg = svg(axis, Series::line("", [(1_000.0, low), (5_000.0, high)]));
        assert!(ticks.iter().all(|tick| svg.lines().any(|line| line == *tick)), "{svg}");
    };
    has_ticks(Axis::new(""), [0.12, 0.58], &["0.2", "0.3", "0.4", "0.5", "1,000", "5,000"]);
    has_ticks(Axis::new("").log().percent(), [0.002, 0.3], &["0.1%", "1%", "10%", "100%"]);
    has_ticks(Axis::new("").log(), [3.0, 8.0], &["1", "2", "5", "10"]);
}

#[test]
fn twenty_lines_go_in_panels_on_the_same_axes_with_no_colour_twice() {
    let line = |at: u32| Series::line(format!("v{at}"), [(1.0, f64::from(at)), (2.0, 10.0)]);
    let chart = Chart::new("", Axis::new(""), Axis::new("")).with_all((0..20).map(line));
    let svg = chart.svg_in_panels();
    let panels: Vec<&str> = svg.split("<svg").skip(2).collect();
    assert_eq!(panels.len(), 4);
    let end = |panel: &str| {
        let [_key, line] = drawn(panel, "<polyline")[..] else { panic!("{panel}") };
        attribute(line, "points").split_whitespace().last().map(String::from)
    };
    assert!(panels.iter().all(|panel| end(panel) == end(panels[0])));
}

#[test]
fn a_zero_on_a_log_axis_breaks_the_line() {
    let points = [(1.0, 1.0), (2.0, 0.1), (3.0, 0.0), (4.0, 0.1), (5.0, 0.01)];
    assert_eq!(drawn(&svg(Axis::new("").log(), Series::line("", points)), "<polyline").len(), 2);
}

#[test]
fn a_band_that_starts_at_zero_reaches_the_floor_of_a_log_axis() {
    let band = [1.0, 2.0].map(|x| Spread { x, low: 0.0, high: 0.5 });
    let on_the_floor = Series::line("", [(2.0, 0.01), (1.0, 0.01)]).band(band.into());
    let svg = svg(Axis::new("").log(), on_the_floor);
    let [band, line] = ["<polygon", "<polyline"].map(|it| attribute(drawn(&svg, it)[0], "points"));
    assert!(band.ends_with(line), "{band} and {line}");
}

#[test]
fn a_diagonal_gives_both_axes_the_same_span() {
    let dots = Series::dots("", [(5.0, 10.0), (20.0, 100.0)]);
    let chart = Chart::new("", Axis::new(""), Axis::new("")).with(dots).diagonal();
    assert_eq!([chart.x.domain(), chart.y.domain()], [[5.0, 100.0]; 2]);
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
        let banded = line.band(data.iter().map(|&[x, low, high]| Spread { x, low, high }).collect());
        let svg = Chart::new("", axis(), axis()).with(banded).svg();
        // A coordinate that is not finite would be cast to the end of the integers, ±214748364….
        prop_assert!(!["NaN", "inf", "214748364"].iter().any(|it| svg.contains(it)), "{svg}");
    }
}
