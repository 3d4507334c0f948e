//! A step size or a whole reassignment rule, written in Python.

use pyo3::prelude::*;
use wardrop::run::{MakeRule, Own};
use wardrop_network::{GroupId, Itineraries, PathId, VehicleId};
use wardrop_reassign::{Evidence, Rule, RuleState, flows};
use wardrop_results::Column;

use crate::caller::Caller;
use crate::columns::{batch, integers, reals, text};
use crate::faults::error;
use crate::flow_rule::FlowRule;
use crate::function::Function;

/// By the keyword under which Python gives the function.
pub fn kind(keyword: &str) -> PyResult<Own> {
    match keyword {
        "step" => Ok(Own::Step),
        "flow_rule" => Ok(Own::FlowRule),
        "rule" => Ok(Own::Rule),
        _ => Err(error(format!("a rule has no {keyword}: give step, flow_rule or rule"))),
    }
}

pub fn maker(own: Own, caller: &Caller, function: Py<PyAny>) -> MakeRule {
    let function = Function::new(caller.clone(), function);
    Box::new(move |settings, head_start| {
        let watched = function.clone();
        let rule = match own {
            Own::Step => flows::rule_with_step(settings, head_start, move |k| {
                function.call(move |step| step.call1((k,))?.extract()).unwrap_or(0.0)
            }),
            Own::FlowRule => {
                let mut rule = FlowRule::new(function, head_start);
                flows::own_rule(move |offer| rule.choose(offer))
            }
            Own::Rule => Box::new(VehicleRule { function, head_start }),
        };
        Box::new(Interruptible { rule, function: watched })
    })
}

/// Takes back the step in which Ctrl-C cut the function short, so that a resumed run makes it.
struct Interruptible {
    rule: Box<dyn Rule>,
    function: Function,
}

impl Rule for Interruptible {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let chosen = itineraries.chosen.clone();
        self.rule.before_day(evidence, itineraries);
        if self.was_interrupted() {
            itineraries.chosen = chosen;
        }
    }

    fn was_interrupted(&self) -> bool {
        self.function.was_interrupted()
    }

    fn own_gap(&self, evidence: Evidence<'_>, itineraries: &Itineraries) -> Option<f64> {
        self.rule.own_gap(evidence, itineraries)
    }

    fn state(&self) -> RuleState {
        self.rule.state()
    }

    fn restore(&mut self, state: RuleState) {
        self.rule.restore(state);
    }
}

/// Shows Python the vehicles that choose a route, and takes a path for each.
struct VehicleRule {
    function: Function,
    head_start: u32,
}

impl Rule for VehicleRule {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let (vehicles, iteration) = (evidence.vehicles, evidence.iteration + self.head_start);
        let choosers: Vec<(VehicleId, GroupId)> =
            vehicles.ids().filter_map(|id| Some((id, vehicles.all[id].group?))).collect();
        let arguments = (iteration, batch(describe(&choosers, evidence, itineraries)));
        let answer = self.function.call(|rule| rule.call1(arguments)?.extract::<Vec<i64>>());
        let Some(answer) = answer else { return };
        match accept(&answer, &choosers, evidence, itineraries) {
            Ok(paths) => choosers
                .iter()
                .zip(paths)
                .for_each(|(&(id, _), path)| itineraries.chosen[id] = path),
            Err(cause) => self.function.caller.refuse(cause),
        }
    }
}

fn describe(
    choosers: &[(VehicleId, GroupId)],
    evidence: Evidence<'_>,
    itineraries: &mut Itineraries,
) -> [Column; 13] {
    let Evidence { model, vehicles, best, .. } = evidence;
    let facts = || choosers.iter().map(|&(id, _)| &vehicles.all[id]);
    let costs = || choosers.iter().map(|&(id, _)| &best.vehicles[id]);
    let groups = || choosers.iter().map(|&(_, group)| group);
    let zones = &model.network.zones;
    [
        text("o_zone_id", facts().map(|vehicle| &*zones[vehicle.origin].id)),
        text("d_zone_id", facts().map(|vehicle| &*zones[vehicle.destination].id)),
        text("class", facts().map(|vehicle| &*model.settings.classes[vehicle.class].name)),
        reals("departure", facts().map(|vehicle| vehicle.departure.seconds())),
        integers("interval", groups().map(|group| vehicles.groups[group].interval)),
        integers("group", groups().map(GroupId::index)),
        integers("path", choosers.iter().map(|&(id, _)| itineraries.chosen[id].index())),
        reals("cost", costs().map(|costs| costs.cost.into())),
        integers(
            "best_path",
            choosers.iter().map(|&(id, _)| best.for_vehicle(id, itineraries).index()),
        ),
        reals("least_cost", costs().map(|costs| costs.least.into())),
        reals("group_cost", costs().map(|costs| costs.group_cost.into())),
        integers(
            "group_best_path",
            groups().map(|group| best.for_group(group, itineraries).index()),
        ),
        reals("group_least_cost", groups().map(|group| best.groups[group].least.into())),
    ]
}

fn accept(
    answer: &[i64],
    choosers: &[(VehicleId, GroupId)],
    evidence: Evidence<'_>,
    itineraries: &Itineraries,
) -> Result<Vec<PathId>, String> {
    if answer.len() != choosers.len() {
        let (paths, vehicles) = (answer.len(), choosers.len());
        return Err(format!("the rule gave {paths} paths for {vehicles} vehicles: give one each"));
    }
    let check = |(row, (&number, &(id, _))): (usize, (&i64, &(VehicleId, GroupId)))| {
        let known = usize::try_from(number).ok().filter(|&path| path < itineraries.paths.len());
        let serves = |&path: &PathId| {
            evidence.graph.serves(itineraries.paths.get(path), &evidence.vehicles.all[id])
        };
        known.map(PathId::new).filter(serves).ok_or_else(|| {
            format!(
                "the rule gave path {number} to the vehicle in row {row}, which cannot take it: \
                 give a path of a vehicle with the same origin, destination and class"
            )
        })
    };
    answer.iter().zip(choosers).enumerate().map(check).collect()
}
