//! The network in the terms that the flow models share. Amounts are passenger-car units, and the
//! scenario's first class is the passenger car.

use wardrop_network::settings::Class;
use wardrop_network::{Graph, Link, Model, Time};

pub struct Layout<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    /// By link.
    pub roads: Vec<Road>,
    /// By class.
    pub pcu: Vec<f32>,
    pub time_step: Time,
}

#[derive(Clone, Copy, Debug)]
pub struct Road {
    pub length: f64,
    pub free_speed: f64,
    pub free_time: f64,
    pub lanes: f64,
    /// Units a second; infinite on a connector.
    pub capacity: f64,
    /// Units at a standstill; infinite on a connector.
    pub storage: f64,
}

impl Road {
    fn new(link: &Link, car: &Class) -> Road {
        let lanes = link.through_lanes().len() as f64;
        let Link { length, free_speed, .. } = *link;
        let free_time = link.free_time();
        let capacity = lanes / link.usual_headway(car);
        // A link holds at least twice what drives on it at capacity, so that no wave runs back
        // faster than the traffic, and however short it is, a vehicle in each lane.
        let storage = (lanes * length / car.length).max(2.0 * capacity * free_time).max(lanes);
        let [capacity, storage] =
            if link.is_connector() { [f64::INFINITY; 2] } else { [capacity, storage] };
        Road { length, free_speed, free_time, lanes, capacity, storage }
    }

    pub fn is_connector(&self) -> bool {
        self.capacity.is_infinite()
    }

    /// The speed of the backward wave in the triangular diagram, in metres a second.
    pub fn wave_speed(&self) -> f64 {
        self.capacity * self.length / (self.storage - self.capacity * self.free_time)
    }
}

impl<'a> Layout<'a> {
    pub fn new(model: &'a Model, graph: &Graph) -> Layout<'a> {
        let settings = &model.settings;
        let car = &settings.classes[0];
        let headway = |class: &Class| class.headway(50.0 / 3.6);
        let pcu = |class: &Class| {
            let given = settings.flow_model.pcu.get(&class.name).copied();
            given.unwrap_or(headway(class) / headway(car)) as f32
        };
        Layout {
            model,
            graph: graph.clone(),
            roads: model.network.links.iter().map(|link| Road::new(link, car)).collect(),
            pcu: settings.classes.iter().map(pcu).collect(),
            time_step: Time::from_seconds(settings.flow_model.time_step),
        }
    }
}
