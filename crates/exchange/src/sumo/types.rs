//! Vehicle types and their distributions, which become classes.
//!
//! Every class costs its own path searches, so types that drive alike share one, and so do the
//! members of a distribution that differ only in length and reaction time.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use wardrop_network::keyed::Key;
use wardrop_network::settings::Class;
use wardrop_network::{ClassId, Trip, Uses};
use wardrop_tables::fault::Fault;

use super::drivers::{self, REACTION_OVER_TAU};
use super::items::Item;

pub const DEFAULT_TYPE: &str = "DEFAULT_VEHTYPE";
/// The vehicle class that may use every lane.
pub const IGNORING: &str = "ignoring";

/// Our word in `allowed_uses` for one of SUMO's vehicle classes.
pub fn use_of(vehicle_class: &str) -> &str {
    if vehicle_class == "passenger" { "auto" } else { vehicle_class }
}

/// SUMO's length, gap at standstill and top speed in km/h for each class of road vehicle.
pub fn defaults(vehicle_class: &str) -> Option<(f64, f64, f64)> {
    Some(match vehicle_class {
        "passenger" | "private" | "taxi" | "hov" | "vip" | "army" | "authority" | "evehicle"
        | "custom1" | "custom2" | IGNORING => (5.0, 2.5, 200.0),
        "delivery" | "emergency" => (6.5, 2.5, 200.0),
        "truck" => (7.1, 2.5, 130.0),
        "trailer" => (16.5, 2.5, 130.0),
        "bus" => (12.0, 2.5, 100.0),
        "coach" => (14.0, 2.5, 100.0),
        "motorcycle" => (2.2, 2.5, 200.0),
        "moped" => (2.1, 2.5, 60.0),
        _ => return None,
    })
}

#[derive(Clone, Debug)]
pub struct VehicleType {
    id: String,
    /// The distribution in which it is defined.
    family: Option<String>,
    pub vehicle_class: String,
    length: f64,
    reaction_time: f64,
    top_speed: f64,
    probability: f64,
    /// Whether the figures of SUMO's default driver fit it.
    pub has_usual_driver: bool,
}

/// Of those who are no road traffic.
#[derive(Clone, Copy, Debug)]
pub enum Mode {
    Foot,
    Cycle,
    Rail,
    Other,
}

impl VehicleType {
    /// `None` for a road vehicle.
    pub fn other_mode(&self) -> Option<Mode> {
        match self.vehicle_class.as_str() {
            known if defaults(known).is_some() => None,
            "bicycle" | "scooter" => Some(Mode::Cycle),
            "pedestrian" | "wheelchair" => Some(Mode::Foot),
            rail if rail.contains("rail") || matches!(rail, "tram" | "subway" | "cable_car") => {
                Some(Mode::Rail)
            }
            _ => Some(Mode::Other),
        }
    }
}

#[derive(Default)]
pub struct Types {
    pub all: Vec<VehicleType>,
    /// By the id of a type or a distribution: positions in `all`, with their weights.
    choices: FxHashMap<String, Vec<(usize, f64)>>,
}

impl Types {
    pub fn add(&mut self, item: &Item) -> Result<(), Fault> {
        if item.name() == "vType" {
            return self.add_type(item, None).map(drop);
        }
        let id = item.required("id")?;
        let mut members = Vec::new();
        let mut weights = item.list("probabilities").map(|weight| weight.parse().ok());
        for member in item.list("vTypes") {
            let known = self.choices.get(member).and_then(|known| known.first());
            let at = known.ok_or_else(|| item.unknown("vTypes", "vehicle type", member))?.0;
            members.push((at, weights.next().flatten().unwrap_or(self.all[at].probability)));
        }
        for member in item.children("vType") {
            let at = self.add_type(member, Some(id))?;
            members.push((at, self.all[at].probability));
        }
        if members.is_empty() {
            let cause = "the distribution has no type".into();
            return Err(item.error("empty-distribution", "vTypes", cause, "add one"));
        }
        self.choices.insert(id.into(), members);
        Ok(())
    }

    fn add_type(&mut self, item: &Item, family: Option<&str>) -> Result<usize, Fault> {
        let mut own =
            default_type(item.required("id")?, item.text("vClass").unwrap_or("passenger"));
        let (length, gap, _) = defaults(&own.vehicle_class).unwrap_or_default();
        let nested = item.all_children().iter().find(|c| c.name().starts_with("carFollowing"));
        let tau = nested.filter(|model| model.text("tau").is_some()).unwrap_or(item);
        own.length =
            item.amount("length")?.unwrap_or(length) + item.amount("minGap")?.unwrap_or(gap);
        own.reaction_time = tau.within("tau", 0.0..=19.0)?.unwrap_or(1.0) + REACTION_OVER_TAU;
        own.top_speed = item.amount("maxSpeed")?.unwrap_or(own.top_speed);
        own.probability = item.amount("probability")?.unwrap_or(1.0);
        let model = nested.map(|model| model.name()).or(item.text("carFollowModel"));
        own.has_usual_driver = drivers::is_usual(model, item.text("speedFactor"));
        own.family = family.map(String::from);
        Ok(self.push(own))
    }

    /// The types that SUMO knows without being told.
    pub fn add_default(&mut self) {
        let known = [
            (DEFAULT_TYPE, "passenger"),
            ("DEFAULT_BIKETYPE", "bicycle"),
            ("DEFAULT_RAILTYPE", "rail"),
        ];
        for (id, vehicle_class) in known {
            if !self.choices.contains_key(id) {
                self.push(default_type(id, vehicle_class));
            }
        }
    }

    fn push(&mut self, own: VehicleType) -> usize {
        self.choices.insert(own.id.clone(), vec![(self.all.len(), 1.0)]);
        self.all.push(own);
        self.all.len() - 1
    }

    /// The position in `all` of the type `id`, or of one drawn from the distribution `id`.
    pub fn draw(&self, id: &str, key: Key) -> Option<usize> {
        self.choices.get(id).map(|members| *draw(members, key))
    }

    /// The vehicle classes for which a lane is open or closed.
    pub fn road_classes(&self) -> BTreeSet<&str> {
        let own = self.all.iter().filter(|own| own.other_mode().is_none());
        let own = own.map(|own| own.vehicle_class.as_str()).filter(|&class| class != IGNORING);
        own.chain(["passenger", "bus", "truck"]).collect()
    }

    /// Makes the classes, the commonest first. Each trip's class is its type's position before,
    /// and its class's after. Top speeds from `fastest_link` up are no limit.
    pub fn make_classes(&self, trips: &mut [Trip], fastest_link: f64) -> Vec<Class> {
        let mut counts = vec![0.0; self.all.len()];
        trips.iter().for_each(|trip| counts[trip.class] += 1.0);
        let limit = |own: &VehicleType| (own.top_speed < fastest_link).then_some(own.top_speed);
        let used = || (0..self.all.len()).filter(|&at| counts[at] > 0.0);
        // Files drawn from a distribution have a type for each driver.
        let mut groups = Vec::new();
        for metres in [0.0, 2.0, 1e3] {
            let figures = |own: &VehicleType| match metres > 0.0 {
                true => [
                    (own.length / metres).floor(),
                    0.0,
                    limit(own).map_or(0.0, |v| (v / metres).ceil()),
                ],
                false if own.family.is_some() => [0.0, 0.0, limit(own).unwrap_or(0.0)],
                false => [own.length, own.reaction_time, limit(own).unwrap_or(0.0)],
            };
            let key = |&at: &usize| {
                let own = &self.all[at];
                let family = own.family.as_ref().filter(|_| metres == 0.0);
                (&own.vehicle_class, family, figures(own).map(f64::to_bits))
            };
            let mut order: Vec<usize> = used().collect();
            order.sort_by_key(key);
            groups = order.chunk_by(|a, b| key(a) == key(b)).map(<[usize]>::to_vec).collect();
            if groups.len() <= MOST_CLASSES {
                break;
            }
        }
        let total = |group: &Vec<usize>| group.iter().map(|&at| counts[at]).sum::<f64>();
        groups.sort_by(|a, b| total(b).total_cmp(&total(a)));

        let mut class_of = vec![ClassId(0); self.all.len()];
        let mut classes: Vec<Class> = Vec::new();
        for group in &groups {
            let spread = |figure: fn(&VehicleType) -> f64| {
                let sum = |of: &dyn Fn(f64) -> f64| {
                    group.iter().map(|&at| counts[at] * of(figure(&self.all[at]))).sum::<f64>()
                };
                let mean = sum(&|value| value) / total(group);
                let deviation = (sum(&|value| (value - mean).powi(2)) / total(group)).sqrt();
                [mean, deviation].map(|value| (value * 1e3).round() / 1e3)
            };
            let commonest = group.iter().rev().max_by(|&&a, &&b| counts[a].total_cmp(&counts[b]));
            let first = &self.all[*commonest.expect("a group has a type")];
            let is_free = |name: &&String| classes.iter().all(|class| class.name != **name);
            let mut class =
                Class::named(first.family.as_ref().filter(is_free).unwrap_or(&first.id));
            [class.length, class.length_sd] = spread(|own| own.length);
            [class.reaction_time, class.reaction_time_sd] = spread(|own| own.reaction_time);
            class.max_speed = limit(first).map(|speed| (speed * 3.6).max(1.0));
            class.uses = self.uses(&first.vehicle_class).0;
            group.iter().for_each(|&at| class_of[at] = ClassId::new(classes.len()));
            classes.push(class);
        }
        trips.iter_mut().for_each(|trip| trip.class = class_of[trip.class]);
        classes
    }

    fn uses(&self, vehicle_class: &str) -> Uses {
        let own = |&class: &&str| vehicle_class == IGNORING || class == vehicle_class;
        Uses(self.road_classes().into_iter().filter(own).map(|c| use_of(c).into()).collect())
    }
}

/// Above this, types are pooled by their figures.
const MOST_CLASSES: usize = 32;

fn default_type(id: &str, vehicle_class: &str) -> VehicleType {
    let (length, gap, km_per_hour) = defaults(vehicle_class).unwrap_or_default();
    VehicleType {
        id: id.into(),
        family: None,
        vehicle_class: vehicle_class.into(),
        length: length + gap,
        reaction_time: 1.0 + REACTION_OVER_TAU,
        top_speed: km_per_hour / 3.6,
        probability: 1.0,
        has_usual_driver: true,
    }
}

/// One of several weighted things, of which there is at least one.
pub fn draw<T>(members: &[(T, f64)], key: Key) -> &T {
    let mut rest = key.uniform() * members.iter().map(|member| member.1).sum::<f64>();
    let drawn = members.iter().find(|member| {
        rest -= member.1;
        rest < 0.0
    });
    &drawn.unwrap_or(&members[0]).0
}
