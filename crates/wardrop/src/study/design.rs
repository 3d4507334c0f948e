//! Crosses a study's scenarios, factors and seeds into runs, and checks each before any starts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use wardrop_formats::fault::{Checked, Fault, Faults, Severity};
use wardrop_formats::scenario::apply;

use super::file::{Factor, Level, Setting, StudyFile};
use super::record::RELEASE;
use super::source::Source;
use super::task::Order;
use super::{Changes, Run, Study, Task, Variant};

const MOST_RUNS: f64 = 100_000.0;

pub fn cross(mut file: StudyFile, changes: &Changes) -> Result<Checked<Study>, Faults> {
    if !changes.seeds.is_empty() {
        let mut seen = HashSet::new();
        file.seeds = changes.seeds.iter().copied().filter(|&seed| seen.insert(seed)).collect();
    }
    let (base, scenarios) = match changes.scenarios.as_slice() {
        [] => (file.path.with_file_name(""), file.scenarios.iter().map(PathBuf::from).collect()),
        given => (PathBuf::new(), given.to_vec()),
    };
    check_size(&file, scenarios.len())?;
    check_overlaps(&file, changes)?;
    let names = file.factors.iter().map(|factor| factor.name.clone());
    let factors: Vec<String> = ["scenario".into()].into_iter().chain(names).collect();
    let mut planner = Planner {
        file: &file,
        changes,
        factors: &factors,
        faults: Faults::default(),
        told: HashSet::new(),
    };
    let variants: Vec<Variant> =
        scenarios.iter().flat_map(|name| planner.variants(&base, name)).collect();
    let faults = planner.faults;
    if variants.iter().flat_map(|variant| &variant.runs).all(|run| run.task.is_err()) {
        return Err(faults);
    }
    let mut warnings = Faults::default();
    warnings.extend(
        faults
            .iter()
            .map(|fault| fault.clone().with_severity(fault.severity.max(Severity::Warning))),
    );
    let study = Study { title: file.title, measure: file.measure, factors, variants };
    Ok(Checked { value: study, warnings })
}

fn check_size(file: &StudyFile, scenarios: usize) -> Result<(), Fault> {
    let sizes = file.factors.iter().map(|factor| factor.levels.len());
    let runs: f64 = sizes.chain([scenarios, file.seeds.len().max(1)]).map(|n| n as f64).product();
    if runs <= MOST_RUNS {
        return Ok(());
    }
    let cause = format!("the study has {runs} runs, and the limit is {MOST_RUNS}");
    Err(Fault::error("bad-study", cause, "vary fewer keys at a time").in_file(&file.path))
}

/// A key that two things set would leave one of them without effect, and the tables misleading.
fn check_overlaps(file: &StudyFile, changes: &Changes) -> Result<(), Faults> {
    let mut faults = Faults::default();
    let given = changes.settings.iter().filter_map(|setting| setting.split_once('='));
    let mut taken: Vec<(&str, &str)> = given.map(|(key, _)| (key.trim(), "--set")).collect();
    let mut refuse = |key: &str, line, other: &str| {
        let cause = format!("the study varies {key}, and {other} sets it too");
        let fault = Fault::error("bad-study", cause, "set it in one place");
        faults.add(fault.in_file(&file.path).at_line(line));
    };
    if !file.seeds.is_empty() {
        taken.iter().filter(|taken| taken.0 == "seed").for_each(|t| refuse("seed", None, t.1));
        taken.push(("seed", "the list of seeds"));
    }
    for factor in &file.factors {
        let mut own: Vec<&Setting> = factor.levels.iter().flat_map(|l| &l.settings).collect();
        own.dedup_by_key(|setting| (setting.key.clone(), setting.line));
        for setting in &own {
            if let Some((_, other)) = taken.iter().find(|taken| taken.0 == setting.key) {
                refuse(&setting.key, setting.line, other);
            }
        }
        taken.extend(own.iter().map(|setting| (setting.key.as_str(), "another part of it")));
    }
    faults.finish(()).map(drop)
}

/// Each choice of one level from every factor; the last factor changes fastest.
fn combinations(factors: &[Factor]) -> Vec<Vec<&Level>> {
    factors.iter().fold(vec![Vec::new()], |so_far, factor| {
        let longer = so_far.iter().flat_map(|start| {
            factor.levels.iter().map(move |level| [start.as_slice(), &[level]].concat())
        });
        longer.collect()
    })
}

struct Planner<'a> {
    file: &'a StudyFile,
    changes: &'a Changes,
    factors: &'a [String],
    faults: Faults,
    /// One bad value spoils many runs, and is told once.
    told: HashSet<String>,
}

impl Planner<'_> {
    fn variants(&mut self, base: &Path, scenario: &Path) -> Vec<Variant> {
        let source = match Source::find(base, scenario) {
            Ok(Checked { value, warnings }) => {
                self.faults.append(warnings);
                Ok(Arc::new(value))
            }
            Err(faults) => {
                self.faults.append(faults.clone());
                Err(faults.to_string())
            }
        };
        let file = self.file;
        let seeds: Vec<Option<u64>> = match file.seeds.as_slice() {
            [] => vec![None],
            seeds => seeds.iter().copied().map(Some).collect(),
        };
        let variant = |chosen: Vec<&Level>| {
            let names = chosen.iter().map(|level| level.name.clone());
            let levels: Vec<_> =
                [scenario.display().to_string()].into_iter().chain(names).collect();
            let own = chosen.iter().flat_map(|level| &level.settings);
            let settings: Vec<&Setting> = file.settings.iter().chain(own).collect();
            let run = |&seed: &Option<u64>| match &source {
                Ok(source) => self.run(source, &levels, &settings, seed),
                Err(cause) => Run { seed, task: Err(cause.clone()) },
            };
            Variant { runs: seeds.iter().map(run).collect(), levels }
        };
        combinations(&file.factors).into_iter().map(variant).collect()
    }

    fn run(
        &mut self,
        source: &Arc<Source>,
        levels: &[String],
        settings: &[&Setting],
        seed: Option<u64>,
    ) -> Run {
        let written = settings.iter().map(|setting| format!("{}={}", setting.key, setting.value));
        let all = written.chain(self.changes.settings.iter().cloned());
        let all = all.chain(seed.map(|seed| format!("seed={seed}")));
        let order = Order::new(all.collect(), self.file.keep_results);
        match apply(&source.settings, &order.overrides()) {
            Ok(in_force) => {
                let text = serde_json::to_string(&in_force).expect("settings are plain data");
                let id = format!("r{:016x}", source.key.with_text(RELEASE).with_text(&text).0);
                let label =
                    format!("{}, seed {}", label(self.factors, levels, |_| true), in_force.seed);
                let task = Task { id, label, scenario: source.clone(), order };
                Run { seed: Some(in_force.seed), task: Ok(task) }
            }
            Err(faults) => {
                let causes: Vec<&str> = faults.iter().map(|fault| fault.cause.as_str()).collect();
                faults.iter().for_each(|fault| self.tell(fault, settings));
                Run { seed, task: Err(causes.join("; ")) }
            }
        }
    }

    /// Moves a fault of a setting to the line of the study file that gave it.
    fn tell(&mut self, fault: &Fault, settings: &[&Setting]) {
        let column = fault.column.as_deref().unwrap_or_default();
        let likeness = |key: &str| match fault.column {
            // A list's item may have been named, where the fault gives its position.
            Some(_) => column.split('.').zip(key.split('.')).filter(|(a, b)| a == b).count(),
            None => usize::from(fault.cause.contains(key)),
        };
        let given = self.changes.settings.iter().filter_map(|setting| setting.split_once('='));
        let least = given.map(|(key, _)| likeness(key.trim())).max().unwrap_or(0);
        let nearest = settings.iter().max_by_key(|setting| likeness(&setting.key));
        let fault = match nearest.filter(|setting| likeness(&setting.key) > least) {
            Some(setting) => fault.clone().in_file(&self.file.path).at_line(setting.line),
            None => fault.clone(),
        };
        if self.told.insert(fault.to_string()) {
            self.faults.add(fault);
        }
    }
}

/// The last part of a factor's key, unless another factor ends alike.
pub fn short_name<'a>(factors: &[String], factor: &'a str) -> &'a str {
    let last = factor.rsplit('.').next().unwrap_or(factor);
    let alike = factors.iter().filter(|other| other.rsplit('.').next() == Some(last));
    if alike.count() > 1 { factor } else { last }
}

/// `district, harmonic, max_paths 5`: a word speaks for itself, and a number needs its key.
pub fn label(factors: &[String], levels: &[String], shown: impl Fn(usize) -> bool) -> String {
    let part = |position: usize| {
        let (factor, level) = (&factors[position], &levels[position]);
        let is_word = level.starts_with(char::is_alphabetic) && level.parse::<bool>().is_err();
        match position == 0 || factor == "case" || is_word {
            true => level.clone(),
            false => format!("{} {level}", short_name(factors, factor)),
        }
    };
    (0..factors.len()).filter(|&position| shown(position)).map(part).collect::<Vec<_>>().join(", ")
}
