//! A queue in a buffer whose size is a power of two. Unlike `VecDeque`, it can say where a free
//! place is, for a prefetch, and finds a place without a branch.

use std::ops::{Index, IndexMut};

use wardrop_network::prefetch;

const FEWEST_PLACES: usize = 2;

#[derive(Clone, Debug)]
pub struct Ring<T> {
    /// Never empty.
    places: Box<[T]>,
    front: u32,
    len: u32,
}

impl<T: Copy + Default> Ring<T> {
    pub fn new() -> Self {
        Ring { places: Box::new([T::default(); FEWEST_PLACES]), front: 0, len: 0 }
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    /// The items that it has ever taken, since it last grew.
    pub fn pushes(&self) -> u32 {
        self.front.wrapping_add(self.len)
    }

    pub fn clear(&mut self) {
        (self.front, self.len) = (0, 0);
    }

    #[inline(always)]
    pub fn push_back(&mut self, item: T) {
        let end = self.len;
        if end as usize == self.places.len() {
            self.grow();
        }
        self[end] = item;
        self.len += 1;
        prefetch(&self[end + 2]);
    }

    #[inline]
    pub fn pop_front(&mut self) {
        (self.front, self.len) = (self.front.wrapping_add(1), self.len - 1);
    }

    #[inline]
    fn index_of(&self, position: u32) -> usize {
        self.front.wrapping_add(position) as usize & (self.places.len() - 1)
    }

    #[cold]
    fn grow(&mut self) {
        let mut places = Vec::with_capacity(2 * self.places.len());
        places.extend((0..self.len).map(|position| self[position]));
        places.resize(2 * self.places.len(), T::default());
        (self.places, self.front) = (places.into(), 0);
    }
}

/// A position past the end gives the place that it would take, with whatever was there before.
impl<T: Copy + Default> Index<u32> for Ring<T> {
    type Output = T;
    #[inline]
    fn index(&self, position: u32) -> &T {
        // SAFETY: the index is masked by the last one, and there is a last one.
        unsafe { self.places.get_unchecked(self.index_of(position)) }
    }
}

impl<T: Copy + Default> IndexMut<u32> for Ring<T> {
    #[inline]
    fn index_mut(&mut self, position: u32) -> &mut T {
        let index = self.index_of(position);
        // SAFETY: as for `index`.
        unsafe { self.places.get_unchecked_mut(index) }
    }
}
