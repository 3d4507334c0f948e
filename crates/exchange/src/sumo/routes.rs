//! Routes and their distributions, as the files give them.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wardrop_network::keyed::Key;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::Element;
use wardrop_tables::limits;

use super::types::mixed;
use crate::items::Item;

/// Of one vehicle, with all its laps.
const MOST_EDGES: f64 = 1e6;

/// With weights. A route is only read when a road vehicle takes it, because it may run on rails.
pub type Choices = Vec<(Rc<Item>, f64)>;

/// By the id of a route or a distribution.
#[derive(Default)]
pub struct NamedRoutes(FxHashMap<String, Choices>);

impl NamedRoutes {
    pub fn add(&mut self, item: &Item) -> Result<(), Fault> {
        let choices = self.choices_in(item)?;
        for route in item.children("route").filter(|route| route.text("edges").is_some()) {
            self.0
                .extend(route.text("id").map(|id| (id.into(), vec![(route.clone().into(), 1.0)])));
        }
        self.0.insert(item.required("id")?.into(), choices);
        Ok(())
    }

    /// Empty for a vehicle that names only its ends.
    pub fn of_vehicle(&self, vehicle: &Item) -> Result<Choices, Fault> {
        let own = vehicle.children("route").chain(vehicle.children("routeDistribution")).next();
        match vehicle.text("route") {
            Some(id) => self.named(vehicle, "route", id).cloned(),
            None => own.map_or(Ok(Vec::new()), |route| self.choices_in(route)),
        }
    }

    fn named(&self, item: &Item, attribute: &str, id: &str) -> Result<&Choices, Fault> {
        self.0.get(id).ok_or_else(|| item.unknown(attribute, "route", id))
    }

    fn choices_in(&self, item: &Item) -> Result<Choices, Fault> {
        if item.name() == "route" {
            return match item.text("refId") {
                Some(id) => self.named(item, "refId", id).cloned(),
                None => Ok(vec![(item.clone().into(), 1.0)]),
            };
        }
        let mut choices = Vec::new();
        let mut weights = item.list("probabilities").map(|weight| weight.parse().ok());
        for id in item.list("routes") {
            let weight = weights.next().flatten().unwrap_or(1.0);
            choices.extend(mixed(self.named(item, "routes", id)?, weight, choices.len(), item)?);
        }
        for route in item.children("route") {
            let weight = route.amount("probability")?.unwrap_or(1.0);
            choices.extend(mixed(&self.choices_in(route)?, weight, choices.len(), item)?);
        }
        if choices.is_empty() {
            let cause = "the distribution has no route".into();
            return Err(item.error("empty-distribution", "routes", cause, "add one"));
        }
        Ok(choices)
    }
}

pub fn laps(route: &Item) -> Result<usize, Fault> {
    let laps = 1.0 + route.amount("repeat")?.unwrap_or(0.0).floor();
    let edges = laps * route.list("edges").count().max(route.all_children().len()).max(1) as f64;
    limits::at_most(edges, MOST_EDGES, "edges in this route").map_err(|f| route.place(f))?;
    Ok(laps as usize)
}

pub fn drives_a_part(vehicle: &Element) -> bool {
    vehicle.text("departEdge").or(vehicle.text("arrivalEdge")).is_some()
}

/// Cuts a route to the part from `departEdge` to `arrivalEdge`. It has an edge before and after.
pub fn cut_to_driven_part<T>(route: &mut Vec<T>, vehicle: &Element, id: &str) -> Result<(), Fault> {
    let (count, key) = (route.len(), Key::new(0).with_text(id));
    let edge = |attribute: &str, least: usize, usual: usize| match vehicle.text(attribute) {
        None => Ok(usual),
        Some("random" | "free") => {
            Ok(least + (key.with_text(attribute).uniform() * (count - least) as f64) as usize)
        }
        Some(text) => text.parse().ok().filter(|at| (least..count).contains(at)).ok_or_else(|| {
            let cause = format!("the route has no edge number {}", quoted(text));
            let remedy = format!("give a number from {least} to {}", count - 1);
            vehicle.place(Fault::error("out-of-range", cause, remedy)).in_column(attribute)
        }),
    };
    let first = edge("departEdge", 0, 0)?;
    route.truncate(edge("arrivalEdge", first, count - 1)? + 1);
    route.drain(..first);
    Ok(())
}
