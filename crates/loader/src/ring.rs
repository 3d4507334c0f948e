//! A queue in a buffer whose size is a power of two. Unlike `VecDeque`, it can say where a free
//! place is, for a prefetch, and finds a place without a branch.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug)]
pub struct Ring<T> {
    places: Box<[T]>,
    front: u32,
    len: u32,
}

impl<T> Default for Ring<T> {
    fn default() -> Self {
        Ring { places: Box::new([]), front: 0, len: 0 }
    }
}

impl<T: Copy> Ring<T> {
    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    pub fn clear(&mut self) {
        (self.front, self.len) = (0, 0);
    }

    #[inline(always)]
    pub fn push_back(&mut self, item: T) {
        if self.len as usize == self.places.len() {
            self.grow(item);
        }
        self.places[self.index_of(self.len)] = item;
        self.len += 1;
    }

    #[inline]
    pub fn pop_front(&mut self) {
        (self.front, self.len) = (self.front.wrapping_add(1), self.len - 1);
    }

    /// Where a position is or would be.
    #[inline]
    pub fn place(&self, position: u32) -> *const T {
        self.places.as_ptr().wrapping_add(self.index_of(position))
    }

    #[inline]
    fn index_of(&self, position: u32) -> usize {
        self.front.wrapping_add(position) as usize & self.places.len().wrapping_sub(1)
    }

    #[cold]
    fn grow(&mut self, filler: T) {
        let mut places: Vec<T> = (0..self.len).map(|position| self[position]).collect();
        places.resize((2 * places.len()).max(4), filler);
        (self.places, self.front) = (places.into(), 0);
    }
}

impl<T: Copy> Index<u32> for Ring<T> {
    type Output = T;
    #[inline]
    fn index(&self, position: u32) -> &T {
        debug_assert!(position < self.len);
        &self.places[self.index_of(position)]
    }
}

impl<T: Copy> IndexMut<u32> for Ring<T> {
    #[inline]
    fn index_mut(&mut self, position: u32) -> &mut T {
        debug_assert!(position < self.len);
        &mut self.places[self.index_of(position)]
    }
}
