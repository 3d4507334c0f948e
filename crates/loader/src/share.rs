//! What one region holds of the network: the sections whose heads lie in its clusters, and a copy
//! of each that leads out of it.

use std::ops::{Index, IndexMut, Range};

use wardrop_network::prefetch;

use crate::agenda::ClusterId;
use crate::ids::{LaneId, SectionId, StreamId};
use crate::layout::Layout;

/// Empty by default.
#[derive(Default)]
pub struct Share {
    pub clusters: Range<ClusterId>,
    sections: Range<u32>,
    lanes: Range<u32>,
    streams: Range<u32>,
    outgoing_sections: Vec<u32>,
    outgoing_lanes: Vec<u32>,
}

impl Share {
    pub fn new(layout: &Layout, clusters: Range<ClusterId>) -> Share {
        let ends = &layout.clusters.ends;
        let [first, end] =
            [clusters.start, clusters.end].map(|bound| ends.partition_point(|it| it.head < bound));
        let [(first_lane, first_stream), (end_lane, end_stream)] = [first, end].map(|at| {
            let totals = (layout.section_of.len() as u32, layout.hops.len() as u32);
            layout.sections.get(at).map_or(totals, |it| (it.first_lane.0, it.first_stream.0))
        });
        let leads_out = |&id: &SectionId| {
            clusters.contains(&ends[id].entrance) && !clusters.contains(&ends[id].head)
        };
        let outgoing = SectionId::all(ends.len()).filter(leads_out);
        let lanes = |id: SectionId| {
            let section = &layout.sections[id];
            section.first_lane.0..section.first_lane.0 + u32::from(section.lane_count)
        };
        Share {
            sections: first as u32..end as u32,
            lanes: first_lane..end_lane,
            streams: first_stream..end_stream,
            outgoing_sections: outgoing.clone().map(|id| id.0).collect(),
            outgoing_lanes: outgoing.flat_map(lanes).collect(),
            clusters,
        }
    }

    pub fn by_lane<T>(&self, make: impl FnMut(LaneId) -> T) -> Owned<LaneId, T> {
        Owned::new(&self.lanes, &self.outgoing_lanes, make)
    }

    pub fn by_section<T>(&self, make: impl FnMut(SectionId) -> T) -> Owned<SectionId, T> {
        Owned::new(&self.sections, &self.outgoing_sections, make)
    }

    pub fn by_stream<T>(&self, make: impl FnMut(StreamId) -> T) -> Owned<StreamId, T> {
        Owned::new(&self.streams, &[], make)
    }
}

/// A region's rows of a table, by the ids of the whole network. Asking for another's is a bug.
pub struct Owned<K, T> {
    first: u32,
    inner: Box<[T]>,
    /// In order of id. They are few, and seldom asked for.
    outgoing: Vec<(K, T)>,
}

pub trait Numbered: Copy + Ord {
    fn numbered(number: u32) -> Self;
    fn number(self) -> u32;
}

macro_rules! numbered {
    ($($id:ident),*) => {$(
        impl Numbered for $id {
            fn numbered(number: u32) -> Self {
                $id(number)
            }

            #[inline(always)]
            fn number(self) -> u32 {
                self.0
            }
        }
    )*};
}

numbered!(LaneId, SectionId, StreamId);

impl<K: Numbered, T> Owned<K, T> {
    fn new(inner: &Range<u32>, outgoing: &[u32], mut make: impl FnMut(K) -> T) -> Self {
        Owned {
            first: inner.start,
            inner: inner.clone().map(|id| make(K::numbered(id))).collect(),
            outgoing: outgoing.iter().map(|&id| (K::numbered(id), make(K::numbered(id)))).collect(),
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.inner.iter_mut().chain(self.outgoing.iter_mut().map(|row| &mut row.1))
    }

    pub fn fill(&mut self, value: T)
    where
        T: Clone,
    {
        self.iter_mut().for_each(|row| *row = value.clone());
    }

    /// `None` unless the head of that row is in the region.
    #[inline(always)]
    pub fn inner(&self, id: K) -> Option<&T> {
        self.inner.get(self.place(id))
    }

    /// Any id will do.
    #[inline(always)]
    pub fn prefetch(&self, id: K) {
        prefetch(self.inner.as_ptr().wrapping_add(self.place(id)));
    }

    #[inline(always)]
    fn place(&self, id: K) -> usize {
        id.number().wrapping_sub(self.first) as usize
    }

    #[cold]
    #[inline(never)]
    fn outgoing_place(&self, id: K) -> usize {
        let found = self.outgoing.binary_search_by_key(&id, |row| row.0);
        found.expect("a region touches only its own lanes")
    }
}

impl<K: Numbered, T> Index<K> for Owned<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: K) -> &T {
        self.inner(id).unwrap_or_else(|| &self.outgoing[self.outgoing_place(id)].1)
    }
}

impl<K: Numbered, T> IndexMut<K> for Owned<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: K) -> &mut T {
        let place = self.place(id);
        if place < self.inner.len() {
            return &mut self.inner[place];
        }
        let place = self.outgoing_place(id);
        &mut self.outgoing[place].1
    }
}
