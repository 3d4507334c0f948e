//! A road of links end to end, and the closing of a link.

use std::ops::Range;

use wardrop_kit::Traffic;
use wardrop_network::Model;
use wardrop_network::settings::Incident;
use wardrop_network::sketch::{NewLink, Sketch};

/// Links end to end, named `"1"`, `"2"` and so on. Link `"1"` runs from node `"0"` to node `"1"`.
#[derive(Clone, Default)]
pub struct Corridor(pub Sketch);

impl Corridor {
    pub fn link(&mut self, length: f64) -> NewLink<'_> {
        let from = self.last();
        let id = (self.0.model.network.links.len() + 1).to_string();
        self.0.link(&id, &from, &id, length)
    }

    /// The name of the last link, and of the node at its end.
    pub fn last(&self) -> String {
        self.0.model.network.links.len().to_string()
    }

    /// Sends vehicles from end to end, evenly over so many seconds.
    pub fn send(mut self, vehicles: u32, seconds: f64) -> Traffic {
        self.0.demand("0", &self.last(), vehicles.into(), 0.0, seconds);
        Traffic::load(self.0.model)
    }
}

/// No one leaves the link during the period.
pub fn close(model: &mut Model, link: &str, period: Range<f64>) {
    let mut closure = Incident::on(link, period.start, period.end);
    closure.capacity_factor = Some(0.0);
    model.settings.incidents.push(closure);
}
