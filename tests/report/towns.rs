//! The scenarios that the tests look at.

use wardrop_network::Model;
use wardrop_network::settings::Incident;
use wardrop_network::sketch::Sketch;

/// The name of a link, a node, a zone and a signal. `web/tests/pages.js` has it too.
pub const MARKUP: &str = "</script><img src=x onerror=document.title='hit'>";

/// A bridge that cannot carry everyone, a longer way round it, and a signal at which a side street
/// joins. The road from west to east runs along the x axis.
pub fn town() -> Model {
    let mut sketch = Sketch::default();
    sketch.link("west", "w", "a", 1_000.0).lanes(2);
    sketch.link("west back", "a", "w", 1_000.0);
    sketch.link("ramp", "a", "m", 500.0).lanes(2);
    sketch.link("bridge", "m", "b", 500.0).capacity(900.0).0.name = "Königsbrücke".into();
    sketch.link(MARKUP, "a", "n", 900.0).0.name = "=1+1".into();
    sketch.link("north", "n", "b", 900.0);
    sketch.link("east", "b", "e", 1_000.0).lanes(2);
    sketch.link("side", MARKUP, "a", 600.0);
    let places = [("w", 0, 0), ("a", 10, 0), ("m", 15, 0), ("b", 20, 0), ("e", 30, 0)];
    for (node, x, y) in places.into_iter().chain([("n", 15, 7), (MARKUP, 10, -6)]) {
        sketch.place(node, f64::from(x) * 100.0, f64::from(y) * 100.0);
    }
    let main = [("west", "ramp"), ("west", MARKUP)];
    sketch.signal("a", 5.0, &[(40.0, 4.0, &main), (12.0, 4.0, &[("side", "west back")])]);
    sketch.demand("w", "e", 700.0, 25_200.0, 27_000.0);
    sketch.demand(MARKUP, "w", 60.0, 25_200.0, 27_000.0);
    sketch.model.network.signals[0].plans[0].id = MARKUP.into();
    sketch.model.network.name = MARKUP.into();
    sketch.model.settings.assignment.max_iterations = 20;
    sketch.model
}

pub fn town_without_its_bridge() -> Model {
    let mut model = town();
    let mut closure = Incident::on("ramp", 0.0, 86_400.0);
    closure.lanes_closed = Some(2);
    model.settings.incidents.push(closure);
    model
}

/// One road of two lanes and 1,800 vehicles an hour each, cut into `pieces`, which narrows to one
/// lane of 1,200. For 20 minutes, 1,800 an hour set out. It has no coordinates.
pub fn lane_drop(length: f64, pieces: u32) -> Model {
    let mut sketch = Sketch::default();
    for piece in 1..=pieces {
        let [from, to] = [piece - 1, piece].map(|node| node.to_string());
        let id = format!("road {piece}");
        sketch.link(&id, &from, &to, length / f64::from(pieces)).lanes(2).capacity(1_800.0);
    }
    sketch.link("neck", &pieces.to_string(), "end", 500.0).capacity(1_200.0);
    sketch.demand("0", "end", 600.0, 0.0, 1_200.0);
    sketch.model.settings.loading.report_interval = 60.0;
    sketch.model
}

/// From one origin, 200 drive to one zone, and 50 to another by a side road of this length at
/// 50 km/h.
pub fn fork(side: f64) -> Model {
    let mut sketch = Sketch::default();
    sketch.link("main", "home", "busy", 1_000.0);
    sketch.link("side", "home", "quiet", side);
    for (node, x, y) in [("home", 0.0, 0.0), ("busy", 1_000.0, 0.0), ("quiet", 0.0, 1_000.0)] {
        sketch.place(node, x, y);
    }
    sketch.demand("home", "busy", 200.0, 0.0, 1_800.0);
    sketch.demand("home", "quiet", 50.0, 0.0, 1_800.0);
    sketch.model
}

/// Four short links in a ring, each entered by more than it can pass on.
pub fn ring() -> Model {
    let mut sketch = Sketch::default();
    let name = |kind: &str, corner: usize| format!("{kind}{}", corner % 4);
    for (corner, (x, y)) in
        [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].into_iter().enumerate()
    {
        let (here, outside) = (name("c", corner), name("o", corner));
        sketch.link(&name("ring", corner), &here, &name("c", corner + 1), 50.0);
        sketch.link(&name("in", corner), &outside, &here, 200.0);
        sketch.link(&name("out", corner), &here, &outside, 200.0);
        sketch.place(&here, 25.0 * x, 25.0 * y);
        sketch.place(&outside, 166.0 * x, 166.0 * y);
    }
    for corner in 0..4 {
        sketch.demand(&name("o", corner), &name("o", corner + 3), 100.0, 0.0, 300.0);
    }
    sketch.model.settings.assignment.max_iterations = 1;
    sketch.model
}
