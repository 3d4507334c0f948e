//! What tags say about a road, a sign or a turn. They are free text, so one that cannot be
//! understood counts as absent.

use super::lanes::Arrows;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

/// A value of `highway`, with what holds where the tags are silent.
#[derive(Debug, PartialEq)]
pub(super) struct Highway {
    pub name: &'static str,
    /// km/h.
    speed: f64,
    /// Of a one-way road. A two-way road has one each way.
    lanes: usize,
}

const fn highway(name: &'static str, speed: f64, lanes: usize) -> Highway {
    Highway { name, speed, lanes }
}

static HIGHWAYS: [Highway; 15] = [
    highway("motorway", 110.0, 2),
    highway("trunk", 80.0, 2),
    highway("primary", 60.0, 2),
    highway("secondary", 50.0, 1),
    highway("tertiary", 50.0, 1),
    highway("motorway_link", 60.0, 1),
    highway("trunk_link", 50.0, 1),
    highway("primary_link", 40.0, 1),
    highway("secondary_link", 40.0, 1),
    highway("tertiary_link", 40.0, 1),
    highway("unclassified", 40.0, 1),
    highway("road", 40.0, 1),
    highway("residential", 30.0, 1),
    highway("living_street", 10.0, 1),
    highway("service", 20.0, 1),
];

/// In one direction; more are a mapper's slip.
const MAX_LANES: usize = 16;

impl Highway {
    pub fn of(tags: Tags<'_>, service_roads: bool) -> Option<&'static Highway> {
        let kind = tags.get("highway").filter(|&kind| service_roads || kind != "service")?;
        let is_area = tags.get("area") == Some("yes");
        HIGHWAYS.iter().find(|highway| highway.name == kind && !is_area)
    }

    pub fn is_motorway(&self) -> bool {
        self.name.starts_with("motorway")
    }
}

#[derive(Debug)]
pub(super) struct Road {
    pub name: String,
    pub highway: &'static Highway,
    pub roundabout: bool,
    /// Along the way, and against it.
    pub carriageways: [Option<Carriageway>; 2],
}

#[derive(Debug, PartialEq)]
pub(super) struct Carriageway {
    /// km/h.
    pub speed: f64,
    /// The lanes that cars may use, from the left.
    pub lanes: Vec<Arrows>,
}

impl Road {
    pub fn of(tags: Tags<'_>, service_roads: bool) -> Option<Road> {
        let highway = Highway::of(tags, service_roads)?;
        if !tags.admits_cars() || tags.is_reversible() {
            return None;
        }
        let roundabout = matches!(tags.get("junction"), Some("roundabout" | "circular"));
        let open = match tags.first(["oneway:motorcar", "oneway:motor_vehicle", "oneway"]) {
            Some("yes" | "true" | "1") => [true, false],
            Some("-1" | "reverse") => [false, true],
            Some("no" | "false" | "0" | "alternating") => [true, true],
            _ => [true, !(roundabout || highway.is_motorway())],
        };
        let one_way = open != [true, true];
        let carriageways = [0, 1].map(|side| {
            let side_tags = SideTags { tags, against: side == 1, one_way };
            open[side].then(|| side_tags.carriageway(highway, roundabout))
        });
        let name = tags.first(["name", "ref"]).unwrap_or_default().into();
        Some(Road { name, highway, roundabout, carriageways })
    }

    pub fn facility_type(&self) -> &'static str {
        if self.roundabout { "roundabout" } else { self.highway.name }
    }

    pub fn is_one_way(&self) -> bool {
        self.carriageways.iter().any(Option::is_none)
    }
}

impl<'a> Tags<'a> {
    fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1.trim())
    }

    fn first<const N: usize>(self, keys: [&str; N]) -> Option<&'a str> {
        keys.into_iter().find_map(|key| self.get(key))
    }

    fn count(self, key: &str) -> Option<usize> {
        let count = self.get(key)?.split([';', '.']).next()?.parse().ok();
        count.filter(|&count| count <= 2 * MAX_LANES)
    }

    /// The most specific tag decides.
    pub fn admits_cars(self) -> bool {
        let closed = "no private agricultural forestry delivery bus psv emergency military";
        let access = self.first(["motorcar", "motor_vehicle", "vehicle", "access"]);
        access.is_none_or(|words| {
            words.split(';').any(|word| !closed.split(' ').any(|closed| closed == word.trim()))
        })
    }

    /// Whether a road changes its direction with the time of day.
    pub fn is_reversible(self) -> bool {
        self.first(["oneway:motorcar", "oneway:motor_vehicle", "oneway"]) == Some("reversible")
    }

    /// Whether a tag opens or closes a road or a turn to cars at some times of day or week.
    pub fn has_timed_access(self) -> bool {
        let subjects = ["access", "vehicle", "motor_vehicle", "motorcar", "oneway", "restriction"];
        self.0.iter().any(|(key, value)| {
            let is_for_cars =
                |part| subjects.contains(&part) || matches!(part, "forward" | "backward");
            let condition = value.split_once('@').map_or("", |parts| parts.1);
            let days = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
            key.strip_suffix(":conditional").is_some_and(|key| key.split(':').all(is_for_cars))
                && (condition.contains(':') || days.iter().any(|day| condition.contains(day)))
        })
    }

    /// For a turn restriction that binds cars at all times: whether it names the only way on.
    pub fn restriction(self) -> Option<bool> {
        let mut exempt = self.get("except").unwrap_or_default().split(';').map(str::trim);
        if !self.get("type")?.starts_with("restriction") || exempt.any(|kind| kind == "motorcar") {
            return None;
        }
        let is_general = self.get("type") == Some("restriction");
        let general = self.get("restriction").filter(|_| is_general);
        match self.first(["restriction:motorcar", "restriction:motor_vehicle"]).or(general)? {
            word if word.ends_with("on_red") => None,
            word if word.starts_with("only_") => Some(true),
            word => word.starts_with("no_").then_some(false),
        }
    }
}

/// The tags of one direction.
struct SideTags<'a> {
    tags: Tags<'a>,
    against: bool,
    one_way: bool,
}

impl<'a> SideTags<'a> {
    fn key(&self, key: &str, against: bool) -> String {
        format!("{key}:{}", if against { "backward" } else { "forward" })
    }

    fn own(&self, key: &str) -> Option<&'a str> {
        let plain = || self.tags.get(key).filter(|_| self.one_way);
        self.tags.get(&self.key(key, self.against)).or_else(plain)
    }

    fn carriageway(&self, highway: &Highway, roundabout: bool) -> Carriageway {
        let limit = self.own("maxspeed").or(self.tags.get("maxspeed"));
        let speed = limit.and_then(speed_limit).unwrap_or(match roundabout {
            true => highway.speed.min(30.0),
            false => highway.speed,
        });
        let painted: Vec<Arrows> =
            self.own("turn:lanes").iter().flat_map(|all| all.split('|')).map(Arrows::of).collect();
        let usual = if self.one_way && !roundabout { highway.lanes } else { 1 };
        let lanes = match painted.len() {
            1..=MAX_LANES => painted,
            _ => vec![Arrows::default(); self.lane_count().unwrap_or(usual).clamp(1, MAX_LANES)],
        };
        Carriageway { speed, lanes: self.without_bus_lanes(lanes) }
    }

    fn lane_count(&self) -> Option<usize> {
        let count = |against| self.tags.count(&self.key("lanes", against));
        count(self.against).or_else(|| {
            let all = self.tags.count("lanes")?;
            let all = all.saturating_sub(self.tags.count("lanes:both_ways").unwrap_or(0));
            Some(match count(!self.against) {
                Some(other) => all.saturating_sub(other),
                None if self.one_way => all,
                None => all / 2,
            })
        })
    }

    fn without_bus_lanes(&self, mut lanes: Vec<Arrows>) -> Vec<Arrows> {
        let listed = ["bus:lanes", "psv:lanes"].into_iter().find_map(|key| self.own(key));
        let listed: Vec<&str> = listed.iter().flat_map(|all| all.split('|')).collect();
        if listed.len() == lanes.len() && listed.iter().any(|&lane| lane != "designated") {
            let open = lanes.into_iter().zip(listed).filter(|lane| lane.1 != "designated");
            return open.map(|lane| lane.0).collect();
        }
        // A number does not say which lanes they are, so painted arrows could not be matched.
        let number =
            ["lanes:bus", "lanes:psv"].into_iter().find_map(|key| self.own(key)?.parse().ok());
        if lanes.iter().all(|&lane| lane == Arrows::default()) {
            lanes.truncate(lanes.len().saturating_sub(number.unwrap_or(0)).max(1));
        }
        lanes
    }
}

/// km/h from `50`, `30 mph`, `DE:urban` and the like.
fn speed_limit(text: &str) -> Option<f64> {
    let text = text.split(';').next()?.trim();
    let (number, factor) = match text.strip_suffix("mph") {
        Some(number) => (number, 1.609_344),
        None => (text.trim_end_matches(['k', 'm', '/', 'p', 'h']), 1.0),
    };
    let speed = match text.rsplit(':').next()? {
        "none" => 130.0,
        "walk" | "living_street" => 7.0,
        "urban" => 50.0,
        "rural" => 90.0,
        "nsl_single" => 96.6,
        "nsl_dual" => 112.7,
        _ => number.rsplit([':', 'e']).next()?.trim().parse::<f64>().ok()? * factor,
    };
    (1.0..=300.0).contains(&speed).then_some(speed)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SignKind {
    GiveWay,
    /// A stop sign on a junction's own node that binds the minor road alone.
    MinorStop,
    Stop,
    Signal,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sign {
    pub kind: SignKind,
    /// Whether it faces traffic against the way, if the tags say.
    pub against: Option<bool>,
}

impl Sign {
    pub fn of(tags: Tags<'_>) -> Option<Sign> {
        let kind = match (tags.get("highway")?, tags.first(["traffic_signals", "stop"])) {
            ("traffic_signals", Some("ramp_meter" | "emergency" | "blinker")) => return None,
            ("traffic_signals", _) => SignKind::Signal,
            ("stop", Some("minor")) => SignKind::MinorStop,
            ("stop", _) => SignKind::Stop,
            ("give_way", _) => SignKind::GiveWay,
            _ => return None,
        };
        let against = match tags.first(["traffic_signals:direction", "direction"]) {
            Some("forward") => Some(false),
            Some("backward") => Some(true),
            _ => None,
        };
        Some(Sign { kind, against })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lanes(more: &[(&str, &str)]) -> Option<[usize; 2]> {
        let road = Road::of(Tags(&[more, &[("highway", "secondary")]].concat()), false)?;
        Some(road.carriageways.map(|side| side.map_or(0, |side| side.lanes.len())))
    }

    #[test]
    fn lanes_are_shared_between_the_directions_that_are_open() {
        assert_eq!(lanes(&[]), Some([1, 1]));
        assert_eq!(lanes(&[("lanes", "5"), ("lanes:both_ways", "1")]), Some([2, 2]));
        assert_eq!(lanes(&[("lanes", "3"), ("lanes:backward", "1")]), Some([2, 1]));
        assert_eq!(lanes(&[("lanes", "3"), ("oneway", "-1")]), Some([0, 3]));
        assert_eq!(lanes(&[("oneway", "yes"), ("lanes", "3"), ("lanes:psv", "1")]), Some([2, 0]));
        assert_eq!(lanes(&[("junction", "roundabout"), ("lanes", "1e9")]), Some([1, 0]));
        assert_eq!(lanes(&[("access", "private")]), None);
        assert_eq!(lanes(&[("access", "no"), ("motorcar", "yes")]), Some([1, 1]));
    }

    #[test]
    fn speed_limits_are_km_an_hour() {
        for text in ["50", "50 km/h", "DE:urban", "50;30", "DE:zone50", "DE:zone:50"] {
            assert_eq!(speed_limit(text), Some(50.0), "{text}");
        }
        assert_eq!(speed_limit("25 mph"), Some(40.233_6));
        for text in ["signals", "0", "-30", "NaN", ""] {
            assert_eq!(speed_limit(text), None, "{text}");
        }
    }
}
