//! A plan for each strategy, and the pick among them.

use wardrop::study::Estimate;
use wardrop_network::Time;
use wardrop_network::keyed::Key;

use crate::baseline;
use crate::event::Event;
use crate::evolution::Evolution;
use crate::genes::{Genes, OFF};
use crate::plan::Plan;
use crate::summary::Strategy;
use crate::testbed::{Purpose, Testbed, hourly_rate};

/// A smaller share of the total time is not worth a plan.
const LEAST_GAIN: f64 = 0.002;
/// The best members of a search, which meet again on fresh replications.
const FINALISTS: usize = 4;
/// Packets break down at a slightly different flow than single vehicles do, so the best member also
/// competes with all its meters' genes moved by these amounts.
const NUDGES: [f64; 3] = [-0.03, -0.015, 0.015];
/// The best tunings of ALINEA, whose rates seed the search.
const IMITATED: usize = 6;

/// No control comes first. Strategies for which there is no device are left out.
pub fn all_strategies(
    testbed: &Testbed<'_>,
    observe: &mut dyn FnMut(Event<'_>),
) -> Vec<(Strategy, Plan)> {
    let mut planner = Planner { testbed, genes: Genes::new(testbed), observe, found: Vec::new() };
    planner.found.push((Strategy::NoControl, Plan::default()));
    let (mut metering, mut limits) = (Vec::new(), Vec::new());
    if !testbed.devices.meters.is_empty() {
        (planner.observe)(Event::Searching(Strategy::Alinea));
        let tunings = baseline::tunings(testbed);
        planner.found.extend(tunings.first().map(|plan| (Strategy::Alinea, plan.clone())));
        let seeds = tunings.iter().take(IMITATED).map(|plan| planner.imitation(plan)).collect();
        metering = planner.run(Strategy::Metering, seeds);
    }
    if !testbed.devices.signs.is_empty() {
        limits = planner.run(Strategy::Limits, Vec::new());
    }
    if !metering.is_empty() && !limits.is_empty() {
        // Each search leaves the other's genes off, so the lower gene is the one that is set.
        let joined = |(rates, speeds): (&Vec<f64>, &Vec<f64>)| {
            rates.iter().zip(speeds).map(|(rate, speed)| rate.min(*speed)).collect()
        };
        let key = Key::new(testbed.model.settings.seed);
        let signs = |at| planner.genes.random(key.with(at), |it| !planner.genes.is_meter(it));
        let fresh: Vec<Vec<f64>> = (0..metering.len() as u64).map(signs).collect();
        let pairs = metering.iter().zip(&limits).chain(metering.iter().zip(&fresh));
        let seeds = [&metering[0], &limits[0]].into_iter().cloned().chain(pairs.map(joined));
        planner.run(Strategy::Both, seeds.collect());
    }
    planner.found
}

/// The cheapest plan whose gain over no control is beyond chance, or else no control.
pub fn pick<'a>(testbed: &Testbed<'_>, found: &'a [(Strategy, Plan)]) -> &'a (Strategy, Plan) {
    let costs = |plan| testbed.run(plan, Purpose::Pick).into_iter().map(|it| testbed.cost(&it));
    let before: Vec<f64> = costs(&found[0].1).collect();
    let least = LEAST_GAIN * Estimate::of(before.iter().copied()).mean;
    let gains = found[1..].iter().filter_map(|candidate| {
        let gains: Vec<f64> =
            costs(&candidate.1).zip(&before).map(|(own, was)| was - own).collect();
        let gain = Estimate::of(gains.into_iter());
        (gain.mean > least.max(gain.margin)).then_some((gain.mean, candidate))
    });
    // Of two equal plans, the simpler strategy comes first.
    gains.min_by(|a, b| b.0.total_cmp(&a.0)).map_or(&found[0], |(_, candidate)| candidate)
}

struct Planner<'a, 'o> {
    testbed: &'a Testbed<'a>,
    genes: Genes<'a>,
    observe: &'o mut dyn FnMut(Event<'_>),
    found: Vec<(Strategy, Plan)>,
}

impl Planner<'_, '_> {
    /// The fixed rates that pass what a feedback plan passed in each step.
    fn imitation(&self, plan: &Plan) -> Vec<f64> {
        let Testbed { cells, ramps, devices, .. } = self.testbed;
        let replication = self.testbed.replications(Purpose::Compare).start;
        let trajectories = cells.load(&self.testbed.conditions(plan), replication);
        let exits: Vec<Vec<Time>> = ramps.iter().map(|ramp| ramp.exits(&trajectories)).collect();
        self.genes.from(|step, device| {
            let Some(exits) = exits.get(device) else { return OFF };
            let (start, end) = devices.bounds(step);
            self.genes.of_rate(device, hourly_rate(exits, start..end))
        })
    }

    /// Notes the strategy's plan, and returns the last population with that plan's genes first.
    fn run(&mut self, strategy: Strategy, mut seeds: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        (self.observe)(Event::Searching(strategy));
        let Planner { testbed, genes, .. } = self;
        let settings = &testbed.model.settings;
        let (size, key) =
            (settings.control.population, Key::new(settings.seed).with(strategy as u64));
        let mut finalists = Vec::new();
        if strategy == Strategy::Both {
            finalists.extend_from_slice(&seeds[..2]);
        } else {
            let active = |device| genes.is_meter(device) == (strategy == Strategy::Metering);
            seeds.extend((0..2 * u64::from(size)).map(|at| genes.random(key.with(at), active)));
            finalists.push(genes.from(|_, _| OFF));
            seeds.push(finalists[0].clone());
        }
        let costs = |values: &[f64]| {
            let (testbed, conditions) = (*testbed, testbed.conditions(&genes.plan(values)));
            let replications = testbed.replications(Purpose::Compare);
            replications
                .map(move |it| testbed.cost(&testbed.trial(&conditions, Purpose::Compare, it)))
        };
        let mut evolution = Evolution::new(seeds, size as usize, key, costs);
        for number in 1..=settings.control.generations {
            evolution.breed();
            (self.observe)(Event::Generation { number, total_time: evolution.members[0].cost() });
        }

        // Switches off what does not help: whole devices first, and then single steps.
        let mut best = evolution.members[0].clone();
        for positions in genes.by_device().chain((0..best.genes.len()).map(|at| vec![at])) {
            let mut fewer = best.genes.clone();
            positions.iter().for_each(|&at| fewer[at] = OFF);
            if genes.plan(&fewer) != genes.plan(&best.genes) {
                best = evolution.improvement(fewer, &best).unwrap_or(best);
            }
        }
        let population = evolution.members.into_iter().map(|member| member.genes);
        let mut population: Vec<Vec<f64>> = [best.genes].into_iter().chain(population).collect();
        finalists.extend(population.iter().take(FINALISTS).cloned());
        finalists.extend(NUDGES.map(|by| genes.with_rates_moved(&population[0], by)));
        let costed = finalists
            .into_iter()
            .map(|it| (testbed.mean_cost(&genes.plan(&it), Purpose::Pick), it));
        population[0] = costed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are finalists").1;
        self.found.push((strategy, genes.plan(&population[0])));
        population
    }
}
