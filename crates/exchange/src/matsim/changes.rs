//! Network change events. A link gets the best speed and capacity that it ever has, and an
//! incident for each time at which it is worse.

use std::collections::BTreeMap;
use std::path::PathBuf;

use wardrop_network::LinkId;
use wardrop_network::settings::Incident;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::network::{Roads, TOP_SPEED};
use super::values::time;
use super::vocabulary::{CHANGE_EVENTS, GRAMMAR};
use crate::findings::Findings;
use crate::items::Item;

/// More would not fit a settings file.
const MOST_CHANGES: usize = 50_000;

/// A value becomes `factor` times itself, plus `offset`.
#[derive(Clone, Copy)]
struct Change {
    factor: f64,
    offset: f64,
}

#[derive(Clone, Copy)]
struct Event {
    start: f64,
    speed: Change,
    /// Of a whole link, in vehicles an hour.
    capacity: Change,
}

impl Change {
    /// `unit` is ours for one of the file's.
    fn read(event: &Item, name: &str, unit: f64) -> Result<Change, Fault> {
        let Some(change) = event.children(name).next() else {
            return Ok(Change { factor: 1.0, offset: 0.0 });
        };
        let value = change.required_within("value", -1e12..=1e12)?;
        match change.required("type")? {
            "absolute" => Ok(Change { factor: 0.0, offset: value * unit }),
            "scaleFactor" => Ok(Change { factor: value, offset: 0.0 }),
            "offset" => Ok(Change { factor: 1.0, offset: value * unit }),
            other => {
                let cause = format!("{} is no kind of change", quoted(other));
                Err(change.error(
                    "unknown-word",
                    "type",
                    cause,
                    "write absolute, scaleFactor or offset",
                ))
            }
        }
    }

    fn of(self, value: f64, most: f64) -> f64 {
        (self.factor * value + self.offset).clamp(0.0, most)
    }
}

pub(super) fn read(
    files: &[PathBuf],
    roads: &mut Roads,
    capacity_factor: f64,
    findings: &mut Findings,
) -> Result<Vec<Incident>, Fault> {
    let (mut events, mut count) = (BTreeMap::<LinkId, Vec<Event>>::new(), 0);
    for file in files {
        GRAMMAR.each_item(file, findings, &mut |item, findings| {
            if item.name() != "networkChangeEvent" {
                return Ok(());
            }
            let event = Event {
                start: time(&item, "startTime")?.unwrap_or(0.0),
                speed: Change::read(&item, "freespeed", 1.0)?,
                // An event counts vehicles a second, whatever the network's period.
                capacity: Change::read(&item, "flowCapacity", 3_600.0 * capacity_factor)?,
            };
            let has = |name| item.children(name).next().is_some();
            for link in item.children("link") {
                let id = link.required("refId")?;
                let is_held = match (roads.links.find(id), roads.closed.get(id)) {
                    (Some(own), _) => {
                        count += 1;
                        let kept = Some(event).filter(|_| count <= MOST_CHANGES);
                        events.entry(LinkId::new(own)).or_default().extend(kept);
                        // In MATSim, lanes only give a link its storage.
                        count <= MOST_CHANGES && (has("flowCapacity") || !has("lanes"))
                    }
                    (None, Some(closed)) => !closed.is_road || event.capacity.offset <= 0.0,
                    (None, None) => return Err(link.unknown("refId", "link", id)),
                };
                if !is_held {
                    findings.cannot_hold(CHANGE_EVENTS, link);
                }
            }
            Ok(())
        })?;
    }
    // Some of the changes would leave links in a state that was to end.
    let events = events.into_iter().filter(|_| count <= MOST_CHANGES);
    Ok(events.flat_map(|(link, events)| vary(roads, link, events)).collect())
}

fn vary(roads: &mut Roads, link: LinkId, mut events: Vec<Event>) -> Vec<Incident> {
    let link = &mut roads.network.links[link];
    let lanes = link.lanes.len() as f64;
    events.retain(|event| event.start < limits::HORIZON);
    events.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut states = vec![(0.0, link.free_speed, link.capacity.unwrap_or_default() * lanes)];
    for event in events {
        let (_, speed, capacity) = states[states.len() - 1];
        let capacity = event.capacity.of(capacity, limits::CAPACITY);
        states.push((event.start, event.speed.of(speed, TOP_SPEED), capacity));
    }
    link.free_speed = states.iter().map(|state| state.1).fold(0.0, f64::max);
    let best = states.iter().map(|state| state.2).fold(0.0, f64::max);
    link.capacity = Some(best / lanes);
    let ends = states.iter().skip(1).map(|next| next.0).chain([limits::HORIZON]);
    let incidents = states.iter().zip(ends).filter_map(|(&(start, speed, capacity), end)| {
        let mut incident = Incident::on(&link.id, start, end);
        incident.free_speed = (speed < link.free_speed).then_some((speed * 3.6).max(0.1));
        incident.capacity_factor = (capacity < best).then_some(capacity / best);
        (start < end && incident != Incident::on(&link.id, start, end)).then_some(incident)
    });
    incidents.collect()
}
