//! `[assignment]`: how flow is moved, and when to stop.

use serde::{Deserialize, Serialize};

use super::SettingFaults;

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
    /// The most Lim-Kim paths that a pair starts with.
    pub initial_paths: u32,
    /// Lim-Kim's Op: the share of its length that a path may have in common with an earlier one.
    pub max_overlap: f64,
    /// Lim-Kim's alpha: a found path's links cost (1/Op)^alpha times as much.
    pub overlap_exponent: f64,
    /// The modified MSA's cap on paths a pair and interval; 0 is no cap.
    pub max_paths: u32,
    pub step: Step,
    pub diversion: Diversion,
}

impl Default for AssignmentSettings {
    fn default() -> Self {
        AssignmentSettings {
            method: Method::Anticipate,
            max_iterations: 50,
            target_gap: 0.01,
            stop_on: GapKind::Vehicle,
            initial_paths: 3,
            max_overlap: 0.5,
            overlap_exponent: 5.0,
            max_paths: 5,
            step: Step::Named(StepRule::Harmonic),
            diversion: Diversion::Logit,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Moves single vehicles, and updates an estimate of the queues after each move.
    Anticipate,
    ModifiedMsa,
    Msa,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GapKind {
    Vehicle,
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "\"harmonic\", \"half\", \"rising\" or a number")]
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Diversion {
    Logit,
    Equal,
}

impl AssignmentSettings {
    pub(super) fn check(&self, faults: &mut SettingFaults) {
        faults.within("assignment.max_iterations", f64::from(self.max_iterations), 1.0, 1e5);
        faults.within("assignment.target_gap", self.target_gap, 0.0, 1e3);
        faults.within("assignment.initial_paths", f64::from(self.initial_paths), 1.0, 100.0);
        faults.within("assignment.max_overlap", self.max_overlap, 0.01, 0.99);
        faults.within("assignment.overlap_exponent", self.overlap_exponent, 0.01, 10.0);
        if let Step::Fixed(step) = self.step {
            faults.within("assignment.step", step, 1e-6, 1.0);
        }
    }
}
