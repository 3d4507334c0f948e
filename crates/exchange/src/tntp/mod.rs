//! The networks of Transportation Networks for Research.
//!
//! TNTP gives a road's whole capacity and its free time, so speeds are worked out here, and lanes
//! too unless a column has them.

mod columns;
mod options;
mod places;
mod plausible;
mod text;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use wardrop_network::{DemandCell, Lane, Link, Model, Network, Node, NodeId, Zone, ZoneId};
use wardrop_scenario::Places;
use wardrop_scenario::check;
use wardrop_scenario::geometry::median;
use wardrop_scenario::read::spread_over_lanes;
use wardrop_tables::fault::{Checked, Fault, Faults};
use wardrop_tables::input::{LengthUnit, TimeUnit};
use wardrop_tables::limits;

use crate::account::Account;
use text::{LinkRow, Net, Trips, UNLIMITED, Units};
use vocabulary::TNTP;

pub use options::Options;

pub fn import(net: &Path, trips: &Path, options: &Options) -> Result<Checked<Model>, Faults> {
    options.leave_out.check(&TNTP.may_leave_out())?;
    let (mut account, mut faults) = (Account::new(TNTP), Faults::default());
    let (net_file, trips_file) = (net, trips);
    let net = Net::read(net_file, &mut account, &mut faults);
    let trips = Trips::read(trips_file, &mut account, &mut faults);
    let (Some(net), Some(trips)) = (net, trips) else { return Err(faults) };

    let units = units(&net, options, &mut faults);
    faults.extend(plausible::faults(&net, units, options).into_iter().map(|f| f.in_file(net_file)));
    let mut model = Model::default();
    let (nodes, zones) = add_nodes(&net, &trips, &mut model.network);
    let roads = net.links.iter().filter(|row| row.length > 0.0 && row.time > 0.0);
    let usual_speed = median(roads.map(|row| row.speed(units)))
        .map_or(50.0 / 3.6, |speed| speed.clamp(1.0, 100.0));
    for (number, row) in (1..).zip(&net.links) {
        let (from, to) = (nodes[&row.from], nodes[&row.to]);
        let mut link =
            Link { id: format!("{number}"), from, to, toll: row.toll, ..Link::default() };
        let notes = fill_link(&mut link, row, &model.network, units, usual_speed, options);
        faults.extend(notes.map(|note| note.in_file(net_file).at_line(row.line)));
        model.network.links.push(link);
    }
    let (start, end) = options.period.unwrap_or((0.0, 3_600.0));
    for cell in &trips.cells {
        let zone = |number: u64| zones.get(&number).copied().ok_or(number);
        match zone(cell.origin).and_then(|origin| Ok((origin, zone(cell.destination)?))) {
            Ok((origin, destination)) => {
                let volume = cell.volume;
                let cell =
                    DemandCell { origin, destination, start, end, volume, ..DemandCell::default() };
                model.demand.cells.push(cell);
            }
            Err(number) => {
                let cause = format!("zone {number} is not a zone of the network");
                let fault =
                    Fault::error("unknown-id", cause, "check that the two files belong together");
                faults.add(fault.in_file(trips_file).at_line(cell.line));
            }
        }
    }
    let name = net_file.file_name().unwrap_or_default().to_string_lossy();
    model.network.name = name.split("_net").next().unwrap_or_default().into();
    if let Some(file) = &options.nodes {
        places::read(file, &nodes, units.length, &mut model.network, &mut faults);
        let wrong = check::lengths::wrong_unit(&model.network, units.length);
        faults.extend(wrong.map(|fault| fault.in_file(net_file).in_column("length")));
    }
    faults.extend(weigh_tolls(&mut model, &net, units.time, options).map(|f| f.in_file(net_file)));
    account.close(&options.leave_out, &mut faults, &mut model.settings.leave_out);
    faults.finish(model)
}

/// In TNTP a toll weighs as much as the toll factor says, which is 0 if there is none.
fn weigh_tolls(model: &mut Model, net: &Net, unit: TimeUnit, options: &Options) -> Option<Fault> {
    let factor = net.toll_factor.filter(|&factor| factor > 0.0);
    let of_factor = factor.map(|factor| (3_600.0 / unit.seconds(factor)).clamp(1e-3, 1e9));
    model.settings.classes[0].value_of_time = options.value_of_time.or(of_factor);
    let is_unweighed = !check::unheeded_tolls(model, &Places::default()).is_empty();
    model.settings.classes[0].ignores_tolls = is_unweighed;
    (is_unweighed && net.toll_factor.is_none()).then(|| {
        let cause =
            "there is no <TOLL FACTOR>, so drivers choose their paths as if nothing were tolled";
        Fault::warning(
            "unweighed-tolls",
            cause,
            "give --value-of-time, in the tolls' money an hour",
        )
    })
}

fn units(net: &Net, options: &Options, faults: &mut Faults) -> Units {
    let length = options.length_unit.or(net.length_unit).unwrap_or(LengthUnit::KILOMETRE);
    let time = options.time_unit.or(net.time_unit).unwrap_or(TimeUnit::MINUTE);
    if !net.has_units(options) {
        let cause = format!("lengths are read in {length} and free times in {time}");
        let remedy = "if they are not, give --length-unit and --time-unit";
        faults.add(Fault::warning("assumed-units", cause, remedy));
    }
    Units { length, time }
}

/// Zone n is node n. It is a centroid if the file closes it to through traffic, or if it hangs on
/// the network by connectors to one node.
fn add_nodes(
    net: &Net,
    trips: &Trips,
    network: &mut Network,
) -> (BTreeMap<u64, NodeId>, BTreeMap<u64, ZoneId>) {
    // `None` stands for any neighbour at the end of a road.
    let mut neighbours: BTreeMap<u64, BTreeSet<Option<u64>>> = BTreeMap::new();
    for row in &net.links {
        for (node, other) in [(row.from, row.to), (row.to, row.from)] {
            neighbours.entry(node).or_default().insert((row.time == 0.0).then_some(other));
        }
    }
    // The zones are the first nodes, unless the numbers show that they are not.
    let count = net.zones.unwrap_or(0);
    let is_first = |number: &u64| *number <= count;
    let has_own_numbers = net.zones.is_none_or(|count| trips.zones.len() as u64 <= count)
        && !trips.zones.iter().all(is_first)
        && (!trips.zones.iter().any(is_first)
            || (neighbours.keys().copied().take_while(is_first).count() as u64) < count);
    let is_zone = |number: u64| match has_own_numbers {
        true => trips.zones.contains(&number),
        false => is_first(&number),
    };
    // With no zone in common, the files do not belong together.
    let is_known = !has_own_numbers || trips.zones.iter().any(|zone| neighbours.contains_key(zone));
    // Where nodes are numbered from 1 without gaps, one that no link touches is a node too.
    let highest = neighbours.last_key_value().map_or(0, |last| *last.0);
    let dense = net.nodes.filter(|&count| (highest..=2 * neighbours.len() as u64).contains(&count));
    for node in 1..=dense.unwrap_or(0) {
        neighbours.entry(node).or_default();
    }
    for zone in trips.cells.iter().flat_map(|cell| [cell.origin, cell.destination]) {
        if is_known && is_zone(zone) {
            neighbours.entry(zone).or_default();
        }
    }
    let (mut nodes, mut zones) = (BTreeMap::new(), BTreeMap::new());
    for (number, others) in neighbours {
        let id = number.to_string();
        let zone = is_zone(number).then(|| {
            network.zones.push(Zone { id: id.clone(), ..Zone::default() });
            *zones.entry(number).or_insert(ZoneId::new(network.zones.len() - 1))
        });
        let hangs = others.len() == 1 && !others.contains(&None);
        let centroid = zone.is_some() && (number < net.first_through_node || hangs);
        nodes.insert(number, NodeId::new(network.nodes.len()));
        network.nodes.push(Node { id, zone, centroid, ..Node::default() });
    }
    (nodes, zones)
}

/// Gives back what had to be assumed.
fn fill_link(
    link: &mut Link,
    row: &LinkRow,
    network: &Network,
    units: Units,
    usual_speed: f64,
    options: &Options,
) -> Option<Fault> {
    let ends = [&network.nodes[link.from], &network.nodes[link.to]];
    let is_connector = row.capacity >= UNLIMITED
        || ends.iter().any(|node| node.centroid || (node.zone.is_some() && row.time == 0.0));
    let time = units.time.seconds(row.time);
    link.length = (units.length.metres(row.length) * 1e6).round() / 1e6;
    link.lanes = Lane::plain(1);
    link.facility_type = if is_connector { Link::CONNECTOR.into() } else { row.kind.clone() };
    if !is_connector {
        let capacity = options.capacity.unwrap_or(row.capacity);
        link.capacity = (capacity > 0.0).then_some(capacity);
        match row.lanes {
            Some(lanes) => {
                link.lanes = Lane::plain(lanes);
                link.capacity = link.capacity.map(|whole| whole / lanes as f64);
            }
            None => spread_over_lanes(link, options.lane_capacity),
        }
    }
    let speed_over =
        |length: f64| (length / time).clamp(2.0 * limits::SLOWEST, limits::SPEED / 3.6);
    let mut assumed = None;
    link.free_speed = match options.speed {
        _ if is_connector && time == 0.0 => f64::INFINITY,
        Some(speed) => speed / 3.6,
        None if time > 0.0 && link.length > 0.0 => speed_over(link.length),
        None if time > 0.0 => {
            link.length = (time * usual_speed * 100.0).round().max(1.0) / 100.0;
            assumed = Some(format!("no length, and gets {} m from its time", link.length));
            speed_over(link.length)
        }
        None => {
            assumed = Some(format!("no free time, and gets {:.0} km/h", usual_speed * 3.6));
            usual_speed
        }
    };
    assumed.map(|what| Fault::note("assumed-speed", format!("link {} has {what}", link.id)))
}
