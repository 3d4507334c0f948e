//! Time, distance and toll between all zones, as Open Matrix or as a long table.

use std::io::{self, Write};
use std::path::Path;

use hdf5_pure::{AttrValue, FileBuilder};
use wardrop_network::{ClassId, Model, Time, ZoneId};
use wardrop_results::{Results, TimeCell};
use wardrop_tables::fault::Faults;
use wardrop_tables::input;
use wardrop_tables::output::{FileKind, OutputError, Table, write_file};

const MEASURES: [(&str, &str); 3] = [("time", "s"), ("distance", "m"), ("toll", "as in link.csv")];
/// Values in one packed chunk of a matrix.
const CHUNK: usize = 1 << 16;

/// The matrices of one class and departure interval.
#[derive(Clone, Debug)]
pub struct Skims {
    pub class: ClassId,
    pub start: Time,
    pub end: Time,
    /// Time, distance and toll, each a row by origin; infinite where there is no path.
    pub matrices: [Vec<f32>; 3],
}

impl Skims {
    /// The user's zones: not those that a run made for the ends of fixed routes.
    pub fn zones(Results { scenario, model, .. }: &Results) -> Vec<ZoneId> {
        let (network, demand) = (&model.network, &model.demand);
        let mut listed = input::Ids::default();
        for file in ["node.csv", "zone.csv"] {
            let bytes = scenario.tables().get(file).cloned().unwrap_or_default();
            let Ok(table) = input::Table::parse(file, bytes, &["zone_id"]) else { continue };
            let id = table.column("zone_id");
            table.each_row(&mut Faults::default(), |row| _ = listed.insert(row.text(id), 0));
        }
        let mut is_own: Vec<bool> =
            network.zones.iter().map(|zone| listed.find(&zone.id).is_some()).collect();
        let free = demand.trips.iter().filter(|trip| trip.route.is_empty());
        let ends = demand.cells.iter().flat_map(|cell| [cell.origin, cell.destination]);
        let centroids =
            network.nodes.iter().filter(|node| node.centroid).filter_map(|node| node.zone);
        for zone in
            ends.chain(free.flat_map(|trip| [trip.origin, trip.destination])).chain(centroids)
        {
            is_own[zone] = true;
        }
        // With fixed routes alone, their ends are all the zones that there are.
        let keeps_all = !is_own.contains(&true);
        ZoneId::all(is_own.len()).filter(|&zone| keeps_all || is_own[zone]).collect()
    }

    /// The rows and columns of these zones, out of `all`.
    fn between(values: &[f32], zones: &[ZoneId], all: usize) -> Vec<f32> {
        let row = |origin: &ZoneId| &values[origin.index() * all..][..all];
        zones.iter().map(row).flat_map(|row| zones.iter().map(|zone| row[zone.index()])).collect()
    }

    pub const OMX: FileKind =
        FileKind { name: "a file of skims in OMX", marks: &["OMX_CREATED_WITH", "wardrop"] };
    pub const TABLE: FileKind = FileKind {
        name: "a table of skims",
        marks: &["o_zone_id,d_zone_id,class,start,end,time,distance,toll"],
    };
}

/// Matrices are named `time_car_0715`, and the lookup `zone_id` holds numbers if all ids are such.
pub fn write_omx(
    path: &Path,
    model: &Model,
    zones: &[ZoneId],
    skims: impl Iterator<Item = Skims>,
) -> Result<(), OutputError> {
    let (size, all) = (zones.len(), model.network.zones.len());
    let mut file = FileBuilder::new();
    file.set_attr("OMX_VERSION", AttrValue::AsciiString("0.2".into()));
    file.set_attr("OMX_CREATED_WITH", AttrValue::AsciiString("wardrop".into()));
    file.set_attr("SHAPE", AttrValue::I32Array(vec![size as i32; 2]));
    let mut data = file.create_group("data");
    for Skims { class, start, end, matrices } in skims {
        let class = &model.settings.classes[class].name;
        for ((measure, unit), values) in MEASURES.into_iter().zip(matrices) {
            let name = format!("{measure}_{}_{}", class.replace('/', "_"), clock(start));
            let rows = (CHUNK / size).clamp(1, size);
            let table =
                data.create_dataset(&name).with_f32_data(&Skims::between(&values, zones, all));
            table.with_shape(&[size as u64; 2]).with_chunks(&[rows as u64, size as u64]);
            table.with_shuffle().with_deflate(1);
            // PyTables, and so `openmatrix`, lists only what is marked as a chunked array.
            table.set_attr("CLASS", AttrValue::AsciiString("CARRAY".into()));
            // Python takes text of a fixed length for bytes.
            for (key, text) in [("measure", measure), ("unit", unit), ("vehicle_class", class)] {
                table.set_attr(key, AttrValue::VarLenString(text.into()));
            }
            table.set_attr("start", AttrValue::F64(start.seconds()));
            table.set_attr("end", AttrValue::F64(end.seconds()));
        }
    }
    file.add_group(data.finish());

    let ids: Vec<&str> = zones.iter().map(|&zone| model.network.zones[zone].id.as_str()).collect();
    let as_number = |id: &&str| id.parse::<i64>().ok().filter(|number| number.to_string() == **id);
    write_file(path, |out| {
        let mut lookup = file.create_group("lookup");
        let zones = lookup.create_dataset("zone_id");
        match ids.iter().map(as_number).collect::<Option<Vec<i64>>>() {
            Some(numbers) => {
                match numbers.iter().map(|&id| id.try_into()).collect::<Result<Vec<i32>, _>>() {
                    Ok(narrow) => zones.with_i32_data(&narrow),
                    Err(_) => zones.with_i64_data(&numbers),
                }
            }
            None => zones.with_strings(&ids).map_err(io::Error::other)?,
        };
        file.add_group(lookup.finish());
        file.finish_to(out).map_err(io::Error::other)
    })
}

/// `0715`, or `071530` off the minute.
fn clock(time: Time) -> String {
    let seconds = time.0 / Time::TICKS_PER_SECOND;
    let minute = format!("{:02}{:02}", seconds / 3_600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { minute } else { format!("{minute}{:02}", seconds % 60) }
}

/// A row for each class, interval and pair of zones, with empty cells where there is no path.
pub fn write_skim_table(
    path: &Path,
    model: &Model,
    zones: &[ZoneId],
    skims: impl Iterator<Item = Skims>,
) -> Result<(), OutputError> {
    let all = &model.network.zones;
    let columns = ["o_zone_id", "d_zone_id", "class", "start", "end", "time", "distance", "toll"];
    write_file(path, |file| {
        file.write_all(Table::new(&columns).bytes())?;
        for Skims { class, start, end, matrices } in skims {
            let class = &model.settings.classes[class].name;
            for &origin in zones {
                let mut table = Table::default();
                for &destination in zones {
                    let cell = origin.index() * all.len() + destination.index();
                    table
                        .text(&all[origin].id)
                        .text(&all[destination].id)
                        .text(class)
                        .time(start)
                        .time(end);
                    for (matrix, decimals) in matrices.iter().zip([2, 1, 4]) {
                        table.rounded(matrix[cell].into(), decimals);
                    }
                    table.end_row();
                }
                file.write_all(table.bytes())?;
            }
        }
        Ok(())
    })
}
