//! Counts on two-way roads that give no direction.

use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model};
use wardrop_tables::fault::Faults;
use wardrop_tables::input::Ids;

use super::finder::REVERSE;
use super::{Comparison, Count, Counts, Detector, geh};

/// The GEH under which a loading meets a count.
const MET: f64 = 5.0;

impl Comparison<'_> {
    /// An error for each such count in the fit, unless its loading shows that it is of the forward
    /// way: that way meets it, both together do not, and the reverse way is no nearer.
    pub fn unsettled_ways(&self, model: &Model, outcome: &Outcome) -> Faults {
        let links = &model.network.links;
        let ids: Ids = links.iter().map(|link| &link.id).collect();
        let doubted = || self.inside().filter(|(count, _)| count.two_way.is_some());
        let reversed = |(count, _): (&Count, f64)| {
            let own = count.detector.links().iter();
            let reverses =
                own.filter_map(|&link| ids.exact(&format!("{}{REVERSE}", links[link].id)));
            let detector = Detector::on_all(reverses.map(LinkId::new).collect(), model)?;
            let detector = Detector { class: count.detector.class, ..detector };
            Some(Count { detector, ..count.clone() })
        };
        let back = Counts::new(&self.counts.file, doubted().filter_map(reversed).collect(), model);
        let mut back: Vec<_> =
            back.all.iter().map(|count| count.line).zip(back.simulated(outcome)).collect();
        back.sort_unstable_by_key(|&(line, _)| line);

        let mut faults = Faults::default();
        for (count, forward) in doubted() {
            let at = back.binary_search_by_key(&count.line, |&(line, _)| line);
            let is_forward = at.is_ok_and(|at| {
                let [forward, reverse, both] = [forward, back[at].1, forward + back[at].1]
                    .map(|simulated| geh(count.vehicles, simulated, self.counts.hours(count)));
                forward < MET && both >= MET && forward <= reverse
            });
            faults.extend(count.two_way.clone().filter(|_| !is_forward));
        }
        faults
    }
}
