//! Dense ids, which index the vector that holds their items, and small sets of them.

use serde::{Deserialize, Serialize};

/// Declares ids that index a vector or a slice, each with one more attribute if that is given.
#[macro_export]
macro_rules! dense_ids {
    (all #[$each:meta]; $($(#[$doc:meta])* $name:ident),* $(,)?) => {
        $crate::dense_ids! { $($(#[$doc])* #[$each] $name),* }
    };
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids of a vector with `count` items.
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count).map(Self::new)
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }

        impl<T> std::ops::Index<$name> for [T] {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for [T] {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    )*};
}

dense_ids! {
    all #[derive(Serialize, Deserialize)];
    NodeId,
    LinkId,
    ZoneId,
    ClassId,
    /// A row of `Network::movements`, as the user listed it.
    MovementId,
    /// A way off a link, in `Graph::turns`.
    TurnId,
    /// A traffic light. A turn's has the turn's own position, and those of single lanes follow.
    LightId,
    PathId,
    /// Vehicles are numbered in order of departure.
    VehicleId,
    /// The vehicles that share origin, destination, class and departure interval.
    GroupId,
    /// A row of `Demand::trips`.
    TripId,
}

macro_rules! bit_sets {
    ($($(#[$doc:meta])* $name:ident($bits:ty)),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub struct $name(pub $bits);

        impl $name {
            pub const CAPACITY: usize = <$bits>::BITS as usize;

            /// The members `0..count`.
            pub fn first(count: usize) -> Self {
                (0..count).collect()
            }

            #[inline]
            pub fn contains(self, member: usize) -> bool {
                self.0 >> member & 1 == 1
            }

            #[inline]
            pub fn is_empty(self) -> bool {
                self.0 == 0
            }

            #[inline]
            pub fn len(self) -> usize {
                self.0.count_ones() as usize
            }

            #[inline]
            pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
                let mut rest = self.0;
                std::iter::from_fn(move || {
                    let member = (rest != 0).then(|| rest.trailing_zeros() as usize);
                    rest &= rest.wrapping_sub(1);
                    member
                })
            }
        }

        impl FromIterator<usize> for $name {
            fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
                Self(members.into_iter().fold(0, |bits, member| bits | 1 << member))
            }
        }

        impl std::ops::BitAnd for $name {
            type Output = Self;
            #[inline]
            fn bitand(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }
        }

        impl std::ops::BitOr for $name {
            type Output = Self;
            #[inline]
            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }
    )*};
}

bit_sets! {
    /// Positions in `Link::lanes`.
    LaneSet(u32),
    /// Positions in `Settings::classes`.
    ClassSet(u128),
}
