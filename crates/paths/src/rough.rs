//! Good paths, which may not be the best. The search works back from each destination once, and
//! then guides each of its vehicles. It keeps nothing by zone, and since it knows the queues and
//! the tolls its work hardly grows with them.

use rayon::prelude::*;
use wardrop_network::{Time, VehicleId};

use crate::a_star::AStar;
use crate::cost_to_go::CostToGo;
use crate::fleet_search::{Finds, FleetSearch, by_zone};
use crate::mean_costs::MeanCosts;

/// The longest that the departures of one backward search may be apart.
const STRETCH: Time = Time(3 * 3_600 * Time::TICKS_PER_SECOND);
/// The most destinations that a thread takes at once.
const AT_ONCE: usize = 16;

impl FleetSearch<'_> {
    pub fn all_roughly(&self, by_destination: &[VehicleId]) -> Vec<Finds> {
        let (all, mut found) = (&self.vehicles.all, Vec::new());
        let mut rest = by_destination.to_vec();
        while let Some(start) = rest.iter().min().map(|&id| all[id].departure) {
            let end = VehicleId::new(all.partition_point(|own| own.departure < start + STRETCH));
            let ids: Vec<_> = rest.extract_if(.., |id| *id < end).collect();
            let last = ids.iter().max().map_or(start, |&id| all[id].departure);
            let means = MeanCosts::new(self.roads, self.table, start..last + Time(1));
            let tasks = by_zone(self.vehicles, &ids, |vehicle| vehicle.destination);
            let tasks = tasks.collect::<Vec<_>>().into_par_iter().with_max_len(AT_ONCE);
            let links = self.roads.graph.link_count();
            let scratch = || (CostToGo::new(self.roads, &means), AStar::rough(links));
            found.par_extend(tasks.map_init(scratch, |(to_go, a_star), ids| {
                let dearest = ids.iter().map(|&id| self.limit(id)).fold(0.0, f32::max);
                to_go.search(all[ids[0]].destination, dearest);
                // In order of departure they read the same bins of the table.
                let mut ids = ids.to_vec();
                ids.sort_unstable();
                let mut finds = Finds::default();
                self.each(&ids, |id| {
                    self.one_by_a_star(
                        a_star,
                        id,
                        &to_go.leaving_at(all[id].departure),
                        &mut finds,
                    );
                });
                finds
            }));
        }
        found
    }
}
