//! Random draws that depend on a key alone, never on a thread or on the order of work.

use crate::Time;

/// A seed refined by whatever identifies the draw: `Key::new(seed).with(vehicle).uniform()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub u64);

/// Adding it again and again fills the unit interval most evenly.
pub const GOLDEN_STEP: f64 = 0.618_033_988_749_894_9;

impl Key {
    #[inline]
    pub fn new(seed: u64) -> Key {
        Key(0).with(seed)
    }

    /// Mixes with the SplitMix64 finaliser (Steele, Lea and Flood, 2014).
    #[inline]
    #[must_use]
    pub fn with(self, part: u64) -> Key {
        let mut z = (self.0 ^ part).wrapping_add(0x9e37_79b9_7f4a_7c15);
        z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Key(z ^ z >> 31)
    }

    #[must_use]
    pub fn with_text(self, text: &str) -> Key {
        text.bytes().fold(self.with(text.len() as u64), |key, byte| key.with(byte.into()))
    }

    /// In `0..1`.
    #[inline]
    pub fn uniform(self) -> f64 {
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Mean 0 and deviation 1, bounded by ±3.5. A sum of four uniforms, because `ln` and `cos`
    /// differ between platforms.
    pub fn bell(self) -> f64 {
        let sum: f64 = (0..4).map(|draw| self.with(draw).uniform()).sum();
        (sum - 2.0) * 3f64.sqrt()
    }
}

/// Bits to flip in the numbers of the events of one moment before they are put in order, so that
/// none is always first: all or none, since then it does not matter how far apart the numbers are.
#[inline(always)]
pub fn tie_breaker(time: Time, bits: u32) -> u32 {
    let mixed = u64::from(time.0).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let toss = (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9).cast_signed() >> 63;
    toss as u32 >> (u32::BITS - bits)
}
