//! `demand.csv` and `vehicles.csv`.

use wardrop_network::Scenario;

use super::sheet::{Sheet, listed, row};
use crate::input::clock;
use crate::output::Table;
use crate::scenario::Files;

pub(super) fn cells(scenario: &Scenario) -> Vec<u8> {
    let zones = &scenario.network.zones;
    let mut table = Table::new(&["o_zone_id", "d_zone_id", "volume", "start", "end", "class"]);
    for cell in &scenario.demand.cells {
        table.text(&zones[cell.origin].id).text(&zones[cell.destination].id);
        table.number(cell.volume);
        let (start, end) = (cell.start, cell.end);
        match clock::looks_like_hours(start, end) || clock::looks_like_hours_and_minutes(start, end)
        {
            true => table.text(&clock::with_colons(start)).text(&clock::with_colons(end)),
            false => table.number(start).number(end),
        };
        table.text(&scenario.settings.classes[cell.class].name).end_row();
    }
    table.bytes().into()
}

pub(super) fn write_trips(scenario: &Scenario, files: &mut Files) {
    let network = &scenario.network;
    let mut sheet = Sheet::new(
        "vehicles.csv",
        "vehicle_id departure o_zone_id d_zone_id class link_sequence stop_sequence dwell_times",
    );
    for trip in &scenario.demand.trips {
        row!(
            sheet,
            vehicle_id = &trip.id,
            departure = trip.departure,
            o_zone_id = &network.zones[trip.origin].id,
            d_zone_id = &network.zones[trip.destination].id,
            class = &scenario.settings.classes[trip.class].name,
            link_sequence = &listed(trip.route.iter().map(|&link| &network.links[link].id)),
            stop_sequence = &listed(trip.dwells.iter().map(|dwell| &network.stops[dwell.stop].id)),
            dwell_times = &listed(trip.dwells.iter().map(|dwell| dwell.seconds)),
        );
    }
    sheet.save(files);
}
