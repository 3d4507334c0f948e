//! Vehicle types, and the classes that modes and types become.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use wardrop_network::settings::Class;
use wardrop_network::{ClassId, ClassSet};
use wardrop_tables::fault::Fault;

use super::modes::use_of;
use super::values::attribute;
use super::vocabulary::GRAMMAR;
use crate::findings::Findings;
use crate::items::Item;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Figures {
    /// The cars whose room it takes.
    pce: f64,
    /// Divides the capacity that it takes.
    efficiency: f64,
    /// Metres a second, if some link is faster.
    top_speed: Option<f64>,
}

const CAR: Figures = Figures { pce: 1.0, efficiency: 1.0, top_speed: None };

pub(super) struct Fleet {
    /// Metres of lane that a car takes.
    car_length: f64,
    fastest_link: f64,
    /// Whether the vehicles in the files are passed over for the types.
    types_by_mode: bool,
    types: FxHashMap<String, Figures>,
    /// The type of each vehicle.
    vehicles: FxHashMap<String, String>,
    /// By class.
    kinds: Vec<(String, Figures)>,
    pub classes: Vec<Class>,
}

impl Fleet {
    pub fn new(car_length: f64, fastest_link: f64, types_by_mode: bool) -> Fleet {
        let (types, vehicles, kinds, classes) = Default::default();
        Fleet { car_length, fastest_link, types_by_mode, types, vehicles, kinds, classes }
    }

    pub fn read(&mut self, file: &Path, findings: &mut Findings) -> Result<(), Fault> {
        GRAMMAR.each_item(file, findings, &mut |item, _| {
            let figure = |name, attribute| {
                let own = item.children(name).next();
                let own = own.filter(|it| !matches!(it.text(attribute), Some("INF" | "Infinity")));
                own.map_or(Ok(None), |own| own.within(attribute, 0.0..=f64::MAX))
            };
            if item.name() == "vehicleType" {
                let top_speed = figure("maximumVelocity", "meterPerSecond")?;
                let figures = Figures {
                    pce: figure("passengerCarEquivalents", "pce")?.unwrap_or(1.0),
                    efficiency: figure("flowEfficiencyFactor", "factor")?.unwrap_or(1.0).max(0.01),
                    top_speed: top_speed.filter(|&speed| speed < self.fastest_link),
                };
                self.types.insert(item.required("id")?.into(), figures);
            } else if item.name() == "vehicle" {
                let own = item.required("type")?;
                if !self.types.contains_key(own) {
                    return Err(item.unknown("type", "vehicle type", own));
                }
                self.vehicles.insert(item.required("id")?.into(), own.into());
            }
            Ok(())
        })
    }

    /// Gives each mode its class. Capacities count the first class, so that is a car's size.
    pub fn add_modes(&mut self, modes: &[String]) {
        let first = self.figures_of(&modes[0]);
        if (first.pce, first.efficiency) != (1.0, 1.0) {
            self.class(&modes[0], CAR, "car unit");
        }
        modes.iter().for_each(|mode| _ = self.class(mode, self.figures_of(mode), mode));
    }

    fn figures_of(&self, type_id: &str) -> Figures {
        self.types.get(type_id).copied().unwrap_or(CAR)
    }

    /// The type that a person has for a mode, if any but the mode's.
    pub fn type_of(&self, person: &Item, mode: &str, route: Option<&Item>) -> Option<String> {
        let listed = |name| {
            let json = &attribute(person, name)?.content;
            serde_json::from_str::<BTreeMap<String, String>>(json).ok()?.remove(mode)
        };
        let id = person.text("id").filter(|_| !self.types.is_empty())?;
        let of_route = route.and_then(|route| route.text("vehicleRefId")).map(String::from);
        let ids = [of_route, listed("vehicles"), Some(format!("{id}_{mode}")), Some(id.into())];
        let own = ids.into_iter().flatten().find_map(|id| self.vehicles.get(&id).cloned());
        own.filter(|_| !self.types_by_mode).or_else(|| listed("vehicleTypes"))
    }

    /// `None` if there is no room for another class.
    pub fn class_of(&mut self, mode: &str, type_id: &str) -> Option<ClassId> {
        self.class(mode, self.figures_of(type_id), type_id)
    }

    fn class(&mut self, mode: &str, figures: Figures, name: &str) -> Option<ClassId> {
        let known = self.kinds.iter().position(|kind| (&kind.0[..], kind.1) == (mode, figures));
        if known.is_some() || self.classes.len() == ClassSet::CAPACITY {
            return known.map(ClassId::new);
        }
        let mut class = Class::named(name);
        while self.classes.iter().any(|other| other.name.eq_ignore_ascii_case(&class.name)) {
            class.name += &format!(" by {mode}");
        }
        class.length = (self.car_length * figures.pce).clamp(0.5, 200.0);
        class.reaction_time =
            (class.reaction_time * figures.pce / figures.efficiency).clamp(0.1, 20.0);
        class.max_speed = figures.top_speed.map(|speed| (speed * 3.6).max(1.0));
        class.uses = vec![use_of(mode)];
        self.classes.push(class);
        self.kinds.push((mode.into(), figures));
        Some(ClassId::new(self.classes.len() - 1))
    }
}
