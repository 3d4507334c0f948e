//! What the heads of a traffic light show.

use wardrop_network::{MovementId, Protection};
use wardrop_tables::fault::Fault;

use crate::items::Item;

pub const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub movement: MovementId,
    /// Its place in the light's states.
    pub index: usize,
    pub when_off: Protection,
}

/// A letter for each head.
#[derive(Clone, Debug)]
pub struct Lights(Vec<u8>);

impl Lights {
    pub fn of(phase: &Item) -> Result<Lights, Fault> {
        Ok(Lights(phase.required("state")?.into()))
    }

    pub fn protection(&self, index: usize) -> Option<Protection> {
        match self.0.get(index)? {
            b'G' | b'O' => Some(Protection::Protected),
            b'g' | b'o' => Some(Protection::Permitted),
            b's' => Some(Protection::TurnOnRed),
            _ => None,
        }
    }

    pub fn greens(&self, heads: &[Head]) -> Vec<(MovementId, Protection)> {
        heads
            .iter()
            .filter_map(|head| Some((head.movement, self.protection(head.index)?)))
            .collect()
    }

    pub fn has_amber(&self, heads: &[Head]) -> bool {
        heads.iter().any(|head| matches!(self.0.get(head.index), Some(b'y' | b'Y')))
    }
}

/// The least and the most seconds of a phase. One that has only a least has no upper limit.
pub fn range_of(phase: &Item, duration: f64) -> Result<(f64, f64), Fault> {
    let least = phase.time("minDur")?;
    let most = phase.time("maxDur")?.unwrap_or(if least.is_some() { DAY } else { duration });
    Ok((least.unwrap_or(duration).clamp(0.1, DAY), most.min(DAY)))
}
