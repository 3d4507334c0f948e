//! One cost for each path and group, which the path gap and the flow rules work on.

use rayon::prelude::*;
use wardrop_costs::{BestPaths, Found, GroupCosts, priced_members};
use wardrop_network::{Group, Itineraries, TurnId, Vehicle, VehicleId, Vehicles};

/// Fills in `best.groups` and each vehicle's `group_cost`.
pub fn price(
    vehicles: &Vehicles,
    itineraries: &Itineraries,
    best: &mut BestPaths,
    cost_of: impl Fn(&[TurnId], &Vehicle) -> f32 + Sync,
) {
    let price_groups = |groups: &[Group]| {
        let (mut group_costs, mut member_costs) = (Vec::new(), Vec::new());
        let (mut candidates, mut costs) = (Vec::new(), Vec::new());
        for group in groups {
            let members = vehicles.members(group);
            let own = |id: &VehicleId| Found::InUse(itineraries.chosen[*id]);
            if !best.holds(group.destination) {
                group_costs.push(GroupCosts { least: 0.0, best: own(&members[0]) });
                continue;
            }
            candidates.clear();
            candidates.extend(members.iter().flat_map(|id| [own(id), best.vehicles[*id].best]));
            // Paths in use sort first, and so win ties.
            candidates.sort_unstable();
            candidates.dedup();
            costs.clear();
            costs.extend(candidates.iter().map(|&candidate| {
                let samples = priced_members(members);
                let count = samples.len() as f32;
                let each = samples.map(|id| match best.vehicles[id] {
                    known if own(&id) == candidate => known.cost,
                    known if known.best == candidate => known.least,
                    _ => cost_of(best.turns(candidate, &itineraries.paths), &vehicles.all[id]),
                });
                each.sum::<f32>() / count
            }));
            let cheapest = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            let cheapest = cheapest.expect("a group has a member");
            group_costs.push(GroupCosts { least: costs[cheapest], best: candidates[cheapest] });
            let place = |id| candidates.partition_point(|&candidate| candidate < own(id));
            member_costs.extend(members.iter().map(|id| (*id, costs[place(id)])));
        }
        (group_costs, member_costs)
    };
    let priced: Vec<_> = vehicles.groups.par_chunks(256).map(price_groups).collect();
    for (group_costs, member_costs) in priced {
        best.groups.extend(group_costs);
        member_costs.into_iter().for_each(|(id, cost)| best.vehicles[id].group_cost = cost);
    }
}
