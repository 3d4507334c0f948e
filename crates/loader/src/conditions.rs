//! What changes a link for a while: a lower speed, or less capacity at its downstream end.

use std::collections::HashMap;

use wardrop_network::{Intervals, LinkId, ModelError, Scenario, Time, Turn};

/// The state of a link until `end`, from the end of the spell before.
#[derive(Clone, Copy, Debug)]
struct Spell {
    end: Time,
    /// Metres a second; infinite if the link's own speed holds.
    speed: f64,
    /// The share of its capacity that the link keeps.
    open_share: f64,
}

struct Schedule {
    /// The last never ends.
    spells: Vec<Spell>,
    length: f64,
    free_speed: f64,
    lanes: f64,
    /// The next free moment at the link's narrowed end.
    gate_opens: Time,
}

pub struct Conditions {
    /// By link.
    schedules: Vec<Option<Box<Schedule>>>,
    /// By lane: its first vehicle has its place at the narrowed end already.
    booked: Vec<bool>,
}

impl Conditions {
    pub fn new(scenario: &Scenario, lanes: usize) -> Result<Conditions, ModelError> {
        let links = &scenario.network.links;
        let mut by_link: HashMap<&str, Vec<_>> = HashMap::new();
        for incident in &scenario.settings.incidents {
            by_link.entry(&incident.link_id).or_default().push(incident);
        }
        let schedules = links.iter().map(|link| {
            let incidents = by_link.remove(link.id.as_str())?;
            let bounds = incidents.iter().flat_map(|incident| [incident.start, incident.end]);
            let mut ends: Vec<Time> = bounds.map(Time::from_seconds).chain([Time::MAX]).collect();
            ends.sort_unstable();
            ends.dedup();
            let lanes = link.through_lanes().len();
            let spell = |end: Time| {
                let active = incidents.iter().filter(|incident| {
                    Time::from_seconds(incident.start) < end
                        && end <= Time::from_seconds(incident.end)
                });
                let speeds = active.clone().filter_map(|incident| incident.free_speed);
                let speed = speeds.fold(f64::INFINITY, f64::min) / 3.6;
                let open_share = active.map(|i| i.open_share(lanes)).fold(1.0, f64::min);
                Spell { end, speed, open_share }
            };
            Some(Box::new(Schedule {
                spells: ends.into_iter().map(spell).collect(),
                length: link.length,
                free_speed: link.free_speed,
                lanes: lanes as f64,
                gate_opens: Time::ZERO,
            }))
        });
        let schedules = schedules.collect();
        match by_link.keys().min() {
            Some(id) => Err(ModelError(format!(
                "an incident is on link \"{id}\", which does not exist: give an id from link.csv"
            ))),
            None => Ok(Conditions { schedules, booked: vec![false; lanes] }),
        }
    }

    pub fn clear(&mut self) {
        self.schedules.iter_mut().flatten().for_each(|link| link.gate_opens = Time::ZERO);
        self.booked.fill(false);
    }

    pub fn slows(&self, link: LinkId) -> bool {
        let schedule = self.schedules[link].as_deref();
        schedule.is_some_and(|link| link.spells.iter().any(|spell| spell.speed < link.free_speed))
    }

    pub fn narrows(&self, link: LinkId) -> bool {
        let schedule = self.schedules[link].as_deref();
        schedule.is_some_and(|link| link.spells.iter().any(|spell| spell.open_share < 1.0))
    }

    /// Seconds to drive `metres` from `now` for a vehicle that would keep to `speed`.
    pub fn driving_time(&self, link: LinkId, metres: f64, speed: f64, now: Time) -> f64 {
        match &self.schedules[link] {
            Some(schedule) => schedule.driving_time(metres, speed, now),
            None => metres / speed,
        }
    }

    /// When the lane's first vehicle may next try to leave, if not now. Lanes book their places
    /// at a narrowed end in the order in which they reach it.
    pub fn held_until(
        &mut self,
        link: LinkId,
        lane: u32,
        headway: Time,
        now: Time,
    ) -> Option<Time> {
        let schedule = self.schedules[link].as_deref_mut()?;
        let spell = schedule.from(now)[0];
        if spell.open_share == 0.0 {
            return Some(spell.end);
        }
        if spell.open_share == 1.0 || std::mem::replace(&mut self.booked[lane as usize], true) {
            return None;
        }
        let place = schedule.gate_opens.max(now);
        let spacing = Time::from_seconds(headway.seconds() / (schedule.lanes * spell.open_share));
        schedule.gate_opens = (place + spacing).min(spell.end);
        (place > now).then_some(place)
    }

    pub fn passed(&mut self, lane: u32) {
        self.booked[lane as usize] = false;
    }

    pub fn add_lone_delay(&self, turn: &Turn, bins: Intervals, row: &mut [f32]) {
        let Some(link) = self.schedules[turn.from].as_deref() else { return };
        for (bin, delay) in row.iter_mut().enumerate() {
            let entry = bins.bounds(bin).0 + Time(bins.width.0 / 2);
            let driving = link.driving_time(link.length, link.free_speed, entry);
            let at_end = entry + Time::from_seconds(driving);
            let closed = link.from(at_end).iter().take_while(|spell| spell.open_share == 0.0);
            let waiting = closed.last().map_or(Time::ZERO, |spell| spell.end - at_end);
            *delay += (driving - link.length / link.free_speed + waiting.seconds()) as f32;
        }
    }
}

impl Schedule {
    /// The spell that holds at `time`, and those after it.
    fn from(&self, time: Time) -> &[Spell] {
        let over = self.spells.partition_point(|spell| spell.end <= time);
        &self.spells[over.min(self.spells.len() - 1)..]
    }

    fn driving_time(&self, mut metres: f64, speed: f64, now: Time) -> f64 {
        let mut elapsed = 0.0;
        for spell in self.from(now) {
            let (speed, left) = (speed.min(spell.speed), (spell.end - now).seconds() - elapsed);
            if metres / speed <= left {
                return elapsed + metres / speed;
            }
            metres -= speed * left;
            elapsed += left;
        }
        elapsed
    }
}
