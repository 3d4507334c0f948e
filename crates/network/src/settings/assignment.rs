//! `[assignment]`: how flow is moved, and when to stop.

use serde::{Deserialize, Serialize};

use super::faults::SettingFaults;
use crate::convergence::Iteration;

/// Links times vehicles. From here on an exact search takes several times as long as a loading.
const LARGE_RUN: f64 = 1e10;
/// The flow tolerance as a share of the target. With more, two runs that differ by a hair differ in
/// over 1% of their roads' quarter-hours.
const DRIFT_A_GAP: f64 = 0.7;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AssignmentSettings {
    pub method: Method,
    /// 1 is a one-shot run.
    pub max_iterations: u32,
    /// 0 asks for exactly `max_iterations`.
    pub target_gap: f64,
    pub stop_on: GapKind,
    /// The most `flow_drift` of a run that has converged; 1 stops on the gap alone. If not given,
    /// it follows `target_gap`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow_tolerance: Option<f64>,
    /// Whether the default method may estimate the gap from a sample until the run looks done. If
    /// not given, large runs do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_gaps: Option<bool>,
    /// The most Lim-Kim paths that a pair starts with. If not given, the default method starts
    /// from a static assignment, and the others from one path.
    pub initial_paths: Option<u32>,
    /// Lim-Kim's Op: the share of its length that a path may have in common with an earlier one.
    pub max_overlap: f64,
    /// Lim-Kim's alpha: a found path's links cost (1/Op)^alpha times as much.
    pub overlap_exponent: f64,
    /// The most paths for a pair, class and interval under the modified MSA, Mahut's rule and
    /// C-logit; 0 is no cap.
    pub max_paths: u32,
    pub step: Step,
    /// The weighted average's d: loading n weighs n^d.
    pub mswa_exponent: f64,
    /// What the self-regulated average adds to 1/step after a loading that is no nearer to its
    /// goal than the one before, and after one that is: the paper's Γ and γ.
    pub regulation_worse: f64,
    pub regulation_better: f64,
    pub diversion: Diversion,
    /// Per unit of cost, in the modified MSA's logit. Linares's formula is 1, and names no unit.
    pub logit_scale: f64,
    pub logit_unit: CostUnit,
    /// At the modified MSA's cap, a path with less than this share gives way to a new best path.
    pub min_share: f64,
    /// Mahut's n: the iterations by which each interval's step lags the one before.
    pub step_reset: u32,
    /// C-logit's theta, per second of cost.
    pub dispersion: f64,
    /// C-logit's beta: the weight of the overlap between paths. 0 is a plain logit.
    pub commonality: f64,
    /// Whether to record each path's flow and cost in each iteration.
    pub path_history: bool,
}

impl Default for AssignmentSettings {
    fn default() -> Self {
        AssignmentSettings {
            method: Method::Anticipate,
            max_iterations: 50,
            target_gap: 0.01,
            stop_on: GapKind::Vehicle,
            flow_tolerance: None,
            sample_gaps: None,
            initial_paths: None,
            max_overlap: 0.5,
            overlap_exponent: 5.0,
            max_paths: 5,
            step: Step::Named(StepRule::Harmonic),
            mswa_exponent: 1.0,
            regulation_worse: 1.5,
            regulation_better: 0.25,
            diversion: Diversion::Logit,
            logit_scale: 0.01,
            logit_unit: CostUnit::Second,
            min_share: 0.02,
            step_reset: 2,
            dispersion: 0.02,
            commonality: 1.0,
            path_history: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Moves single vehicles, and updates an estimate of the queues after each move.
    Anticipate,
    /// Linares (2014).
    ModifiedMsa,
    /// The classical method of successive averages.
    Msa,
    /// A path cap with a step that restarts in later intervals (Mahut et al., 2003 and 2007).
    Mahut,
    /// The worst-off vehicles move first (Sbayti, Lu and Mahmassani, 2007).
    WorstFirst,
    /// The quasi-projected gradient (Mahut, Florian and Tremblay, 2007).
    GradientProjection,
    /// A stochastic equilibrium (Cascetta et al., 1996).
    CLogit,
    /// The user's function gives each path's flow.
    OwnFlowRule,
    /// The user's function gives each vehicle's path.
    OwnRule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GapKind {
    Vehicle,
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "\"harmonic\", \"half\", \"rising\", \"mswa\", \"self-regulated\" or a number"
)]
pub enum Step {
    Named(StepRule),
    Fixed(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StepRule {
    /// 1/(k+1).
    Harmonic,
    Half,
    /// k/(k+1).
    Rising,
    /// The method of successive weighted averages (Liu, He and He, 2009).
    Mswa,
    /// Their self-regulated average.
    SelfRegulated,
    /// The user's function.
    Own,
}

/// How the modified MSA shares out what a new path leaves to the old ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Diversion {
    /// In proportion to exp(-scale × cost).
    Logit,
    /// In proportion to the earlier flow times exp(-scale × cost).
    WeightedLogit,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CostUnit {
    Second,
    /// The cost of the cheapest of the paths that share, so that one scale fits trips of any length.
    LeastCost,
}

impl AssignmentSettings {
    /// The gap that is to meet `target_gap`: the widest of those of paths, departures and demand.
    pub fn deciding_gap(&self, iteration: &Iteration) -> f64 {
        let responses = iteration.gaps.departure.into_iter().chain(iteration.gaps.demand);
        responses.fold(self.route_gap(iteration), f64::max)
    }

    pub fn route_gap(&self, Iteration { gaps, .. }: &Iteration) -> f64 {
        gaps.own.unwrap_or(match self.stop_on {
            GapKind::Path => gaps.path_worst_interval,
            GapKind::Vehicle => gaps.vehicle_worst_interval,
        })
    }

    /// The flow tolerance in force. `None` if the gap alone decides, as Linares's path gap does.
    pub fn target_drift(&self) -> Option<f64> {
        let usual = (self.stop_on == GapKind::Vehicle).then_some(DRIFT_A_GAP * self.target_gap);
        self.flow_tolerance.or(usual).filter(|&tolerance| tolerance < 1.0)
    }

    /// Where no one can gain at all, there is no need to watch the flows.
    pub fn flows_have_settled(&self, iteration: &Iteration) -> bool {
        let is_within = |most| iteration.flow_drift().is_some_and(|drift| drift <= most);
        self.target_drift().is_none_or(is_within) || self.deciding_gap(iteration) <= 0.0
    }

    /// An exact search grows with both the links and the vehicles, and a loading only with one.
    pub fn samples_gaps(&self, links: usize, vehicles: usize) -> bool {
        self.sample_gaps.unwrap_or(links as f64 * vehicles as f64 >= LARGE_RUN)
    }

    /// Whether the first paths are those of a static assignment, and not Lim and Kim's. The
    /// drivers of a one-shot run know nothing of the traffic.
    pub fn starts_balanced(&self) -> bool {
        self.method == Method::Anticipate && self.initial_paths.is_none() && self.max_iterations > 1
    }

    /// Whether a run of more iterations would start from other paths.
    pub fn starts_apart(&self) -> bool {
        let longer = AssignmentSettings { max_iterations: u32::MAX, ..self.clone() };
        longer.starts_balanced() != self.starts_balanced()
    }

    pub(super) fn check(&self, faults: &mut SettingFaults) {
        faults.within("assignment.max_iterations", f64::from(self.max_iterations), 1.0, 1e5);
        faults.within("assignment.target_gap", self.target_gap, 0.0, 1e3);
        faults.within("assignment.flow_tolerance", self.flow_tolerance, 0.0, 1.0);
        faults.within("assignment.initial_paths", self.initial_paths.map(f64::from), 1.0, 100.0);
        faults.within("assignment.max_overlap", self.max_overlap, 0.01, 0.99);
        faults.within("assignment.overlap_exponent", self.overlap_exponent, 0.01, 10.0);
        faults.within("assignment.logit_scale", self.logit_scale, 0.0, 1e3);
        faults.within("assignment.min_share", self.min_share, 0.0, 0.5);
        faults.within("assignment.step_reset", f64::from(self.step_reset), 0.0, 1e3);
        faults.within("assignment.dispersion", self.dispersion, 0.0, 1e3);
        faults.within("assignment.commonality", self.commonality, 0.0, 100.0);
        faults.within("assignment.mswa_exponent", self.mswa_exponent, 0.0, 10.0);
        faults.within("assignment.regulation_worse", self.regulation_worse, 1.0, 100.0);
        faults.within("assignment.regulation_better", self.regulation_better, 0.001, 1.0);
        if let Step::Fixed(step) = self.step {
            faults.within("assignment.step", step, 1e-6, 1.0);
        }
    }
}
