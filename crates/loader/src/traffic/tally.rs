//! What a driver at the start of a stretch knows of each of its lanes, over however many links.
//! The start learns of those who leave the far end between windows, as that of a long lane does.

use wardrop_network::Time;

use super::state::{Crossing, Day, Traffic};
use crate::ids::{LaneId, MarkId};
use crate::lane::{Occupant, Span};
use crate::layout::Hop;

/// The weight of a vehicle whose turn is free. Whole numbers keep the sums exact.
const FREE_TURN: f32 = 16.0;

impl Day<'_> {
    /// What a vehicle on a hop, whose link ends at `mark`, adds to its lane's load.
    pub fn weight(&self, hop: &Hop, mark: MarkId) -> u32 {
        let weighs = self.layout.sections[hop.section].stretch.weighs;
        let own = || self.layout.approaches[self.last_of_road(hop, mark).0.turn].queue_weight;
        (FREE_TURN * if weighs { own() } else { 1.0 }) as u32
    }

    /// The driver's hop on the last link of the road, and the mark at which that ends.
    #[inline]
    pub(super) fn last_of_road<'h>(&'h self, hop: &'h Hop, mark: MarkId) -> (&'h Hop, MarkId) {
        match self.layout.places[hop.link].links_after {
            0 => (hop, mark),
            links => {
                let last = self.marks.hop(MarkId(mark.0 + links - 1));
                (self.layout.hop(last.expect("no trip ends within a road")), MarkId(mark.0 + links))
            }
        }
    }

    /// When a driver who enters the hop `now` would leave its stretch.
    pub(super) fn unhindered(&self, hop: &Hop, driver: &Occupant, now: Time) -> Time {
        let (section, free_speed) =
            (&self.layout.sections[hop.section], self.free_speeds[hop.link]);
        let speed = free_speed.min(self.top_speeds[self.vehicles.all[driver.vehicle].class]);
        let beyond_free_time =
            f64::from(section.stretch.metres_left) / speed - f64::from(section.metres) / free_speed;
        now + hop.free_time + Time::from_seconds(beyond_free_time.max(0.0))
    }
}

impl Traffic {
    /// The vehicles in a lane of the hop's stretch, each counted against the `driver` who is about
    /// to enter it.
    #[inline]
    pub(super) fn ahead_of(
        &self,
        day: &Day<'_>,
        driver: &Occupant,
        hop: &Hop,
        lane: LaneId,
    ) -> u32 {
        if !day.layout.sections[hop.section].stretch.is_tallied {
            return self.entrances[lane].vehicles;
        }
        let own = day.weight(hop, day.layout.hop(driver.hop).mark_after(driver.mark));
        (self.tallies[lane].load + own / 2) / own
    }

    #[inline(never)]
    pub(super) fn tally_entry(
        &mut self,
        day: &Day<'_>,
        hop: &Hop,
        lane: LaneId,
        driver: &Occupant,
    ) {
        let stretch = &day.layout.sections[hop.section].stretch;
        if !stretch.is_tallied || stretch.follows_seam {
            return;
        }
        let tally = &mut self.tallies[lane];
        tally.load += day.weight(hop, driver.mark);
        if stretch.passes {
            let alone = day.unhindered(hop, driver, driver.entered);
            tally.filed_in = tally.filed_in.max(driver.entered) + driver.headway;
            tally.cleared = tally.cleared.max(alone) + driver.headway;
        }
    }

    #[inline(never)]
    pub(super) fn tally_exit(&mut self, day: &Day<'_>, hop: &Hop, own: LaneId) {
        let (layout, section) = (day.layout, &day.layout.sections[hop.section]);
        if !section.stretch.is_tallied || hop.ends_in_seam {
            return;
        }
        let weight = day.weight(hop, self.lanes[own].first().mark);
        match (section.start_of_stretch, self.lanes[own].span) {
            (None, Span::Short) => return self.tallies[own].load -= weight,
            // Both its ends are this region's, which spares looking them up.
            (None, Span::Long) => return self.discharged.push((own, weight)),
            _ => {}
        }
        let lane = layout.start_of_stretch(hop, own);
        match self.own.contains(&layout.ends_of(lane).entrance) {
            true => self.discharged.push((lane, weight)),
            false => self.crossings.push(Crossing::Discharged { lane, weight }),
        }
    }
}
