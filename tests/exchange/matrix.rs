use wardrop_formats::matrix::{self, Options, Profile};
use wardrop_formats::scenario;
use wardrop_network::{DemandCell, Zone};

use crate::samples::{Folder, VISUM_O, VISUM_V, omx, sheet, three_zones, workbook};
use crate::support::{public_data, rows};

/// `1>2 10` for each cell, with `truck` and `@start-end` where they are not the default.
fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Options)) -> Result<String, String> {
    let (folder, mut options) = (Folder::new(), Options::default());
    set(&mut options);
    let cells = matrix::read(&[folder.file("trips", bytes)], &three_zones(), &options);
    let described = |cell: &DemandCell| {
        let class = ["", " truck"][cell.class.index()];
        let period = format!(" @{}-{}", cell.start, cell.end).replace(" @0-3600", "");
        format!("{}>{} {}{class}{period}", cell.origin.0 + 1, cell.destination.0 + 1, cell.volume)
    };
    let mut cells: Vec<_> =
        cells.map_err(|faults| faults.to_string())?.value.iter().map(described).collect();
    cells.sort();
    Ok(cells.join(", "))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<String, String> {
    read_with(bytes, |_| {})
}

const TRIPS: &str = "1>2 10, 1>3 2.5, 3>2 4";
const VALUES: [f64; 9] = [0.0, 10.0, 2.5, 0.0, 0.0, 0.0, 0.0, 4.0, 0.0];

#[test]
fn every_format_gives_the_same_cells() {
    let square =
        sheet(&["A1=Morning", "C3=1 D3=2 E3=3", "B4=1 D4=10 E4=2.5", "B5=2 C5=0", "B6=3 D6=4"]);
    let long =
        sheet(&["A1=#0 B1=dest C1=trips", "A2=1 B2=2 C2=10", "A3=1 B3=3 C3=2.5", "A5=3 B5=2 C5=4"]);
    let utf16 = "\u{feff}O\tD\tFlow\r\n1\t2\t10\r\n1\t3\t2.5\r\n3\t2\t4\r\n".encode_utf16();
    let files: [Vec<u8>; 9] = [
        "o_zone_id,d_zone_id,volume\n1,2,10\n1,3,2.5\n3,2,4\n9,1,0\n".into(),
        "Trips in 2030\n\nAM;Destination;Origin\n10;2.0;1.0\n2,5;3.0;1.0\n\n4;2.0;3.0\n".into(),
        utf16.flat_map(u16::to_le_bytes).collect(),
        ",1,2,3\n1,0,10,2.5\n2,,,\n3,0,4,0\n".into(),
        "Trips\nfrom/to;3;2;Total\n3;-;4;4\n1;2,5;10;12,5\nTotal;2,5;14;16,5\n".into(),
        workbook(&[("AM", square.as_bytes()), ("Sheet2", sheet(&[]).as_bytes())]),
        workbook(&[("AM", long.as_bytes())]),
        omx(&[("am", VALUES)], &[]),
        omx(
            &[("am", [0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 2.5, 10.0, 0.0])],
            &[("taz", [3, 2, 1]), ("district", [1, 1, 2])],
        ),
    ];
    for (number, file) in files.iter().enumerate() {
        assert_eq!(read(file).as_deref(), Ok(TRIPS), "file {number}");
    }
}

#[test]
fn visum_gives_its_period_in_hours_and_minutes_and_its_factor() {
    let timed = TRIPS.replace(',', " @27000-28800,") + " @27000-28800";
    assert_eq!(read(VISUM_V), Ok(timed.clone()));
    assert_eq!(read(VISUM_O), Ok(timed));
    assert_eq!(read("$ON\n1 2 10\n").as_deref(), Ok("1>2 10"));
    assert_eq!(read("$V;D3\n0.00 0.00\n1.00\n2\n1 2\n0 10\n0 0\n").as_deref(), Ok("1>2 10"));
}

#[test]
fn classes_and_periods_come_from_names_rows_or_options() {
    assert_eq!(read("o,d,car,truck,total\n1,2,9,1,10\n").as_deref(), Ok("1>2 1 truck, 1>2 9"));
    let timed = sheet(&[
        "A1=o B1=d C1=class D1=start E1=end F1=trips",
        "A2=1 B2=2 C2=Truck D2=@0.25 E2=@0.3125 F2=3",
    ]);
    assert_eq!(
        read(workbook(&[("x", timed.as_bytes())])).as_deref(),
        Ok("1>2 3 truck @21600-27000")
    );

    let one = |trips| [0.0, trips, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let file = omx(&[("hgv", one(1.0)), ("sov", one(8.0)), ("time", [f64::NAN; 9])], &[]);
    assert!(read(&file).unwrap_err().contains("\"hgv\", \"sov\", \"time\""));
    let chosen = read_with(&file, |options| {
        options.tables = vec!["sov".into(), "hgv".into()];
        options.classes = vec!["car".into(), "truck".into()];
        options.periods = vec!["0:00-1:00".parse().unwrap(), "1:00-2:00".parse().unwrap()];
    });
    assert_eq!(chosen.as_deref(), Ok("1>2 1 truck @3600-7200, 1>2 8"));
}

#[test]
fn a_profile_spreads_the_total_over_time() {
    let folder = Folder::new();
    let day = folder.file("day.csv", "start,end,share\n0:00,0:30,10\n0:30,1:30,60\n1:30,9:00,30\n");
    for (profile, period) in
        [("1,3", None), (day.to_str().unwrap(), matrix::Period::new(0.0, 3_600.0))]
    {
        let cells = read_with("o,d,trips\n1,2,100\n", |options| {
            options.profile = Some(Profile::parse(profile).unwrap());
            options.periods.extend(period);
        });
        assert_eq!(cells.as_deref(), Ok("1>2 25 @0-1800, 1>2 75 @1800-3600"));
    }
}

#[test]
fn what_is_wrong_or_unclear_is_refused_with_its_cause() {
    let formula =
        sheet(&["A1=o B1=d C1=trips", "A2=1 B2=2 C2=7"]).replace("<v>7</v>", "<f>3+4</f>");
    let files: [(Vec<u8>, &str); 13] = [
        ("o,d,trips\n1,2,-1\n".into(), "line 2, trips: \"-1\" is negative"),
        ("o,d,trips\n1,2,1e15\n".into(), "above the limit"),
        ("o,d,trips,start,end\n1,2,1,0,1e12\n".into(), "above the limit"),
        (",1,2\n1,0,NaN\n".into(), "not a finite number"),
        (",1,9\n1,0,5\n".into(), "zone \"9\""),
        (",1,2\n1,0,5\n1,0,5\n".into(), "twice"),
        ("1,2,3\n2,3,1\n".into(), "is not a matrix's"),
        (VISUM_V.replace("0 0 0\n", "").into(), "ends where a value"),
        (VISUM_O.replace("2.00\n", "").into(), "factor alone"),
        (omx(&[("am", [f64::INFINITY; 9])], &[]), "from 1 to 1"),
        (omx(&[("am", VALUES)], &[("new", [1, 2, 3]), ("old", [3, 2, 1])]), "--lookup"),
        (workbook(&[("AM", formula.as_bytes())]), "never calculated"),
        (workbook(&[("AM", &vec![b' '; 17 << 20])]), "times its size"),
    ];
    for (file, cause) in files {
        let message = read(file).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_import_replaces_its_own_classes_and_keeps_the_earlier_file() {
    let folder = Folder::new();
    scenario::write(&three_zones(), &folder.path("city")).unwrap();
    let demand = || std::fs::read(folder.path("city/demand.csv")).unwrap();
    let volumes = || {
        rows(folder.path("city/demand.csv"))
            .iter()
            .map(|row| row["volume"].clone())
            .collect::<Vec<_>>()
    };
    let first = demand();
    folder.file("bad.csv", "o,d,trips\n1,9,5\n");
    folder.wardrop("import matrix bad.csv --into city").code(1);
    assert_eq!(demand(), first);

    folder.file("m.csv", "o,d,trips\n1,2,5\n");
    folder.wardrop("import matrix m.csv --class truck --into city").success();
    assert_eq!(volumes(), ["20", "5"]);
    folder.wardrop("import matrix m.csv --factor 2 --into city").success();
    assert_eq!(volumes(), ["5", "10"]);
    assert_eq!(std::fs::read(folder.path("city/demand.csv.bak")).unwrap(), first);

    std::fs::remove_file(folder.path("city/demand.csv")).unwrap();
    folder.wardrop("import matrix m.csv --into city").success();
    folder.wardrop("import matrix m.csv --append --into city").success();
    assert_eq!(volumes(), ["5", "5"]);
}

#[test]
fn a_public_omx_file_gives_the_total_that_openmatrix_reads() {
    let Some(file) = public_data("matrices/omx-lima-skim/sp_skim.omx") else { return };
    let (mut scenario, mut options) = (three_zones(), Options::default());
    scenario.network.zones =
        (0..500).map(|id| Zone { id: id.to_string(), ..Zone::default() }).collect();
    options.tables = vec!["distance".into()];
    let cells = matrix::read(&[file], &scenario, &options).unwrap().value;
    assert!((cells.iter().map(|cell| cell.volume).sum::<f64>() - 2_541_629.5).abs() < 1e-3);
}
