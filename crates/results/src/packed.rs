//! Long runs of whole numbers, seven bits a byte, so that small ones take little room.

use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Packed(#[serde(with = "serde_bytes")] Vec<u8>);

impl Packed {
    #[inline]
    pub fn push(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        let mut bytes = self.0.iter();
        std::iter::from_fn(move || {
            let mut number = 0;
            for shift in (0..32).step_by(7) {
                let byte = *bytes.next()?;
                number |= u32::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    break;
                }
            }
            Some(number)
        })
    }

    /// For numbers that mostly repeat the one before: each run's length, then its value.
    pub fn runs(numbers: impl IntoIterator<Item = u32>) -> Packed {
        let mut packed = Packed::default();
        packed.push_runs(numbers);
        packed
    }

    pub fn push_runs(&mut self, numbers: impl IntoIterator<Item = u32>) {
        let mut numbers = numbers.into_iter().peekable();
        while let Some(value) = numbers.next() {
            let mut length = 1;
            while length < u32::MAX && numbers.next_if_eq(&value).is_some() {
                length += 1;
            }
            self.push(length);
            self.push(value);
        }
    }

    pub fn append(&mut self, other: Packed) {
        self.0.extend(other.0);
    }

    pub fn joined(parts: Vec<Packed>) -> Packed {
        Packed(parts.into_iter().map(|part| part.0).collect::<Vec<_>>().concat())
    }

    /// The numbers that `runs` was given.
    pub fn expanded(&self) -> impl Iterator<Item = u32> {
        let mut numbers = self.numbers();
        let runs = std::iter::from_fn(move || Some((numbers.next()?, numbers.next()?)));
        runs.flat_map(|(length, value)| std::iter::repeat_n(value, length as usize))
    }
}

impl FromIterator<u32> for Packed {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Packed {
        let mut packed = Packed::default();
        numbers.into_iter().for_each(|number| packed.push(number));
        packed
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn numbers_come_back(numbers in prop::collection::vec(prop_oneof![0..2u32, any::<u32>()], 0..40)) {
            let plain: Packed = numbers.iter().copied().collect();
            prop_assert!(plain.numbers().eq(numbers.iter().copied()));
            prop_assert!(Packed::runs(numbers.iter().copied()).expanded().eq(numbers));
        }
    }
}
