//! The side of the road that traffic keeps to, as far as a map shows it.

use wardrop_network::Point;

use super::speeds::{self, LAWS};
use super::tags::Tags;

const LEFT_HAND_COUNTRIES: &str = "AG AI AU BB BD BM BN BS BT BW CK CY DM FJ FK GB GD GG GY HK ID IE \
    IM IN JE JM JP KE KI KN KY LC LK LS MO MS MT MU MV MW MY MZ NA NP NR NZ PG PK SB SC SG SR SZ \
    TC TH TL TO TT TV TZ UG UK VC VG VI WS ZA ZM ZW";

/// West, south, east and north of areas in which all roads keep to the left.
const LEFT_HAND_AREAS: [[f64; 4]; 21] = [
    [-11.0, 49.95, 0.9, 61.0],     // Britain and Ireland
    [0.9, 50.85, 1.5, 51.2],       // Kent
    [0.9, 51.2, 1.9, 53.1],        // East Anglia
    [14.1, 35.7, 14.7, 36.2],      // Malta
    [32.2, 34.5, 34.7, 35.75],     // Cyprus
    [11.0, -35.0, 41.0, -18.1],    // Southern Africa
    [24.1, -18.1, 31.4, -13.5],    // Zambia and Zimbabwe
    [31.4, -18.1, 40.9, 3.4],      // East Africa
    [66.5, 5.0, 92.1, 27.2],       // South Asia
    [71.7, 27.2, 78.3, 34.5],      // Delhi and the Punjab
    [84.0, 27.2, 85.9, 27.9],      // Kathmandu
    [98.8, 4.4, 102.2, 10.0],      // The Malay peninsula
    [99.7, 10.0, 102.2, 17.3],     // Central Thailand
    [95.0, -11.0, 156.0, 4.4],     // Indonesia, Malaysia and Singapore
    [113.85, 22.15, 114.4, 22.45], // Hong Kong
    [127.0, 25.8, 129.65, 29.0],   // Okinawa
    [129.65, 24.0, 142.0, 37.0],   // Southern Japan
    [135.5, 37.0, 146.0, 42.9],    // Northern Japan
    [139.5, 42.9, 145.4, 45.6],    // Hokkaido
    [112.0, -48.0, 154.0, -11.0],  // Australia
    [166.0, -48.0, 179.0, -34.0],  // New Zealand
];

/// Each count is of those for the left, less those for the right.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    roads: i64,
    tagged: i64,
    roundabouts: i64,
    countries: i64,
    places: i64,
}

impl Evidence {
    pub fn add_road(&mut self, tags: Tags<'_>, shape: &[Point]) {
        let vote = |left: bool| if left { 1 } else { -1 };
        self.roads += 1;
        self.tagged += tags.get("driving_side").map_or(0, |side| vote(side == "left"));
        if tags.is("junction", "roundabout") && !tags.is("oneway", "-1") {
            let bend =
                |&[a, b, c]: &[Point; 3]| (b.x - a.x) * (c.y - b.y) - (b.y - a.y) * (c.x - b.x);
            let anticlockwise: f64 = shape.array_windows().map(bend).sum();
            self.roundabouts += if anticlockwise == 0.0 { 0 } else { vote(anticlockwise < 0.0) };
        }
        let mut laws = LAWS.into_iter().chain(["maxspeed"]).filter_map(|key| tags.get(key));
        if let Some((place, _)) = laws.find_map(speeds::country) {
            let mut left = LEFT_HAND_COUNTRIES.split_whitespace();
            self.countries += vote(left.any(|country| place.starts_with(country)));
        }
        if let Some(Point { x, y }) = shape.first() {
            let holds = |&[w, s, e, n]: &[f64; 4]| (w..e).contains(x) && (s..n).contains(y);
            self.places += vote(LEFT_HAND_AREAS.iter().any(holds));
        }
    }

    /// What shows that traffic keeps to the left; `None` if it keeps to the right.
    pub fn for_the_left(&self) -> Option<&'static str> {
        // On a few roads, `driving_side` marks an exception.
        let tagged = if 4 * self.tagged.abs() >= self.roads { self.tagged } else { 0 };
        let best_first = [
            (tagged, "the roads' driving_side"),
            (self.roundabouts, "the roundabouts"),
            (self.countries, "the country of the speed limits"),
            (self.places, "the place on the globe"),
        ];
        let (lead, cause) = best_first.into_iter().find(|evidence| evidence.0 != 0)?;
        (lead > 0).then_some(cause)
    }
}
