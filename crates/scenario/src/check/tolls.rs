//! Tolls that drivers would pay without weighing them.

use wardrop_network::Model;

use crate::Places;
use wardrop_tables::fault::{Fault, quoted};

/// One for each class that chooses its paths, may meet a toll, and does not say what it makes of it.
pub fn unheeded_tolls(model: &Model, places: &Places) -> Vec<Fault> {
    let Model { settings, network, demand } = model;
    let mut chooses = vec![false; settings.classes.len()];
    let of_cells = demand.cells.iter().filter(|cell| cell.volume > 0.0).map(|cell| cell.class);
    let of_trips = demand.trips.iter().filter(|trip| trip.route.is_empty()).map(|trip| trip.class);
    of_cells.chain(of_trips).for_each(|class| chooses[class] = true);

    let classes = settings.classes.iter().zip(chooses).filter(|(class, chooses)| {
        *chooses && class.value_of_time.is_none() && !class.ignores_tolls
    });
    let faults = classes.filter_map(|(class, _)| {
        let mut links = network.links.iter();
        let position =
            links.position(|link| link.toll > 0.0 && class.may_use(&link.allowed_uses))?;
        let (link, name) = (quoted(&network.links[position].id), quoted(&class.name));
        let cause = format!("link {link} has a toll, and the class {name} has no value_of_time");
        let remedy = "give that [[class]] in scenario.toml a value_of_time, in the tolls' money an \
                      hour; or ignores_tolls = true, if it pays them no heed";
        Some(
            places.links.at(position, Fault::error("unseen-toll", cause, remedy).in_column("toll")),
        )
    });
    faults.collect()
}
