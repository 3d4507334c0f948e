//! Every file as people and spreadsheets save it gives the same scenario.

use std::io::Write;

use crate::tables::{Tables, find};

type Rows = Vec<Vec<String>>;

fn rows(text: &str) -> Rows {
    let records =
        csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records();
    records.map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

fn joined(rows: Rows, delimiter: u8) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    rows.iter().for_each(|row| writer.write_record(row).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn each_cell(text: &str, delimiter: u8, change: impl Fn(usize, &str) -> String) -> String {
    let changed = rows(text)
        .into_iter()
        .enumerate()
        .map(|(line, row)| row.iter().map(|cell| change(line, cell)).collect());
    joined(changed.collect(), delimiter)
}

fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    vec![
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("byte-order mark", marked.into()),
        ("Windows-1252", text.chars().map(|letter| letter as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("gzip", gzip.finish().unwrap()),
    ]
}

fn layouts(text: &str) -> Vec<(&'static str, String)> {
    let is_number = |cell: &str| cell.parse::<f64>().is_ok();
    let comma = |_, cell: &str| if is_number(cell) { cell.replace('.', ",") } else { cell.into() };
    let float =
        |_, cell: &str| if cell.parse::<i32>().is_ok() { format!("{cell}.0") } else { cell.into() };
    let heading = |line, cell: &str| {
        if line == 0 { cell.to_uppercase().replace('_', " ") } else { cell.into() }
    };
    vec![
        ("decimal commas", each_cell(text, b';', comma)),
        ("tabs", joined(rows(text), b'\t')),
        ("floats", each_cell(text, b',', float)),
        ("headings", each_cell(text, b',', heading)),
        ("spaces", each_cell(text, b',', |_, cell| format!(" {cell} "))),
        ("short times", text.replace("07:", "7:").replace(":00\n", ":00:00\n")),
        (
            "column order",
            joined(
                rows(text).into_iter().map(|row| row.into_iter().rev().collect()).collect(),
                b',',
            ),
        ),
        ("title rows", format!("Exported 1 May, draft\n\n{text}")),
        ("blank rows", text.replace('\n', "\n\n,,\n")),
        ("trailing commas", text.replace('\n', ",,\n")),
    ]
}

#[test]
fn ordinary_variants_give_the_same_scenario() {
    let mut folder = Tables::full();
    for bytes in folder.0.values_mut() {
        *bytes = str::from_utf8(bytes)
            .unwrap()
            .replace("north", "Zürich")
            .replace("bus", "büs")
            .replace("büs_", "bus_")
            .into();
    }
    let expected = folder.read();
    for file in folder.0.keys() {
        let mut variants = encodings(folder.text(file));
        if file.ends_with(".csv") {
            variants.extend(
                layouts(folder.text(file)).into_iter().map(|(name, text)| (name, text.into())),
            );
        }
        for (name, bytes) in variants {
            let read = folder.clone().with_bytes(file, bytes).try_read();
            assert_eq!(
                read.unwrap_or_else(|faults| panic!("{file} with {name}: {faults}")).value,
                expected,
                "{file} with {name}"
            );
        }
        let renamed =
            folder.clone().without(file).with_bytes(&file.to_uppercase(), folder.text(file));
        assert_eq!(renamed.read(), expected, "{file} in capitals");
    }
}

#[test]
fn an_epsg_code_survives_a_spreadsheet() {
    for code in ["32632", "32632.0", "32,632", "32.632", "3.2632E+04", "EPSG:32632"] {
        let config = format!("long_length,speed,crs\nm,kph,\"{code}\"");
        assert_eq!(Tables::fork().with("config.csv", &config).read().network.crs, "EPSG:32632");
    }
}

#[test]
fn an_ambiguous_number_is_refused_with_both_readings() {
    let errors =
        Tables::fork().with("demand.csv", "o_zone_id;d_zone_id;volume\nwest;east;1.250").errors();
    find(&errors, &["demand.csv, line 2, volume", "1.25 or 1250"]);
}
