//! SUMO's default driver in our terms. These figures hold for every import; `docs/sumo.md` says
//! where each comes from.

use wardrop_network::settings::JunctionSettings;

/// A queue leaves the stop line at this many seconds a vehicle more than SUMO's `tau` gives.
pub const REACTION_OVER_TAU: f64 = 0.33;

/// The speed driven on an open road. SUMO's drivers dawdle below the limit, and those who would
/// go faster catch up with those who go slower.
pub fn free_speed(limit: f64) -> f64 {
    0.89 * limit
}

/// Whether a driver follows by Krauss's model, and on average wishes to go within a tenth of the
/// limit, which is SUMO's own spread. The factor is a number, or as `normc(mean,…)`.
pub fn is_usual(model: Option<&str>, speed_factor: Option<&str>) -> bool {
    let mean = |text: &str| text.rsplit('(').next()?.split([',', ')']).next()?.trim().parse().ok();
    model.is_none_or(|model| model.contains("Krauss"))
        && speed_factor.is_none_or(|text| mean(text).is_some_and(|m: f64| (0.9..=1.1).contains(&m)))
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
    [gap.minor_right, gap.minor_through, gap.minor_left] = [5.0; 3];
    [follow_up.minor_right, follow_up.minor_through, follow_up.minor_left] = [2.4; 3];
    settings
}
