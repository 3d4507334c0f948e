//! Numbers sections, lanes and streams anew, so that those of one region lie together.

use wardrop_network::Graph;

use super::hops::Hop;
use super::tables::{Clusters, Layout};
use crate::ids::{LaneId, SectionId, StreamId};

impl Layout {
    /// In the order of the clusters at the sections' heads.
    pub fn renumber(&mut self, graph: &Graph, clusters: Clusters) {
        let mut order: Vec<SectionId> = SectionId::all(self.sections.len()).collect();
        order.sort_by_key(|&section| clusters.ends[section].head);
        let ends = order.iter().map(|&section| clusters.ends[section]).collect();
        self.clusters = Clusters { ends, ..clusters };

        let mut hops = vec![0; order.len()];
        self.hops.iter().for_each(|hop| hops[hop.section] += 1);
        let mut new_ids = vec![SectionId::default(); order.len()];
        let (old, mut streams) = (std::mem::take(&mut self.sections), 0);
        self.section_of.clear();
        for (new, &section) in SectionId::all(order.len()).zip(&order) {
            let own = self.sections.push_mut(old[section]);
            (own.first_lane, own.first_stream) =
                (LaneId::new(self.section_of.len()), StreamId(streams));
            self.section_of.resize(self.section_of.len() + usize::from(own.lane_count), new);
            new_ids[section] = new;
            streams += std::mem::take(&mut hops[section]);
        }
        for hop in &mut self.hops {
            let section = &self.sections[new_ids[hop.section]];
            hop.stream = StreamId(section.first_stream.0 + hops[hop.section]);
            hops[hop.section] += 1;
            (hop.section, hop.first_lane) = (new_ids[hop.section], section.first_lane);
        }
        self.find_starts_of_stretches(graph);
    }

    fn find_starts_of_stretches(&mut self, graph: &Graph) {
        let Layout { hops, sections, .. } = self;
        let across_seam = |hop: &Hop| {
            let link = graph.turns[hop.turn].to.filter(|_| hop.ends_in_seam)?;
            Some(&hops[graph.turns_from(link).next()?])
        };
        for first in hops.iter() {
            if !sections[first.section].stretch.follows_seam {
                for later in std::iter::successors(across_seam(first), |hop| across_seam(hop)) {
                    sections[later.section].start_of_stretch = Some(first.first_lane);
                }
            }
        }
    }
}
