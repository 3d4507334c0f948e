//! Turn times by the minute of entry, by the rules of `docs/model.md`.

use wardrop_network::{Graph, LaneSet, LinkId, Model, Network, ZoneId};

use crate::Journey;
use crate::turns::{links_where, ways_off, zone_served};

const BIN: f64 = 60.0;

pub struct Table {
    /// When the first bin starts.
    start: f64,
    /// By link.
    pub roads: Vec<Road>,
    /// By zone.
    pub start_links: Vec<Vec<LinkId>>,
}

pub struct Road {
    pub free_time: f64,
    /// The zone at which a trip may end here.
    pub ends_at: Option<ZoneId>,
    pub origin_waits: Vec<f64>,
    /// Each way off, with its delay in each bin.
    pub turns: Vec<(Option<LinkId>, Vec<f64>)>,
}

#[derive(Clone, Copy)]
struct Sample {
    /// From the start of the first bin.
    entry: f64,
    delay: f64,
}

struct Observed {
    next: Option<LinkId>,
    lanes: LaneSet,
    samples: Vec<Sample>,
}

impl Table {
    pub fn measure(network: &Network, journeys: &[Journey]) -> Table {
        let first = journeys.iter().map(|journey| journey.departure).fold(f64::MAX, f64::min);
        let last = journeys.iter().map(Journey::arrival).fold(0.0, f64::max);
        let start = (first / BIN).floor() * BIN;
        let no_delay = vec![0.0; ((last - start) / BIN) as usize + 2];

        let mut waits = vec![Vec::new(); network.links.len()];
        for journey in journeys {
            let (step, wished) = (journey.steps[0], journey.departure);
            waits[step.link].push(Sample { entry: wished - start, delay: step.enter - wished });
        }
        let observed = observe(network, journeys, start);
        let roads = (network.links.iter().zip(&observed).zip(&waits))
            .map(|((link, turns), waits)| Road {
                free_time: link.free_time(),
                ends_at: zone_served(network, link.to),
                origin_waits: delays(waits, &no_delay),
                turns: (turns.iter())
                    .map(|turn| {
                        // A connector queues each turn on its own.
                        let others = if link.is_connector() { &[] } else { &turns[..] };
                        let shared = delays(&sharing_lanes(turn, others), &no_delay);
                        (turn.next, delays(&turn.samples, &shared))
                    })
                    .collect(),
            })
            .collect();
        let start_links = ZoneId::all(network.zones.len())
            .map(|zone| links_where(network, |link| zone_served(network, link.from) == Some(zone)))
            .collect();
        Table { start, roads, start_links }
    }

    /// Linear between the centres of the bins, and level beyond them.
    pub fn read(&self, row: &[f64], time: f64) -> f64 {
        let place = ((time - self.start) / BIN - 0.5).clamp(0.0, (row.len() - 1) as f64);
        let bin = (place as usize).min(row.len() - 2);
        row[bin] + (row[bin + 1] - row[bin]) * (place - bin as f64)
    }

    /// What the table says of the path that was driven.
    pub fn time_along(&self, journey: &Journey) -> f64 {
        let waits = &self.roads[journey.steps[0].link].origin_waits;
        let mut time = journey.departure + self.read(waits, journey.departure);
        for (step, next) in journey.turns() {
            let road = &self.roads[step.link];
            let (_, row) = road.turns.iter().find(|turn| turn.0 == next).expect("it was observed");
            time += road.free_time + self.read(row, time);
        }
        time - journey.departure
    }
}

/// By link. A turn that a peer allows and we do not is added once someone has driven it.
fn observe(network: &Network, journeys: &[Journey], start: f64) -> Vec<Vec<Observed>> {
    // Which lanes serve a turn is part of the model, and so is taken from it.
    let graph = Graph::new(&Model { network: network.clone(), ..Model::default() }).unwrap();
    let unobserved = |link: LinkId, next| {
        let all = LaneSet::first(network.links[link].lanes.len());
        let lanes = graph.turn(link, next).map_or(all, |turn| graph.turns[turn].from_lanes);
        Observed { next, lanes, samples: Vec::new() }
    };
    let mut observed: Vec<Vec<Observed>> = LinkId::all(network.links.len())
        .map(|link| {
            ways_off(network, link).into_iter().map(|next| unobserved(link, next)).collect()
        })
        .collect();
    let mut carried = 0.0;
    for (step, next) in journeys.iter().flat_map(Journey::turns) {
        let (link, turns) = (&network.links[step.link], &mut observed[step.link]);
        let turn = turns.iter().position(|turn| turn.next == next).unwrap_or_else(|| {
            turns.push(unobserved(step.link, next));
            turns.len() - 1
        });
        let entry = step.enter - carried;
        let lost = step.exit - entry - link.free_time();
        let is_lead_in = graph.turn(step.link, next).is_some_and(|it| graph.turns[it].is_lead_in);
        carried = if is_lead_in { lost } else { 0.0 };
        turns[turn].samples.push(Sample { entry: entry - start, delay: lost - carried });
    }
    observed
}

/// Those who made another turn from lanes that include all of this turn's.
fn sharing_lanes(turn: &Observed, others: &[Observed]) -> Vec<Sample> {
    let shares =
        |other: &&Observed| other.next != turn.next && other.lanes & turn.lanes == turn.lanes;
    others.iter().filter(shares).flat_map(|other| &other.samples).copied().collect()
}

/// A bin holds the mean delay of those who entered in it. An empty bin waits for those ahead to
/// clear, and at least `if_empty`. No bin lets a later entry leave earlier.
fn delays(samples: &[Sample], if_empty: &[f64]) -> Vec<f64> {
    let mut bins = vec![Vec::new(); if_empty.len()];
    for sample in samples {
        bins[(sample.entry / BIN) as usize].push(sample);
    }
    let (mut row, mut cleared) = (Vec::<f64>::new(), 0.0f64);
    for (bin, entered) in bins.iter().enumerate() {
        let own = match entered.len() {
            0 => if_empty[bin].max(cleared - (bin as f64 + 0.5) * BIN),
            count => entered.iter().map(|sample| sample.delay).sum::<f64>() / count as f64,
        };
        let in_order = row.last().map_or(0.0, |before| before - BIN);
        row.push(own.max(in_order).max(0.0));
        cleared = entered.iter().map(|sample| sample.entry + sample.delay).fold(cleared, f64::max);
    }
    row
}
