//! Time, distance and toll between all zones, as Open Matrix or as a long table.

use std::io::{self, Write};
use std::path::Path;

use hdf5_pure::{AttrValue, FileBuilder};
use wardrop_network::{ClassId, Model, Time};
use wardrop_results::TimeCell;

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
    skims: impl Iterator<Item = Skims>,
) -> Result<(), OutputError> {
    let size = model.network.zones.len();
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
            let table = data.create_dataset(&name).with_f32_data(&values);
            table.with_shape(&[size as u64; 2]).with_chunks(&[rows as u64, size as u64]);
            table.with_shuffle().with_deflate(1);
            // PyTables, and so `openmatrix`, lists only what is marked as a chunked array.
            table.set_attr("CLASS", AttrValue::AsciiString("CARRAY".into()));
            for (key, text) in [("measure", measure), ("unit", unit), ("vehicle_class", class)] {
                table.set_attr(key, AttrValue::String(text.into()));
            }
            table.set_attr("start", AttrValue::F64(start.seconds()));
            table.set_attr("end", AttrValue::F64(end.seconds()));
        }
    }
    file.add_group(data.finish());

    let ids: Vec<&str> = model.network.zones.iter().map(|zone| zone.id.as_str()).collect();
    let as_number = |id: &&str| id.parse::<i32>().ok().filter(|number| number.to_string() == **id);
    write_file(path, |out| {
        let mut lookup = file.create_group("lookup");
        let zones = lookup.create_dataset("zone_id");
        match ids.iter().map(as_number).collect::<Option<Vec<i32>>>() {
            Some(numbers) => zones.with_i32_data(&numbers),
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
    skims: impl Iterator<Item = Skims>,
) -> Result<(), OutputError> {
    let zones = &model.network.zones;
    let columns = ["o_zone_id", "d_zone_id", "class", "start", "end", "time", "distance", "toll"];
    write_file(path, |file| {
        file.write_all(Table::new(&columns).bytes())?;
        for Skims { class, start, end, matrices } in skims {
            let class = &model.settings.classes[class].name;
            for (row, origin) in zones.iter().enumerate() {
                let mut table = Table::default();
                for (cell, destination) in (row * zones.len()..).zip(zones) {
                    table.text(&origin.id).text(&destination.id).text(class).time(start).time(end);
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
