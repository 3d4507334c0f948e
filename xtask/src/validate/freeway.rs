//! Linares's comparison on a freeway (5.5.3.3). Her network of Auckland is not public, so this one
//! is ours. The classes, their shares and the rise and fall of the demand are hers.

use anyhow::Result;

use super::district::District;
use super::drawing::{Drawing, Road};

/// Each class with its length, and its vehicles in her Table 5.3.
const CLASSES: [(&str, f64, f64); 3] =
    [("A", 4.4, 60_654.0), ("B", 6.5, 7_308.0), ("C", 7.7, 1_310.0)];
/// Her vehicles in each quarter of an hour.
const PROFILE: [f64; 9] =
    [6_416.0, 8_816.0, 8_436.0, 8_221.0, 8_020.0, 7_736.0, 7_369.0, 7_182.0, 7_346.0];
/// Routes by their nodes, each with its vehicles an hour at the peak.
const ROUTES: [(&str, f64); 8] = [
    ("abcdefgh", 2_700.0),
    ("abcdq", 500.0),
    ("abcdefs", 900.0),
    ("pbcdefgh", 500.0),
    ("pbcdq", 50.0),
    ("pbcdefs", 150.0),
    ("refgh", 1_100.0),
    ("refs", 100.0),
];

/// Three lanes from `a` to `h`. A ramp from `p` joins by a lane that ends, one leaves for `q`, and
/// a lane from the ramp `r` runs on to the ramp `s`.
pub fn draw() -> Result<District> {
    let mut drawing = Drawing::default();
    let stations = [0.0, 1_500.0, 1_750.0, 3_200.0, 4_200.0, 4_600.0, 5_400.0, 6_400.0];
    for (at, x) in stations.into_iter().enumerate() {
        drawing.nodes(&[(&"abcdefgh"[at..=at], x, 0.0)]);
    }
    for (at, lanes) in [3, 4, 3, 3, 4, 3, 3].into_iter().enumerate() {
        drawing.edge(
            &"abcdefgh"[at..at + 2],
            Road(lanes, 100.0, 9),
            stations[at + 1] - stations[at],
        );
    }
    drawing.nodes(&[
        ("p", 1_100.0, -60.0),
        ("q", 3_600.0, -60.0),
        ("r", 3_800.0, -60.0),
        ("s", 5_000.0, -60.0),
    ]);
    for ramp in ["pb", "dq", "re", "fs"] {
        drawing.edge(ramp, Road(1, 80.0, 5), 400.0);
    }
    let (same, gain, lose) =
        ([(0, 0), (1, 1), (2, 2)], [(0, 1), (1, 2), (2, 3)], [(1, 0), (2, 1), (3, 2)]);
    drawing.turn("ab", "bc", &gain).turn("bc", "cd", &lose).turn("cd", "de", &same);
    drawing.turn("de", "ef", &gain).turn("ef", "fg", &lose).turn("fg", "gh", &same);
    for (from, to) in [("pb", "bc"), ("cd", "dq"), ("re", "ef"), ("ef", "fs")] {
        drawing.turn(from, to, &[(0, 0)]);
    }

    let (all, peak) = (PROFILE.iter().sum::<f64>(), PROFILE[1]);
    for (class, metres, vehicles) in CLASSES {
        drawing.class(class, metres);
        for (quarter, level) in (0..).zip(PROFILE) {
            let start = 900.0 * f64::from(quarter);
            for (route, hourly) in ROUTES {
                drawing.flow(
                    class,
                    route,
                    hourly * level / peak * vehicles / all,
                    start..start + 900.0,
                );
            }
        }
    }
    drawing.build("freeway")
}
