//! How closely vehicles follow each other on a link.

use wardrop_network::{Link, Model, Time};

use crate::lane::{CENTIMETRES, MILLISECONDS, Occupant};

/// A headway in ticks is linear in the vehicle's length and reaction time: L/V + T.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spacing {
    pub per_centimetre: f32,
    pub per_millisecond: f32,
}

impl Spacing {
    /// A link's capacity scales T. Where that would leave almost none, it scales L/V too.
    pub fn on(link: &Link, model: &Model) -> Spacing {
        if link.is_connector() {
            return Spacing::default();
        }
        let class = &model.settings.classes[0];
        let (passing, headway) = (class.passing_time(link.free_speed), link.usual_headway(class));
        let reacting = (headway - passing).max(0.05 * headway).min(headway);
        let squeeze = if passing > 0.0 { (headway - reacting) / passing } else { 1.0 };
        let ticks = f64::from(Time::TICKS_PER_SECOND);
        Spacing {
            per_centimetre: (squeeze / link.free_speed * ticks / CENTIMETRES) as f32,
            per_millisecond: (reacting / class.reaction_time * ticks / MILLISECONDS) as f32,
        }
    }

    #[inline]
    pub fn headway(self, occupant: &Occupant) -> Time {
        let ticks = f32::from(occupant.centimetres) * self.per_centimetre
            + f32::from(occupant.reaction_milliseconds) * self.per_millisecond;
        Time((ticks + 0.5) as u32)
    }

    /// Seconds, for a vehicle of the first class that can drive at the link's speed.
    pub fn usual_headway(self, model: &Model) -> f64 {
        let class = &model.settings.classes[0];
        let ticks = class.length * CENTIMETRES * f64::from(self.per_centimetre)
            + class.reaction_time * MILLISECONDS * f64::from(self.per_millisecond);
        ticks / f64::from(Time::TICKS_PER_SECOND)
    }
}
