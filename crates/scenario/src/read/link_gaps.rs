//! The lengths and speeds that an import gives to links which have none.

use std::collections::HashMap;

use wardrop_network::LinkId;
use wardrop_tables::fault::{Fault, quoted};

use super::reader::Reader;
use crate::geometry::{Surface, shape, usual_scale};

impl Reader<'_> {
    pub(super) fn fill_lengths(&mut self, gaps: &[LinkId]) {
        if gaps.is_empty() {
            return;
        }
        let network = &mut self.model.network;
        let surface = Surface::of(&network.crs);
        let scale = match surface {
            Surface::Globe => Some(1.0),
            Surface::Map => usual_scale(network, surface).or(Some(self.units.short.metres(1.0))),
            Surface::Unknown => usual_scale(network, surface),
        };
        for &link in gaps {
            let (line, id) =
                (shape(network, &network.links[link]), quoted(&network.links[link].id));
            let length =
                scale.filter(|_| !line.is_empty()).map(|scale| scale * surface.length(&line));
            let fault = match length {
                Some(length) => {
                    network.links[link].length = (length * 100.0).round() / 100.0;
                    let cell = network.links[link].length / self.units.long.metres(1.0);
                    self.tables.amend(
                        "link.csv",
                        self.places.links.line(link.index()),
                        "length",
                        cell,
                    );
                    let cause =
                        format!("link {id} has no length, and gets {length:.0} m from its shape");
                    Fault::warning("assumed-length", cause, "fill the cell if that is wrong")
                }
                None => {
                    let cause = format!("link {id} has no length, and its coordinates give none");
                    Fault::error(
                        "empty-cell",
                        cause,
                        "fill the cell, or name the crs in config.csv",
                    )
                }
            };
            self.faults.add(self.places.links.at(link.index(), fault.in_column("length")));
        }
    }

    /// From the flag, or else from the links of the same `facility_type` if they all have one speed.
    pub(super) fn fill_speeds(&mut self, gaps: &[LinkId]) {
        let links = &mut self.model.network.links;
        let mut known: HashMap<String, Vec<f64>> = HashMap::new();
        for link in LinkId::all(links.len()).filter(|link| gaps.binary_search(link).is_err()) {
            known
                .entry(links[link].facility_type.clone())
                .or_default()
                .push(links[link].free_speed);
        }
        known.retain(|_, speeds| speeds.iter().all(|&speed| speed == speeds[0]));
        for &id in gaps {
            let link = &mut links[id];
            let of_its_kind = known.get(&link.facility_type).map(|speeds| speeds[0]);
            let cause = format!("link {} has no speed", quoted(&link.id));
            let fault = match self.dialect.missing_speed.or(of_its_kind) {
                Some(speed) => {
                    link.free_speed = speed;
                    let line = self.places.links.line(id.index());
                    self.tables.amend(
                        "link.csv",
                        line,
                        "free_speed",
                        self.units.speed.express(speed),
                    );
                    let cause = format!("{cause}, and gets {:.0} km/h", speed * 3.6);
                    Fault::warning("assumed-speed", cause, "fill the cell if that is wrong")
                }
                None => {
                    let remedy = "fill the cell, or give --missing-speed KM/H for all such links";
                    Fault::error("empty-cell", cause, remedy)
                }
            };
            self.faults.add(self.places.links.at(id.index(), fault.in_column("free_speed")));
        }
    }
}
