//! Vehicle types and their distributions, which become classes.
//!
//! Every class costs its own path searches, so types that drive alike share one, and so do the
//! members of a distribution that differ only in length and reaction time.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use wardrop_network::keyed::Key;
use wardrop_network::settings::Class;
use wardrop_network::{ClassId, Demand, Uses};
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

use super::drivers::{self, REACTION_OVER_TAU};
use super::vocabulary::{CLASS_SPEEDS, DRIVERS};
use crate::account::Unheld;
use crate::items::Item;

pub const DEFAULT_TYPE: &str = "DEFAULT_VEHTYPE";
/// The vehicle class that may use every lane.
pub const IGNORING: &str = "ignoring";

/// Our word in `allowed_uses` for one of SUMO's vehicle classes.
pub fn use_of(vehicle_class: &str) -> &str {
    if vehicle_class == "passenger" { "auto" } else { vehicle_class }
}

/// SUMO still reads the names that some vehicle classes once had.
pub fn present_name(vehicle_class: &str) -> &str {
    match vehicle_class {
        "public_transport" => "bus",
        "transport" => "truck",
        "public_emergency" => "emergency",
        "public_authority" => "authority",
        "public_army" => "army",
        "lightrail" => "tram",
        "cityrail" => "rail_urban",
        "rail_slow" => "rail",
        own => own,
    }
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
    /// So many of its vehicles stand for each one in the files.
    pub scale: f64,
    /// What its vehicles have and a class cannot.
    pub unheld: Vec<Unheld>,
    /// The elements that state its figures: its own first, then those that it inherits from.
    stated: Vec<Rc<Item>>,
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
            let known = self.named(item, "vTypes", member)?;
            let own = if let [(at, _)] = known[..] { self.all[at].probability } else { 1.0 };
            members.extend(mixed(
                &known,
                weights.next().flatten().unwrap_or(own),
                members.len(),
                item,
            )?);
        }
        for member in item.children("vType") {
            let known = match member.text("refId").filter(|_| member.text("id").is_none()) {
                Some(id) => self.named(member, "refId", id)?,
                None => vec![(self.add_type(member, Some(id))?, 1.0)],
            };
            let weight = member.amount("probability")?.unwrap_or(self.all[known[0].0].probability);
            members.extend(mixed(&known, weight, members.len(), item)?);
        }
        if members.is_empty() {
            let cause = "the distribution has no type".into();
            return Err(item.error("empty-distribution", "vTypes", cause, "add one"));
        }
        self.choices.insert(id.into(), members);
        Ok(())
    }

    fn named(
        &mut self,
        item: &Item,
        attribute: &str,
        id: &str,
    ) -> Result<Vec<(usize, f64)>, Fault> {
        self.add_built_in(id);
        self.choices.get(id).cloned().ok_or_else(|| item.unknown(attribute, "vehicle type", id))
    }

    fn add_type(&mut self, item: &Item, family: Option<&str>) -> Result<usize, Fault> {
        let is_model = |item: &&Item| item.name().starts_with("carFollowing");
        let nested = item.all_children().iter().find(is_model);
        let mut stated: Vec<Rc<Item>> =
            nested.into_iter().chain([item]).cloned().map(Rc::new).collect();
        let mut vehicle_class = "passenger".to_string();
        if let Some(id) = item.text("refId") {
            let base = self.named(item, "refId", id)?[0].0;
            vehicle_class.clone_from(&self.all[base].vehicle_class);
            stated.extend(self.all[base].stated.iter().take(limits::NESTING).cloned());
        }
        let stating =
            |name: &str| stated.iter().find(|it| it.text(name).is_some()).map_or(item, |it| it);
        let amount = |name: &str| stating(name).amount(name);

        let vehicle_class = item.text("vClass").map_or(&vehicle_class[..], present_name);
        let mut own = default_type(item.required("id")?, vehicle_class);
        let (length, gap, _) = defaults(vehicle_class).unwrap_or_default();
        own.length = amount("length")?.unwrap_or(length) + amount("minGap")?.unwrap_or(gap);
        own.length = own.length.clamp(0.5, 200.0);
        own.reaction_time =
            stating("tau").within("tau", 0.0..=19.0)?.unwrap_or(1.0) + REACTION_OVER_TAU;
        own.top_speed = amount("maxSpeed")?.unwrap_or(own.top_speed);
        own.top_speed = own.top_speed.min(amount("desiredMaxSpeed")?.unwrap_or(f64::INFINITY));
        own.probability = amount("probability")?.unwrap_or(1.0);
        own.scale = amount("scale")?.unwrap_or(1.0);
        let model = stated.iter().find_map(|it| {
            if is_model(&&**it) { Some(it.name()) } else { it.text("carFollowModel") }
        });
        if !drivers::is_usual(model, stating("speedFactor").text("speedFactor"))
            || stated.iter().any(|it| drivers::has_driving_device(it))
        {
            own.unheld.push(DRIVERS);
        }
        Ok(self.push(VehicleType { family: family.map(String::from), stated, ..own }))
    }

    /// Adds `id`, if it is a type that SUMO knows without being told.
    pub fn add_built_in(&mut self, id: &str) {
        let vehicle_class = match id {
            DEFAULT_TYPE => "passenger",
            "DEFAULT_TAXITYPE" => "taxi",
            "DEFAULT_BIKETYPE" => "bicycle",
            "DEFAULT_PEDTYPE" => "pedestrian",
            "DEFAULT_RAILTYPE" => "rail",
            _ => return,
        };
        if !self.has(id) {
            self.push(default_type(id, vehicle_class));
        }
    }

    /// Those that an item and its children name.
    pub fn add_built_in_for(&mut self, item: &Item) {
        let all = item.all_children().iter().chain([item]);
        all.filter_map(|item| item.text("type")).for_each(|id| self.add_built_in(id));
    }

    /// Makes a top speed of the limits that types of edge set for a vehicle class. `limits_for`
    /// gives pairs of an edge's own limit and the one for the class.
    pub fn obey_limits(&mut self, limits_for: impl Fn(&str) -> Vec<(f64, f64)>) {
        let mut by_class = BTreeMap::new();
        for own in &mut self.all {
            let limits = by_class.entry(own.vehicle_class.clone()).or_insert_with(|| {
                let mut limits = limits_for(&own.vehicle_class);
                limits.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
                limits.dedup();
                limits
            });
            let lowered = limits.iter().filter(|(usual, limit)| limit < usual).map(|pair| pair.1);
            let top_speed = own.top_speed.min(lowered.reduce(f64::max).unwrap_or(f64::INFINITY));
            let is_kept = |&(usual, limit): &(f64, f64)| {
                (usual.min(top_speed) - limit.min(own.top_speed)).abs() <= 0.01 * limit
            };
            if limits.iter().all(is_kept) {
                own.top_speed = top_speed;
            } else {
                own.unheld.push(CLASS_SPEEDS);
            }
        }
    }

    pub fn has(&self, id: &str) -> bool {
        self.choices.contains_key(id)
    }

    /// The positions in `all` that a known id stands for, each with its share.
    pub fn shares(&self, id: &str) -> impl Iterator<Item = (usize, f64)> {
        weighted(&self.choices[id], 1.0)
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

    /// Makes the classes, the commonest first. The class of each trip and cell is its type's
    /// position before, and its class's after. Top speeds from `fastest_link` up are no limit.
    pub fn make_classes(
        &self,
        Demand { trips, cells }: &mut Demand,
        fastest_link: f64,
    ) -> Vec<Class> {
        let mut counts = vec![0.0; self.all.len()];
        trips.iter().for_each(|trip| counts[trip.class] += 1.0);
        cells.iter().for_each(|cell| counts[cell.class] += cell.volume);
        if trips.is_empty() && cells.is_empty() {
            // For the matrices that are imported later.
            let (mut class, car) = (Class::default(), default_type("", "passenger"));
            (class.length, class.reaction_time) = (car.length, car.reaction_time);
            return vec![class];
        }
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
            class.length_sd = class.length_sd.min(50.0);
            class.reaction_time_sd = class.reaction_time_sd.min(5.0);
            class.max_speed = limit(first).map(|speed| (speed * 3.6).clamp(1.0, 1e3));
            class.uses = self.uses(&first.vehicle_class).0;
            group.iter().for_each(|&at| class_of[at] = ClassId::new(classes.len()));
            classes.push(class);
        }
        trips.iter_mut().for_each(|trip| trip.class = class_of[trip.class]);
        cells.iter_mut().for_each(|cell| cell.class = class_of[cell.class]);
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
        scale: 1.0,
        unheld: Vec::new(),
        stated: Vec::new(),
    }
}

/// Of one distribution, with those of the distributions inside it.
const MOST_MEMBERS: f64 = 1e6;

/// The members, with weights that add up to `weight`.
fn weighted<T: Clone>(members: &[(T, f64)], weight: f64) -> impl Iterator<Item = (T, f64)> {
    let total = members.iter().map(|member| member.1).sum::<f64>().max(f64::MIN_POSITIVE);
    members.iter().map(move |(member, own)| (member.clone(), own / total * weight))
}

/// The members of an `inner` distribution as those of the `outer`, which has `count` so far.
pub fn mixed<T: Clone>(
    inner: &[(T, f64)],
    weight: f64,
    count: usize,
    outer: &Item,
) -> Result<Vec<(T, f64)>, Fault> {
    limits::at_most((count + inner.len()) as f64, MOST_MEMBERS, "members in this distribution")
        .map_err(|fault| outer.place(fault))?;
    Ok(weighted(inner, weight).collect())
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
