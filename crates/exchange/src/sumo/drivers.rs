//! SUMO's default driver in our terms. These figures hold for every import; `docs/sumo.md` says
//! where each comes from.

use wardrop_network::settings::JunctionSettings;
use wardrop_network::{Movement, TurnControl};

use super::xml::is_true;
use crate::items::Item;

/// A queue leaves the stop line at this many seconds a vehicle more than SUMO's `tau` gives.
pub const REACTION_OVER_TAU: f64 = 0.33;

/// Seconds between two vehicles of a stream that a driver needs to cross it, and to join it.
const GAP_TO_CROSS: f64 = 5.6;
const GAP_TO_JOIN: f64 = 9.0;

/// A driver must be through the junction before the next vehicle comes, so a wide one takes longer
/// gaps. `None` where the settings hold.
pub fn critical_gap(turn: &Movement, all: &[Movement]) -> Option<f64> {
    let foes = turn.yields_to.as_ref().filter(|foes| !foes.is_empty())?;
    let joins = foes.iter().all(|&foe| all[foe].to == turn.to);
    let (at_a_point, usual) = if joins { (6.0, GAP_TO_JOIN) } else { (4.0, GAP_TO_CROSS) };
    let gap = (10.0 * (at_a_point + turn.length / 8.0).min(60.0)).round() / 10.0;
    let gives_way = matches!(turn.control, Some(TurnControl::Yield | TurnControl::Stop));
    (gives_way && turn.waiting_places.is_none() && gap > usual).then_some(gap)
}

/// The speed driven on an open road. SUMO's drivers dawdle below the limit, and those who would
/// go faster catch up with those who go slower.
pub fn free_speed(limit: f64) -> f64 {
    0.89 * limit
}

/// The mean speed of a driver who aims at `speed`. Each second takes off up to `sigma`, which is
/// 0.5, of an acceleration of 2.6 m/s², or of the speed if that is less.
pub fn dawdling_below(speed: f64) -> f64 {
    speed - 0.25 * speed.min(2.6)
}

/// Whether a device changes how or where its vehicle drives. The others only record, or reroute.
pub fn takes_the_wheel(device: &str) -> bool {
    ["bluelight", "driverstate", "fcd-replay", "glosa", "stationfinder", "toc"].contains(&device)
}

/// Of a vehicle or a type.
pub fn has_driving_device(item: &Item) -> bool {
    item.children("param").filter(|param| param.text("value").is_some_and(is_true)).any(|param| {
        let device =
            param.text("key").and_then(|k| k.strip_prefix("has.")?.strip_suffix(".device"));
        device.is_some_and(takes_the_wheel)
    })
}

/// Whether a driver follows by Krauss's model, and on average wishes to go within a tenth of the
/// limit, which is SUMO's own spread. The factor is a number, or as `normc(mean,…)`.
pub fn is_usual(model: Option<&str>, speed_factor: Option<&str>) -> bool {
    let mean = |text: &str| text.rsplit('(').next()?.split([',', ')']).next()?.trim().parse().ok();
    model.is_none_or(|model| model.contains("Krauss"))
        && speed_factor.is_none_or(|text| mean(text).is_some_and(|m: f64| (0.9..=1.1).contains(&m)))
}

/// A single driver's own factor is one draw, so it may lie three times as far from the limit.
pub fn is_usual_vehicle(vehicle: &Item) -> bool {
    let factor = vehicle.text("speedFactor");
    let is_a_draw = |text: &str| text.parse().is_ok_and(|own: f64| (0.7..=1.3).contains(&own));
    !has_driving_device(vehicle)
        && (is_usual(None, factor) || vehicle.name() != "flow" && factor.is_some_and(is_a_draw))
}

pub fn junction_settings(left_hand_traffic: bool) -> JunctionSettings {
    let mut settings = JunctionSettings::default();
    settings.left_hand_traffic = left_hand_traffic;
    settings.start_up_lost_time = 2.0;
    settings.amber_used = 1.0;
    settings.skip_idle_phases = false;
    settings.acceleration = 2.0;
    settings.deceleration = 4.5;
    settings.give_way_speed = Some(18.0);
    let (gap, follow_up) = (&mut settings.critical_gap, &mut settings.follow_up);
    [gap.major_left, gap.minor_through, gap.minor_left, gap.minor_right] = [GAP_TO_CROSS; 4];
    [follow_up.major_left, follow_up.minor_through, follow_up.minor_left] = [2.55; 3];
    (follow_up.minor_right, gap.permitted) = (2.6, 6.0);
    settings.joining_gap = Some(GAP_TO_JOIN);
    settings.waiting_places = 0;
    settings
}
