//! The lanes that cars may use in one direction. `lanes` counts bus lanes and no cycle lanes; a
//! list by lane, such as `turn:lanes`, has an entry for both.

use super::lanes::Arrows;
use super::tags::{Access, CAR, Tags};

/// In one direction; more are a mapper's slip.
const MAX_LANES: usize = 16;

/// One direction of a way.
#[derive(Clone, Copy)]
pub(super) struct Direction<'a> {
    pub tags: Tags<'a>,
    pub against: bool,
    pub one_way: bool,
    pub left_hand: bool,
}

impl<'a> Direction<'a> {
    /// From the left; none if all are reserved. `usual` holds where the tags give no number.
    pub fn car_lanes(self, usual: usize) -> Vec<Arrows> {
        let mut painted: Vec<Arrows> = self.list("turn").into_iter().map(Arrows::of).collect();
        let open = self.open_lanes();
        let count = match open.is_empty() {
            true => self.count(),
            false => Some(open.iter().filter(|&&open| open).count()),
        };
        if painted.is_empty() {
            return vec![Arrows::default(); count.unwrap_or(usual).min(MAX_LANES)];
        } else if painted.len() == open.len() {
            return painted.into_iter().zip(open).filter(|own| own.1).map(|own| own.0).collect();
        }
        // Nothing says which lanes are the buses', so they are those at the kerb.
        let cars = painted.len().saturating_sub(self.bus_lanes()).max(count.unwrap_or(1));
        let reserved = painted.len().saturating_sub(cars);
        painted.drain(if self.left_hand {
            0..reserved
        } else {
            cars.min(painted.len())..painted.len()
        });
        painted
    }

    fn opposite(self) -> Direction<'a> {
        Direction { against: !self.against, one_way: false, ..self }
    }

    /// The entries of `subject:lanes`.
    fn list(self, subject: &str) -> Vec<&'a str> {
        let key = format!("{subject}:lanes");
        let plain = || self.tags.get(&key).filter(|_| self.one_way);
        let list = self.tags.directed(&key, self.against).or_else(plain);
        let entries: Vec<_> = list.iter().flat_map(|all| all.split('|')).map(str::trim).collect();
        if entries.len() <= MAX_LANES { entries } else { Vec::new() }
    }

    /// Whether cars may use each lane. Empty unless a list closes some.
    fn open_lanes(self) -> Vec<bool> {
        let access = CAR.map(|key| self.list(key));
        let [bus, psv, taxi, bicycle] = ["bus", "psv", "taxi", "bicycle"].map(|key| self.list(key));
        // A list that is no longer than the road is wide has no lane for bicycles alone.
        let has_cycle_lane = self.all_lanes().is_none_or(|all| bicycle.len() > all);
        let reserved = [bus, psv, taxi, if has_cycle_lane { bicycle } else { Vec::new() }];
        let width = access.iter().chain(&reserved).map(Vec::len).max().unwrap_or(0);
        let is_open = |lane: usize| {
            let entry = |list: &Vec<&'a str>| {
                list.get(lane).copied().filter(|word| list.len() == width && !word.is_empty())
            };
            let admits = |word| Access::of(word) != Access::Closed;
            let (for_motors, for_all) = access.split_at(2);
            for_motors.iter().find_map(entry).map(admits).unwrap_or_else(|| {
                for_all.iter().find_map(entry).is_none_or(admits)
                    && reserved.iter().all(|list| entry(list) != Some("designated"))
            })
        };
        Some((0..width).map(is_open).collect::<Vec<_>>())
            .filter(|open| open.contains(&false))
            .unwrap_or_default()
    }

    /// Those of this direction, if the tags say, bus lanes included.
    fn all_lanes(self) -> Option<usize> {
        let own = |side: Direction<'_>| number(side.tags.directed("lanes", side.against));
        own(self).or_else(|| match own(self.opposite()) {
            Some(other) => Some(self.both_directions()?.saturating_sub(other).max(1)),
            None if self.one_way => {
                let contraflow = self.opposite().own_bus_lanes().unwrap_or(self.contraflow());
                Some(self.both_directions()?.saturating_sub(contraflow).max(1))
            }
            None => None,
        })
    }

    fn both_directions(self) -> Option<usize> {
        let middle = number(self.tags.get("lanes:both_ways")).unwrap_or(0);
        Some(number(self.tags.get("lanes"))?.saturating_sub(middle))
    }

    fn count(self) -> Option<usize> {
        let (own, other) = (self.bus_lanes(), self.opposite().bus_lanes());
        if let Some(all) = self.all_lanes() {
            // `busway` is often left out of `lanes`, so only a number closes a road.
            let is_stated = self.own_bus_lanes().or(self.shared_bus_lanes()).is_some();
            return Some(all.saturating_sub(own).max(usize::from(!is_stated || own == 0)));
        }
        let buses = self.shared_bus_lanes().unwrap_or(0).max(own + other);
        let cars = self.both_directions()?.saturating_sub(buses);
        let is_contraflow = cars == 1 && other == 0 && self.own_bus_lanes() > Some(0);
        Some(if is_contraflow { 0 } else { (cars / 2).max(1) })
    }

    fn own_bus_lanes(self) -> Option<usize> {
        let keys = ["lanes:bus", "lanes:psv"];
        keys.into_iter().find_map(|key| number(self.tags.directed(key, self.against)))
    }

    /// Of both directions together.
    fn shared_bus_lanes(self) -> Option<usize> {
        number(self.tags.first(["lanes:bus", "lanes:psv"]))
    }

    /// The bus lanes against a one-way road.
    fn contraflow(self) -> usize {
        let keys = ["busway", "busway:left", "busway:right"];
        let is_exempt = self.tags.first(["oneway:bus", "oneway:psv"]) == Some("no");
        usize::from(
            keys.into_iter().any(|key| self.tags.is(key, "opposite_lane"))
                || is_exempt && self.shared_bus_lanes() > Some(0),
        )
    }

    fn bus_lanes(self) -> usize {
        let has_lane = |key| usize::from(self.tags.is(key, "lane"));
        let kerb = if self.left_hand == self.against { "busway:right" } else { "busway:left" };
        self.own_bus_lanes().unwrap_or_else(|| match (self.shared_bus_lanes(), self.one_way) {
            (Some(all), true) => {
                all.saturating_sub(self.opposite().own_bus_lanes().unwrap_or(self.contraflow()))
            }
            // An odd one lies on the wider side.
            (Some(all), false) => {
                (all + usize::from(self.all_lanes() > self.opposite().all_lanes())) / 2
            }
            (None, true) => {
                let sides = ["busway", "busway:left", "busway:right"];
                sides.into_iter().map(has_lane).sum::<usize>().max(2 * has_lane("busway:both"))
            }
            (None, false) => has_lane("busway") | has_lane("busway:both") | has_lane(kerb),
        })
    }
}

fn number(text: Option<&str>) -> Option<usize> {
    text?.split([';', '.']).next()?.parse().ok().filter(|&count| count <= 2 * MAX_LANES)
}
