//! A planner compares two schemes, so what has no effect on the road must have none on the result.

use wardrop_costs::Outcome;
use wardrop_kit::{Folder, HOUR, Traffic};
use wardrop_network::{LinkId, Model};

use crate::corridor::close;

/// Links that no one took in any iteration: the arena keeps every path that was ever assigned.
fn unused_links(outcome: &Outcome) -> Vec<LinkId> {
    let mut used = vec![false; outcome.graph.link_count()];
    outcome.graph.links_of(outcome.itineraries.paths.arena()).for_each(|link| used[link] = true);
    LinkId::all(used.len()).filter(|&link| !used[link]).collect()
}

/// Changes each of a few unused links in turn, and expects every time of every vehicle to stay.
fn assert_changes_nothing(change: impl Fn(&mut Model, LinkId)) {
    let Some(folder) = Folder::friedrichshain() else { return };
    let mut model = folder.model();
    model.settings.assignment.max_iterations = 8;
    let Traffic { model, outcome: before } = Traffic::assign(model);
    let mut unused = unused_links(&before);
    unused.retain(|&link| !model.network.links[link].is_connector());
    assert!(unused.len() >= 4);
    for &link in unused.iter().step_by(unused.len() / 4) {
        let mut changed = model.clone();
        change(&mut changed, link);
        let after = Traffic::assign(changed).outcome;
        let same = before.loading.trajectories.marks == after.loading.trajectories.marks;
        let id = &model.network.links[link].id;
        assert!(same, "link {id}: {:?} became {:?}", before.last(), after.last());
    }
}

#[test]
fn closing_an_unused_link_changes_nothing() {
    assert_changes_nothing(|model, link| {
        let id = model.network.links[link].id.clone();
        close(model, &id, 0.0..24.0 * HOUR);
    });
}

#[test]
fn removing_an_unused_link_changes_nothing() {
    // This also renumbers the links after it.
    assert_changes_nothing(|model, link| drop(model.network.links.remove(link.index())));
}
