//! What a node's tags say: a sign, a signal, a barrier or a dead end.

use super::tags::{Access, CAR, Tags};

/// The values of `barrier` that a car can pass. Any other closes the road, as the wiki has it.
const PASSABLE: &str = "no entrance arch sally_port height_restrictor cattle_grid kerb toll_booth \
                        border_control checkpoint coupure gate lift_gate swing_gate sliding_gate \
                        bump_gate hampshire_gate";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SignKind {
    /// A signal with a crossing, which may be all that it serves.
    Crossing,
    GiveWay,
    /// A stop sign on a junction's own node that binds the minor road alone.
    MinorStop,
    Stop,
    MiniRoundabout,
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
            ("traffic_signals", Some(purpose)) if is_apart_from_junctions(purpose) => return None,
            ("traffic_signals", None) if tags.is("crossing", "traffic_signals") => {
                SignKind::Crossing
            }
            ("traffic_signals", _) => SignKind::Signal,
            ("stop", Some("minor")) => SignKind::MinorStop,
            ("stop", _) => SignKind::Stop,
            ("give_way", _) => SignKind::GiveWay,
            ("mini_roundabout", _) => SignKind::MiniRoundabout,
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

fn is_apart_from_junctions(purpose: &str) -> bool {
    purpose.contains("crossing")
        || purpose.starts_with("blink")
        || ["ramp_meter", "emergency", "continuous_green", "bridge", "tunnel"].contains(&purpose)
}

pub(super) fn stops_cars(tags: Tags<'_>) -> bool {
    let Some(barrier) = tags.get("barrier") else { return false };
    match tags.first(CAR) {
        Some(words) => Access::of(words) == Access::Closed,
        None => {
            !PASSABLE.split_whitespace().any(|passable| passable == barrier)
                || tags.is("locked", "yes")
                || tags.is("kerb", "raised")
        }
    }
}

/// Whether a road that ends here is known to go no further.
pub(super) fn ends_a_road(tags: Tags<'_>) -> bool {
    tags.is("noexit", "yes")
        || tags.is("amenity", "parking_entrance")
        || matches!(tags.get("highway"), Some("turning_circle" | "turning_loop"))
        || stops_cars(tags)
}

/// What holds cars up for times that a map does not give.
pub(super) fn hindrance(tags: Tags<'_>) -> Option<&'static str> {
    let is_signal = tags.is("highway", "traffic_signals");
    if tags.is("railway", "level_crossing") {
        Some("level crossings")
    } else if tags.is("barrier", "toll_booth") || tags.is("barrier", "border_control") {
        Some("toll booths and border posts")
    } else if tags.get("traffic_calming").is_some_and(|kind| !["no", "island"].contains(&kind)) {
        Some("humps and other traffic calming")
    } else if tags.is("crossing", "traffic_signals") || is_signal && Sign::of(tags).is_none() {
        Some("the timings of crossings and ramp meters")
    } else {
        None
    }
}
