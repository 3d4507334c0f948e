//! Makes the embedded district: an invented river town of about the size of Linares's Amara.

mod demand;
mod plan;
mod signals;
mod streets;

use std::io::Write;

use wardrop_network::Model;
use wardrop_network::settings::Class;
use wardrop_network::sketch::Sketch;
use wardrop_scenario::Scenario;
use wardrop_tables::output::write_file;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Write scenarios/district from its plan
    District,
}

impl Task {
    pub fn execute(self) -> anyhow::Result<()> {
        let folder = crate::common::repository().join("scenarios/district");
        for (name, bytes) in Scenario::of(&model()).files() {
            write_file(&folder.join(name), |file| file.write_all(&bytes))?;
        }
        Ok(())
    }
}

fn model() -> Model {
    let mut sketch = Sketch::default();
    sketch.model.settings = Default::default();
    streets::lay_out(&mut sketch);
    let mut model = sketch.model;
    let network = &mut model.network;
    network.name = "District".into();
    // At the equator this system's units are true metres, and its origin is open sea.
    network.crs = "EPSG:3857".into();
    number(network.zones.iter_mut().map(|zone| &mut zone.id));
    number(network.nodes.iter_mut().map(|node| &mut node.id));
    number(network.links.iter_mut().map(|link| &mut link.id));
    signals::install(network);
    model.settings.classes = classes();
    // From free-flow paths, so that a run shows the whole way to the equilibrium.
    model.settings.assignment.initial_paths = Some(1);
    model.demand.cells = demand::cells();
    model
}

fn number<'a>(ids: impl Iterator<Item = &'a mut String>) {
    ids.zip(1..).for_each(|(id, number): (_, u32)| *id = number.to_string());
}

fn classes() -> Vec<Class> {
    let (mut car, mut truck) = (Class::named("car"), Class::named("truck"));
    (car.length_sd, car.reaction_time_sd) = (0.5, 0.15);
    (truck.length, truck.length_sd) = (14.0, 2.0);
    (truck.reaction_time, truck.reaction_time_sd) = (2.0, 0.2);
    truck.max_speed = Some(60.0);
    vec![car, truck]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_embedded_files_are_what_the_generator_makes() {
        let embedded = wardrop::examples::named("district").unwrap().files.iter();
        let embedded: Vec<_> = embedded.filter(|file| file.0 != "README.md").collect();
        let made = Scenario::of(&model()).files();
        assert!(made.keys().eq(embedded.iter().map(|file| file.0)), "{:?}", made.keys());
        for (name, bytes) in embedded {
            assert!(made[*name] == *bytes, "{name} differs: run `cargo xtask district`");
        }
    }
}
