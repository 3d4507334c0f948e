//! Which counts an estimate is judged on, and which of those may move the demand. The prior's run
//! settles both, so that every later run meets the same counts.

use wardrop_costs::Outcome;
use wardrop_network::keyed::Key;
use wardrop_network::{LinkId, Model};
use wardrop_results::counts::{Comparison, Count, Counts, Coverage, geh};
use wardrop_tables::fault::{Fault, Faults, Severity, counted};

use crate::evidence::SAME_FLOW;

pub(crate) struct Screened {
    /// Those that are held out have weight 0.
    judged: Counts,
    /// By count: whether the demand does not cover all its time.
    outside: Vec<bool>,
    /// As `judged`, with weight 0 too where no demand could explain a count.
    pub steering: Counts,
    /// The counts that are far above what their links can pass.
    pub impossible: usize,
}

impl Screened {
    /// `outcome` is the prior's. Refuses counts that cannot carry an estimate.
    pub fn new(
        counts: &Counts,
        hold_out: f64,
        model: &Model,
        outcome: &Outcome,
        warnings: &mut Faults,
    ) -> Result<Screened, Faults> {
        let outside = counts.coverage(outcome).into_iter().map(|own| own != Coverage::Whole);
        let comparison = Comparison::leaving_out(counts, outcome, outside.collect());
        comparison.unsettled_ways(model, outcome).finish(())?;
        let excess = |count: &Count, simulated: f64| {
            // A whole run passes more than the capacity of the demand's hours, after a queue.
            let most = counts.capacity(count, model).max(simulated);
            let is_far =
                count.vehicles > most && geh(count.vehicles, most, counts.hours(count)) > SAME_FLOW;
            counts.above_capacity(count, model).filter(|_| is_far)
        };
        let weighted = || comparison.inside().filter(|(count, _)| count.weight > 0.0);
        let excesses: Vec<Fault> = weighted().filter_map(|(own, sum)| excess(own, sum)).collect();
        // Then the file is of a longer time than the demand, and its other counts are as wrong.
        if 2 * excesses.len() > weighted().count() {
            let mut refusal = Faults::default();
            refusal.extend(excesses.into_iter().map(|fault| fault.with_severity(Severity::Error)));
            return Err(refusal);
        }

        let mut judged = counts.clone();
        let held = held_out(weighted().map(|(count, _)| count), hold_out, model);
        for count in &mut judged.all {
            if count.detector.links().iter().any(|link| held.binary_search(link).is_ok()) {
                count.weight = 0.0;
            }
        }
        let Comparison { simulated, outside, .. } = comparison;
        let (mut steering, mut impossible, mut is_seen) = (judged.clone(), 0, false);
        for ((count, simulated), &is_outside) in
            steering.all.iter_mut().zip(simulated).zip(&outside)
        {
            if is_outside {
                count.weight = 0.0;
            } else if count.weight > 0.0 && excess(count, simulated).is_some() {
                (count.weight, impossible) = (0.0, impossible + 1);
            }
            is_seen |= count.weight > 0.0 && simulated > 0.0;
        }

        warnings.append(counts.unused(model, outcome));
        if !is_seen {
            let cause = "no count is left to fit that the demand covers and its vehicles pass";
            let remedy = "give counts whose start and end lie in the demand's time, with a weight \
                          above 0, and hold out fewer";
            warnings.add(Fault::error("no-counts", cause, remedy).in_file(&counts.file));
            return Err(std::mem::take(warnings));
        }
        if impossible > 0 {
            let cause = format!(
                "no demand can meet {} far above capacity, so the estimate follows only the others",
                counted(impossible, "count")
            );
            let remedy = "correct their start and end or the links' capacity, or give them a \
                          weight of 0";
            warnings.add(Fault::warning("impossible-counts", cause, remedy).in_file(&counts.file));
        }
        Ok(Screened { judged, outside, steering, impossible })
    }

    pub fn compare(&self, outcome: &Outcome) -> Comparison<'_> {
        Comparison::leaving_out(&self.judged, outcome, self.outside.clone())
    }
}

/// A share of the counted links, in order. All their counts are held out: a link's other periods
/// would give it away.
fn held_out<'a>(counts: impl Iterator<Item = &'a Count>, share: f64, model: &Model) -> Vec<LinkId> {
    let mut links: Vec<LinkId> = counts.map(|count| count.detector.link).collect();
    links.dedup();
    let seed = Key::new(model.settings.seed).with_text("hold out");
    links.sort_by_cached_key(|&link| seed.with_text(&model.network.links[link].id).0);
    links.truncate(((share * links.len() as f64).round() as usize).max((share > 0.0).into()));
    links.sort_unstable();
    links
}
