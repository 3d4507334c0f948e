//! Single bottlenecks, overloaded, in SUMO's microscopic model and in ours. The figures of lane
//! changing, and those that an import gives SUMO's drivers, come from these.

use std::ops::Range;

use anyhow::{Context, Result};
use wardrop_exchange::sumo::Routes;
use wardrop_network::LinkId;

use super::district::{FIXED, MICRO};
use super::drawing::{Drawing, Road};
use super::publish::{excess, publish_table};
use super::traffic::{Traffic, assign};

const CAR: &str = "DEFAULT_VEHTYPE";
const DEMAND: Range<f64> = 0.0..1_800.0;
/// The first is a warm-up, and the other two are counted.
const INTERVAL: f64 = 600.0;
const STREET: Road = Road(1, 50.0, 5);
const TWO_LANES: Road = Road(2, 50.0, 5);
const MINOR: Road = Road(1, 50.0, 1);

pub fn write() -> Result<()> {
    let spots: [(&str, Drawing, &str); 25] = [
        ("All swap lanes within 30 m", weave(50.0, 30.0, 1.0), "xy"),
        ("All swap lanes within 100 m", weave(50.0, 100.0, 1.0), "xy"),
        ("Half swap lanes within 300 m", weave(50.0, 300.0, 0.5), "xy"),
        ("All swap lanes within 150 m, at 100 km/h", weave(100.0, 150.0, 1.0), "xy"),
        ("30% swap lanes within 750 m, at 100 km/h", weave(100.0, 750.0, 0.3), "xy"),
        ("40% of two lanes and a ramp weave within 300 m", ramp_weave(), "xy"),
        ("Half swap lanes between signals 40 m apart", between_signals(40.0, 0), "xy"),
        ("The same, 100 m apart", between_signals(100.0, 0), "xy"),
        ("The same, with opposite greens", between_signals(100.0, 45), "xy"),
        ("The same, 250 m apart", between_signals(250.0, 45), "xy"),
        ("A signal on two lanes", ending_lane(None), "ax"),
        ("One of them ends 30 m after it", ending_lane(Some(30.0)), "ax"),
        ("One ends 150 m after it", ending_lane(Some(150.0)), "ax"),
        ("One ends 400 m after it", ending_lane(Some(400.0)), "ax"),
        ("One ends at a signal 170 m on", ending_at_a_signal(0.0), "xy"),
        ("The same, and a quarter turn right from it", ending_at_a_signal(0.27), "xy"),
        ("Two lanes give way, and one ends 40 m on", two_lanes_give_way(), "ax"),
        ("A minor road crosses 600 an hour", priority("sxn"), "sx"),
        ("A minor road joins them", priority("sxe"), "sx"),
        ("It crosses them in a junction of 35 m", wide_junction("xn", 35.0), "sx"),
        ("It joins them in a junction of 65 m", wide_junction("xe", 65.0), "sx"),
        ("A left turn off the major road crosses them", priority("exs"), "ex"),
        ("A permitted left turn across 500 an hour", permitted(1, 1.0), "wx"),
        ("The same across two such lanes", permitted(2, 1.0), "wx"),
        ("A tenth turn left there, from a shared lane", permitted(2, 0.1), "wx"),
    ];
    let mut rows = Vec::new();
    for (name, mut drawing, counted) in spots {
        let district = drawing.build(name)?;
        let model = district.import(FIXED, Routes::Kept)?;
        let [mut micro, mut ours] = [(); 2].map(|()| Traffic::new(&model, INTERVAL));
        micro.add_sumo(&district.drive("micro", 1, MICRO)?)?;
        ours.add_ours(&assign(&model)?)?;
        let link = model.network.links.iter().position(|link| link.id == counted);
        let link = LinkId::new(link.context("the counted link is not drawn")?);
        let [micro, ours] = [micro, ours].map(|it| it.flow((link, 1)).midpoint(it.flow((link, 2))));
        rows.push(vec![
            name.into(),
            format!("{micro:.0}"),
            format!("{ours:.0}"),
            excess(ours, micro),
        ]);
    }
    publish_table("spots", "Bottleneck | SUMO | wardrop | Difference", rows)
}

/// Two roads of one lane run side by side from `x` to `y`, and the share `swapping` change over.
fn weave(km_per_hour: f64, metres: f64, swapping: f64) -> Drawing {
    let mut drawing = side_by_side(km_per_hour, metres);
    add_swaps(&mut drawing, 2_100.0, swapping);
    drawing
}

fn ramp_weave() -> Drawing {
    let (mut drawing, lanes) = (Drawing::default(), |count| Road(count, 100.0, 5));
    drawing.nodes(&[("a", 0.0, 0.0), ("b", 500.0, -50.0), ("x", 900.0, 0.0), ("y", 1_200.0, 0.0)]);
    drawing.nodes(&[("c", 1_600.0, 0.0), ("d", 1_600.0, -50.0)]);
    drawing.edge("ax", lanes(2), 900.0).edge("bx", lanes(1), 400.0).edge("xy", lanes(3), 300.0);
    drawing.edge("yc", lanes(2), 300.0).edge("yd", lanes(1), 300.0);
    drawing.turn("ax", "xy", &[(0, 1), (1, 2)]).turn("bx", "xy", &[(0, 0)]);
    drawing.turn("xy", "yc", &[(1, 0), (2, 1)]).turn("xy", "yd", &[(0, 0)]);
    for (route, hourly) in [("axyc", 3_000.0), ("axyd", 1_000.0), ("bxyc", 1_000.0)] {
        drawing.flow(CAR, route, hourly, DEMAND);
    }
    drawing
}

fn side_by_side(km_per_hour: f64, metres: f64) -> Drawing {
    let (mut drawing, one) = (Drawing::default(), Road(1, km_per_hour, 5));
    drawing.nodes(&[("a", 0.0, 30.0), ("b", 0.0, -30.0), ("x", 300.0, 0.0)]);
    drawing.nodes(&[
        ("y", 300.0 + metres, 0.0),
        ("c", 600.0 + metres, 30.0),
        ("d", 600.0 + metres, -30.0),
    ]);
    drawing.edge("ax", one, 300.0).edge("bx", one, 300.0).edge(
        "xy",
        Road(2, km_per_hour, 5),
        metres,
    );
    drawing.edge("yc", one, 100.0).edge("yd", one, 100.0);
    drawing.turn("ax", "xy", &[(0, 1)]).turn("bx", "xy", &[(0, 0)]);
    drawing.turn("xy", "yc", &[(1, 0)]).turn("xy", "yd", &[(0, 0)]);
    drawing
}

fn add_swaps(drawing: &mut Drawing, hourly: f64, swapping: f64) {
    for (routes, share) in [(["axyd", "bxyc"], swapping), (["axyc", "bxyd"], 1.0 - swapping)] {
        routes.iter().for_each(|route| _ = drawing.flow(CAR, route, share * hourly, DEMAND));
    }
}

fn between_signals(metres: f64, offset: u32) -> Drawing {
    let (mut drawing, states) = (side_by_side(50.0, metres), [(40, "GG"), (3, "yy"), (47, "rr")]);
    add_swaps(drawing.light("x", 0, &states).light("y", offset, &states), 1_100.0, 0.5);
    drawing
}

/// Two lanes from `a` by `x` to `y`, where the kerb lane ends if `metres` are given.
fn two_lanes(road: Road, metres: Option<f64>) -> Drawing {
    let (mut drawing, length) = (Drawing::default(), metres.unwrap_or(200.0));
    drawing.nodes(&[
        ("a", 0.0, 0.0),
        ("x", 300.0, 0.0),
        ("y", 300.0 + length, 0.0),
        ("b", 900.0, 0.0),
    ]);
    drawing.edge("ax", road, 300.0).edge("xy", road, length).turn("ax", "xy", &[(0, 0), (1, 1)]);
    match metres {
        Some(_) => drawing.edge("yb", Road(1, road.1, road.2), 100.0).turn("xy", "yb", &[(1, 0)]),
        None => drawing.edge("yb", road, 100.0).turn("xy", "yb", &[(0, 0), (1, 1)]),
    };
    drawing.flow(CAR, "axyb", 1_500.0, DEMAND);
    drawing
}

fn ending_lane(metres: Option<f64>) -> Drawing {
    let mut drawing = two_lanes(TWO_LANES, metres);
    drawing.light("x", 0, &[(30, "GG"), (3, "yy"), (57, "rr")]);
    drawing
}

/// The kerb lane at `x` ends at the stop line of `y`. The share `turning` goes right from it.
fn ending_at_a_signal(turning: f64) -> Drawing {
    let mut drawing = Drawing::default();
    drawing.nodes(&[
        ("a", 0.0, 0.0),
        ("x", 300.0, 0.0),
        ("y", 470.0, 0.0),
        ("b", 670.0, 0.0),
        ("s", 300.0, -100.0),
    ]);
    drawing.edge("ax", TWO_LANES, 300.0).edge("xy", Road(3, 50.0, 5), 170.0);
    drawing.edge("yb", TWO_LANES, 100.0).edge("xs", STREET, 100.0);
    drawing.turn("ax", "xy", &[(0, 0), (1, 1), (1, 2)]).turn("ax", "xs", &[(0, 0)]);
    drawing.turn("xy", "yb", &[(1, 0), (2, 1)]);
    drawing.light("x", 0, &[(42, "GGGG"), (3, "yyyy"), (45, "rrrr")]);
    drawing.light("y", 35, &[(45, "GG"), (3, "yy"), (42, "rr")]);
    drawing.flow(CAR, "axyb", 1_800.0 * (1.0 - turning), DEMAND).flow(
        CAR,
        "axs",
        1_800.0 * turning,
        DEMAND,
    );
    drawing
}

fn two_lanes_give_way() -> Drawing {
    let mut drawing = two_lanes(Road(2, 50.0, 1), Some(40.0));
    drawing.nodes(&[("n", 300.0, 200.0), ("s", 300.0, -200.0)]);
    drawing.edge("nx", STREET, 200.0).edge("xs", STREET, 100.0).turn("nx", "xs", &[(0, 0)]);
    drawing.flow(CAR, "nxs", 700.0, DEMAND);
    drawing
}

fn crossroads(east_west: Road, north_south: Road) -> Drawing {
    let mut drawing = Drawing::default();
    drawing.nodes(&[("x", 0.0, 0.0)]);
    for (arm, x, y) in
        [("n", 0.0, 300.0), ("e", 300.0, 0.0), ("s", 0.0, -300.0), ("w", -300.0, 0.0)]
    {
        let road = if y == 0.0 { east_west } else { north_south };
        drawing.nodes(&[(arm, x, y)]);
        drawing.edge(&format!("{arm}x"), road, 300.0).edge(&format!("x{arm}"), road, 100.0);
    }
    drawing
}

/// The `route` gives way to 600 vehicles an hour from west to east.
fn priority(route: &str) -> Drawing {
    let mut drawing = crossroads(STREET, MINOR);
    drawing.flow(CAR, "wxe", 600.0, DEMAND).flow(CAR, route, 1_100.0, DEMAND);
    drawing
}

fn wide_junction(exit: &str, metres: f64) -> Drawing {
    let mut drawing = priority(&format!("s{exit}"));
    drawing.wide_turn("wx", "xe", metres).wide_turn("sx", exit, metres);
    drawing
}

/// From the two lanes of the west, the share `turning` goes left across so many `lanes`.
fn permitted(lanes: u32, turning: f64) -> Drawing {
    let mut drawing = crossroads(TWO_LANES, Road(lanes, 50.0, 5));
    let opposing = &[(0, 0), (1, 1)][..lanes as usize];
    drawing.turn("nx", "xs", &[(0, 0)]).turn("ex", "xw", opposing).turn("sx", "xn", &[(0, 0)]);
    drawing.turn("wx", "xe", &[(0, 0), (1, 1)]).turn("wx", "xn", &[(1, lanes - 1)]);
    let state = |main: &str, left: &str, side: &str| {
        format!("{side}{}{side}{main}{main}{left}", main.repeat(lanes as usize))
    };
    let [go, stop, cross, wait] =
        [state("G", "g", "r"), state("y", "y", "r"), state("r", "r", "G"), state("r", "r", "y")];
    drawing.light("x", 0, &[(45, &go), (3, &stop), (39, &cross), (3, &wait)]);
    let hourly = if turning < 1.0 { 1_800.0 } else { 500.0 };
    drawing.flow(CAR, "exw", 500.0 * f64::from(lanes), DEMAND);
    drawing.flow(CAR, "wxn", turning * hourly, DEMAND).flow(
        CAR,
        "wxe",
        (1.0 - turning) * hourly,
        DEMAND,
    );
    drawing
}
