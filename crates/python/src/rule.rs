//! A step size or a whole reassignment rule, written in Python.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wardrop_network::{GroupId, Itineraries, PathId, Settings, VehicleId};
use wardrop_reassign::{Evidence, Rule};
use wardrop_results::Column;

use crate::caller::Caller;
use crate::columns::{batch, integers, reals, text};

pub fn with_python_step(settings: &Settings, caller: Caller, step: Py<PyAny>) -> Box<dyn Rule> {
    let step = Arc::new(step);
    wardrop_reassign::flows::rule_with_step(settings, move |k| {
        let step = step.clone();
        let share = caller.call(move |py| match step.bind(py).call1((k,))?.extract()? {
            share @ 0.0..=1.0 => Ok(share),
            other => Err(PyValueError::new_err(format!("step({k}) is {other}: give 0 to 1"))),
        });
        share.unwrap_or(0.0)
    })
}

/// Shows Python the vehicles that choose a route, and takes a path for each.
pub struct PythonRule {
    caller: Caller,
    choose: Arc<Py<PyAny>>,
}

impl PythonRule {
    pub fn new(caller: Caller, choose: Py<PyAny>) -> PythonRule {
        PythonRule { caller, choose: Arc::new(choose) }
    }
}

impl Rule for PythonRule {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let vehicles = evidence.vehicles;
        let choosers: Vec<(VehicleId, GroupId)> =
            vehicles.ids().filter_map(|id| Some((id, vehicles.all[id].group?))).collect();
        let arguments = (evidence.iteration, batch(describe(&choosers, evidence, itineraries)));
        let choose = self.choose.clone();
        let call = move |py: Python<'_>| choose.bind(py).call1(arguments)?.extract::<Vec<i64>>();
        let Some(answer) = self.caller.call(call) else { return };
        match accept(&answer, &choosers, evidence, itineraries) {
            Ok(paths) => choosers
                .iter()
                .zip(paths)
                .for_each(|(&(id, _), path)| itineraries.chosen[id] = path),
            Err(cause) => drop(self.caller.call(|_| Err::<(), _>(PyValueError::new_err(cause)))),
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
