//! Help for the processor: it waits on memory, and cannot foresee what traffic will do. Nothing
//! here changes a result.

use std::hint::select_unpredictable;

use wardrop_network::prefetch;

/// The index may be past the end.
#[inline(always)]
pub fn prefetch_item<T>(items: &[T], index: usize) {
    prefetch(items.as_ptr().wrapping_add(index));
}

/// Without a branch.
#[inline(always)]
pub fn push_if<T>(items: &mut Vec<T>, condition: bool, item: T) {
    items.push(item);
    items.truncate(items.len() - usize::from(!condition));
}

/// The least of some pairs of numbers, found without a branch.
#[derive(Clone, Copy)]
pub struct Least(u64);

impl Least {
    pub const EMPTY: Least = Least(u64::MAX);

    #[inline(always)]
    pub fn offer_if(&mut self, condition: bool, first: u32, second: u32) {
        let pair = u64::from(first) << 32 | u64::from(second);
        self.0 = select_unpredictable(condition & (pair < self.0), pair, self.0);
    }

    #[inline(always)]
    pub fn get(self) -> Option<(u32, u32)> {
        (self.0 != Least::EMPTY.0).then_some(((self.0 >> 32) as u32, self.0 as u32))
    }
}
