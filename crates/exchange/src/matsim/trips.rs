//! Legs as trips between zones, multiplied up from their sample.

use wardrop_network::keyed::Key;
use wardrop_network::{ClassId, ClassSet, LinkId, Model, Network, Trip, Zone, ZoneId};
use wardrop_scenario::closed;
use wardrop_tables::fault::{Fault, Faults, counted};
use wardrop_tables::limits;

use super::network::turns_from;

/// The copies of a sampled trip leave up to this many seconds before or after it.
const COPY_SPREAD: f64 = 300.0;

pub(super) struct Leg {
    pub id: String,
    pub departure: f64,
    pub class: ClassId,
    pub from: LinkId,
    pub to: LinkId,
    /// The links after `from`; empty if the plan has no route that joins the two.
    pub route: Vec<LinkId>,
}

pub(super) fn into_model(
    mut network: Network,
    legs: Vec<Leg>,
    sample: f64,
    keep_routes: bool,
    faults: &mut Faults,
) -> Result<Model, Fault> {
    limits::at_most(legs.len() as f64 / sample, limits::VEHICLES as f64, "vehicles")?;
    let mut used: Vec<LinkId> = legs.iter().flat_map(|leg| [leg.from, leg.to]).collect();
    used.sort_unstable();
    used.dedup();
    let zone_of = |link| ZoneId::new(used.partition_point(|&other| other < link));
    network.zones = (used.iter())
        .map(|&link| Zone {
            id: network.links[link].id.clone(),
            start_links: (turns_from(&network, link).iter())
                .filter(|turn| turn.allowed_uses != closed())
                .map(|turn| turn.to)
                .collect(),
            end_links: vec![link],
        })
        .collect();
    let mut model = Model { network, ..Model::default() };
    let (mut remainders, mut without_route) = ([0.5; ClassSet::CAPACITY], 0);
    for leg in legs {
        let remainder = &mut remainders[leg.class.index()];
        let copies = (*remainder + 1.0 / sample).floor();
        *remainder += 1.0 / sample - copies;
        without_route += usize::from(leg.route.is_empty() && leg.from != leg.to);
        for copy in 0..copies as u64 {
            let mut trip = Trip {
                id: leg.id.clone(),
                departure: leg.departure,
                origin: zone_of(leg.from),
                destination: zone_of(leg.to),
                class: leg.class,
                route: if keep_routes { leg.route.clone() } else { Vec::new() },
                ..Trip::default()
            };
            if copy > 0 {
                trip.id += &format!("#{}", copy + 1);
                let shift = (2.0 * Key::new(0).with_text(&trip.id).uniform() - 1.0) * COPY_SPREAD;
                trip.departure = (leg.departure + shift.round()).clamp(0.0, limits::HORIZON);
            }
            model.demand.trips.push(trip);
        }
    }
    if sample != 1.0 {
        let cause =
            format!("the plans are a sample of {sample}, so each leg is {:.1} trips", 1.0 / sample);
        faults.add(Fault::note("sample", cause));
    }
    if keep_routes && without_route > 0 {
        let cause =
            format!("{} without a whole route will choose one", counted(without_route, "leg"));
        faults.add(Fault::note("no-route", cause));
    }
    Ok(model)
}
