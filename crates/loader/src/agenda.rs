//! The pending events. Time passes in windows, within which clusters of junctions do not affect
//! each other. So each cluster keeps its own few events in order, and a calendar says which
//! clusters have any in a window.
//!
//! An event is a number with a slot of its own, at a leaf of its cluster's tournament tree. Of the
//! events of one tick, those from `Agenda::LATE` on come last, and otherwise chance decides.

use wardrop_network::keyed::tie_breaker;
use wardrop_network::{Time, dense_ids, prefetch};

const WINDOW_BITS: u32 = 15;
/// About 3.3 s: most links take longer to drive.
pub const WINDOW: Time = Time(1 << WINDOW_BITS);
/// The windows of the calendar. A cluster with nothing so soon is entered in the last of them.
const PAGES: u32 = 32;
const NOTHING: u64 = u64::MAX;

dense_ids! {
    /// Junctions that can affect each other within a window.
    ClusterId,
}

/// Where an event stands on the agenda.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub tree: Tree,
    leaf: u32,
}

/// The events of one cluster.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tree(u32);

pub struct Agenda {
    /// A time above an event. In each tree, node n holds the lesser of nodes 2n and 2n + 1, and
    /// node 0 the cluster's number.
    nodes: Vec<u64>,
    /// By cluster, and then the end of the last.
    trees: Vec<Tree>,
    /// By page, a bit for each cluster.
    calendar: Vec<u64>,
    page_words: usize,
    next_window: u32,
    /// No window from this one on has an entry.
    empty_from: u32,
}

impl Agenda {
    pub const LATE: u32 = 1 << 31;

    /// For events in these clusters, with the slot of each.
    pub fn new(clusters: usize, cluster_of: &[ClusterId]) -> (Agenda, Vec<Slot>) {
        let mut events = vec![0u32; clusters];
        cluster_of.iter().for_each(|&cluster| events[cluster] += 1);
        // Full trees, so that every way up a tree is as long, and its end is foreseen.
        let mut next_leaf: Vec<u32> =
            events.iter().map(|count| count.next_power_of_two()).collect();
        let mut nodes = 0;
        let plant = |leaves: &u32| {
            nodes += 2 * leaves;
            Tree(nodes - 2 * leaves)
        };
        let trees: Vec<Tree> = next_leaf.iter().chain([&0]).map(plant).collect();
        let slot = |&cluster: &ClusterId| {
            next_leaf[cluster] += 1;
            Slot { tree: trees[cluster], leaf: next_leaf[cluster] - 1 }
        };
        let (slots, page_words) = (cluster_of.iter().map(slot).collect(), clusters.div_ceil(64));
        let (nodes, calendar) =
            (vec![NOTHING; nodes as usize], vec![0; PAGES as usize * page_words]);
        let mut agenda =
            Agenda { nodes, trees, calendar, page_words, next_window: 0, empty_from: 0 };
        agenda.clear();
        (agenda, slots)
    }

    /// Drops all events and turns the clock back to zero.
    pub fn clear(&mut self) {
        self.nodes.fill(NOTHING);
        for (cluster, pair) in (0..).zip(self.trees.windows(2)) {
            self.nodes[pair[0].0 as usize] = cluster;
        }
        self.calendar.fill(0);
        (self.next_window, self.empty_from) = (0, 0);
    }

    pub fn is_empty(&self) -> bool {
        self.next_window >= self.empty_from
    }

    /// The start of the window that has not been opened yet.
    pub fn window_start(&self) -> Time {
        Time(self.next_window << WINDOW_BITS)
    }

    /// Lists the clusters that may have events in the next window. Each must be filed again.
    pub fn open_window(&mut self, clusters: &mut Vec<ClusterId>) {
        clusters.clear();
        let page = (self.next_window % PAGES) as usize * self.page_words;
        for (word, bits) in (0..).zip(&mut self.calendar[page..page + self.page_words]) {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                clusters.push(ClusterId(64 * word + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
        self.next_window += 1;
    }

    /// Has the cluster listed for the window of its first event, once its events have been set.
    #[inline]
    pub fn file(&mut self, tree: Tree) {
        let (cluster, due) = (self.nodes[tree.0 as usize], due_of(self.root(tree)));
        let window = (due.0 >> WINDOW_BITS).max(self.next_window).min(self.next_window + PAGES - 1);
        let (page, is_due) = ((window % PAGES) as usize * self.page_words, due != Time::MAX);
        self.calendar[page + cluster as usize / 64] |= u64::from(is_due) << (cluster % 64);
        self.empty_from = self.empty_from.max(u32::from(is_due) * (window + 1));
    }

    #[inline]
    pub fn tree(&self, cluster: ClusterId) -> Tree {
        self.trees[cluster]
    }

    /// An event stays until its slot is set anew.
    #[inline]
    pub fn first_before(&self, tree: Tree, until: Time) -> Option<(Time, u32)> {
        let root = self.root(tree);
        (due_of(root) < until).then_some((due_of(root), event_of(root)))
    }

    pub fn is_set(&self, slot: Slot) -> bool {
        self.leaf(slot) != NOTHING
    }

    /// `None` empties the slot.
    #[inline(always)]
    pub fn set(&mut self, slot: Slot, due: Option<Time>, event: u32) {
        let set = entry(due.unwrap_or_default(), event);
        self.put(slot, std::hint::select_unpredictable(due.is_some(), set, NOTHING));
    }

    /// Sets the slot, unless its event is due sooner already.
    #[inline(always)]
    pub fn bring_forward(&mut self, slot: Slot, due: Time, event: u32) {
        self.put(slot, entry(due, event).min(self.leaf(slot)));
    }

    #[inline]
    fn root(&self, tree: Tree) -> u64 {
        self.nodes[tree.0 as usize + 1]
    }

    #[inline]
    fn leaf(&self, slot: Slot) -> u64 {
        self.nodes[(slot.tree.0 + slot.leaf) as usize]
    }

    #[inline(always)]
    fn put(&mut self, slot: Slot, mut least: u64) {
        let mut node = slot.leaf as usize;
        let tree = &mut self.nodes[slot.tree.0 as usize..][..(node | 1) + 1];
        while node > 1 {
            // SAFETY: the slice ends after the leaf and its sibling, and `node` only falls.
            let sibling = unsafe {
                *tree.get_unchecked_mut(node) = least;
                *tree.get_unchecked(node ^ 1)
            };
            least = std::hint::select_unpredictable(sibling < least, sibling, least);
            node /= 2;
        }
        tree[1] = least;
    }

    /// The way from a slot up its tree.
    #[inline]
    pub(crate) fn prefetch(&self, slot: Slot) {
        let tree = self.nodes.as_ptr().wrapping_add(slot.tree.0 as usize);
        [slot.leaf, slot.leaf / 2, 1].iter().for_each(|&n| prefetch(tree.wrapping_add(n as usize)));
    }

    /// What `preview` will read.
    #[inline]
    pub(crate) fn prefetch_clusters(&self, clusters: &[ClusterId]) {
        for nodes in clusters.iter().filter_map(|&cluster| self.small_tree(cluster)) {
            nodes.iter().step_by(8).chain(nodes.last()).for_each(|node| prefetch(node));
        }
    }

    /// The events that these clusters now have in the open window, as many as fit.
    #[inline]
    pub(crate) fn preview<'e>(
        &self,
        clusters: &[ClusterId],
        events: &'e mut [u32],
    ) -> &'e mut [u32] {
        let (until, mut count) = (u64::from(self.window_start().0) << 32, 0);
        let trees = clusters.iter().filter_map(|&cluster| self.small_tree(cluster));
        for &leaf in trees.flat_map(|nodes| &nodes[nodes.len() / 2..]) {
            events[count] = event_of(leaf);
            count = (count + usize::from(leaf < until)).min(events.len() - 1);
        }
        &mut events[..count]
    }

    /// A large cluster has too many idle slots to look through.
    #[inline]
    fn small_tree(&self, cluster: ClusterId) -> Option<&[u64]> {
        let (start, end) = (self.tree(cluster).0, self.trees[cluster.index() + 1].0);
        (end - start <= 512).then(|| &self.nodes[start as usize..end as usize])
    }
}

/// Of two entries, the lesser comes first.
#[inline(always)]
fn entry(due: Time, event: u32) -> u64 {
    u64::from(due.0) << 32 | u64::from(event ^ tie_breaker(due, Agenda::LATE.ilog2()))
}

#[inline(always)]
fn event_of(entry: u64) -> u32 {
    entry as u32 ^ tie_breaker(due_of(entry), Agenda::LATE.ilog2())
}

#[inline(always)]
fn due_of(entry: u64) -> Time {
    Time((entry >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use wardrop_network::keyed::Key;

    use super::*;

    #[test]
    fn events_come_when_a_sorted_set_says() {
        let cluster_of: Vec<_> = (0..50u32).map(|event| ClusterId(event.isqrt() * 10)).collect();
        let (mut agenda, slots) = Agenda::new(71, &cluster_of);
        let (mut oracle, mut draws, mut clusters) = (BTreeSet::new(), 0.., Vec::new());
        // From the same tick to hours ahead, and in the end never.
        let mut set = |agenda: &mut Agenda, oracle: &mut BTreeSet<_>, now: Time, event: u32| {
            let wait = 2f64.powf(Key::new(draws.next().unwrap()).uniform() * 27.0) - 1.0;
            let due = (now.0 < 1 << 28).then(|| now + Time(wait as u32));
            agenda.set(slots[event as usize], due, event);
            oracle.extend(
                due.map(|due| (due.0 / WINDOW.0, cluster_of[event as usize], entry(due, event))),
            );
        };
        (0..50).for_each(|event| set(&mut agenda, &mut oracle, Time::ZERO, event));
        cluster_of.iter().for_each(|&cluster| agenda.file(agenda.tree(cluster)));
        while !agenda.is_empty() {
            let window = agenda.window_start().0 / WINDOW.0;
            agenda.open_window(&mut clusters);
            for &cluster in &clusters {
                while let Some((now, event)) =
                    agenda.first_before(agenda.tree(cluster), agenda.window_start())
                {
                    assert_eq!(oracle.pop_first(), Some((window, cluster, entry(now, event))));
                    set(&mut agenda, &mut oracle, now, event);
                }
                agenda.file(agenda.tree(cluster));
            }
        }
        assert!(oracle.is_empty());
    }
}
