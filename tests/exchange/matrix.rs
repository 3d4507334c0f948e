use wardrop_exchange::matrix::{self, Layout, Options, Profile};
use wardrop_kit::{Folder, public_data};
use wardrop_network::{DemandCell, Zone};

use crate::samples::{VISUM_O, VISUM_V, omx, sheet, three_zones, workbook};

/// `1>2 10` for each cell, with `truck` and `@start-end` where they are not the default.
fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Options)) -> Result<String, String> {
    let (folder, mut options) = (Folder::new(), Options::default());
    set(&mut options);
    let cells = matrix::read(&[folder.write("trips", bytes)], &three_zones(), &options);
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
    let files: [Vec<u8>; 15] = [
        "1,2,10\n1,3,2.5\n3,2,4\n".into(),
        " 1  2  10\n 1  3  2,5\n 3  2  4\n".into(),
        "1;0;10;2,5\n2;;;\n3;0;4;0\n".into(),
        "c AM\nt matrices\nd matrix=mf3\na matrix=mf3 am 0 'a b'\n1 2: 99 3:2.5 / x\n1 2 10\n3 2:4 9:0\n".into(),
        "t matrices\na matrix=mo1 jobs 0\n1 all: 7\na matrix= mf1 am 4\n1 1:0 2:10 3:2.5\n2 1:0 2:0 3:0\n3 1:0 3:0\n".into(),
        workbook(&[("Notes", sheet(&["A1=Year B1=2030", "A2=Draft"]).as_bytes()), ("AM", square.as_bytes())]),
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
    let day =
        folder.write("day.csv", "start,end,share\n0:00,0:30,10\n0:30,1:30,60\n1:30,9:00,30\n");
    for (profile, period) in
        [("1,3", None), (day.to_str().unwrap(), wardrop_scenario::Period::new(0.0, 3_600.0))]
    {
        let cells = read_with("o,d,trips\n1,2,100\n", |options| {
            options.profile = Some(Profile::parse(profile).unwrap());
            options.periods.extend(period);
        });
        assert_eq!(cells.as_deref(), Ok("1>2 25 @0-1800, 1>2 75 @1800-3600"));
    }
}

#[test]
fn a_profile_may_be_in_percent_and_holds_past_midnight() {
    let folder = Folder::new();
    let day = folder
        .write("day.csv", "start;end;share\n0:00;2:00;25%\n2:00;23:00;37,5 %\n23:00;0:00;37,5%\n");
    let spread = |profile: &str| {
        read_with("o,d,trips\n1,2,100\n", |options| {
            options.profile = Some(Profile::parse(profile).unwrap());
            options.periods = vec!["23:00-1:00".parse().unwrap()];
        })
    };
    // The last hour of the day has 37.5, and the first has half of 25.
    for profile in ["75%,25%", day.to_str().unwrap()] {
        assert_eq!(spread(profile).as_deref(), Ok("1>2 25 @86400-90000, 1>2 75 @82800-86400"));
    }
    assert_eq!(read("$O\n22.00 6.00\n1.00\n1 2 10\n").as_deref(), Ok("1>2 10 @79200-108000"));
    assert!(read("$O\n9.00 7.00\n1.00\n1 2 10\n").unwrap_err().contains("--period"));
}

#[test]
fn a_table_with_no_header_that_reads_both_ways_needs_its_layout() {
    let file = "1,2,3\n2,3,1\n";
    assert!(read(file).unwrap_err().contains("--layout"));
    let with = |layout| read_with(file, |options| options.layout = Some(layout)).unwrap();
    assert_eq!(with(Layout::Cells), "1>2 3, 2>3 1");
    assert_eq!(with(Layout::Rows), "1>1 2, 1>2 3, 2>1 3, 2>2 1");
    assert!(read("1,2,10\n1,3,4\n3,2\n").unwrap_err().contains("line 3"));
}

const GROWING: &[u8] = include_bytes!("omx/growing.omx");

#[test]
fn omx_is_read_in_the_newer_layouts_and_na_is_no_trips() {
    for file in [include_bytes!("omx/packed.omx"), GROWING] {
        assert_eq!(read(file).as_deref(), Ok("1>2 10, 1>3 2, 3>2 4"));
    }
}

#[test]
fn what_is_not_read_is_named() {
    let cells = sheet(&["A1=o B1=d C1=trips", "A2=1 B2=2 C2=7"]);
    let book = workbook(&[("AM", cells.as_bytes()), ("About", sheet(&["A1=Draft"]).as_bytes())]);
    for (file, named) in [
        (&b"o,d,trips,Fare,note\n1,2,5,3,x\n2,1,5,3,y\n"[..], "\"Fare\" in columns (2)\n"),
        (GROWING, "read: \"peak_factor\" in attributes (1)\n"),
        (&book, "the sheet \"About\""),
        (b"t matrices\na matrix=ms1 x 3\na matrix=mf1\n1 2:5\n", "\"ms1\""),
    ] {
        let (folder, options) = (Folder::new(), Options::default());
        let read = matrix::read(&[folder.write("trips", file)], &three_zones(), &options);
        let notes = read.unwrap().warnings.listing();
        assert!(notes.contains(named), "{notes}");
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
        ("1,2,3,4,5\n2,3,1,0,0\n".into(), "is not a matrix's"),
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
fn a_table_that_was_cut_short_is_refused() {
    for (file, cause) in [
        ("zone,1,2,3\n1,0,9,3\n2,8,0,4\n3,7", "line 4: the file stops after 2"),
        ("zone,1,2,3\n1,0,9,3\n2,8,0,4\n3,7\n", "line 4: the row has 2 cells, and the header 4"),
        ("zone;1;2;3\n1;0;9;3\n2;8;0\n3;7;1;0\n", "line 3: the row has 3 cells"),
        ("zone,1,2,3\n1,0,9,3\n2,8,0,4\n", "before that of zone \"3\""),
        ("o,d,trips\n1,2,5\n2,1\n", "line 3: the row has 2 cells"),
        ("o,d,trips\n", "no trips"),
    ] {
        let message = read(file).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_column_that_tells_rows_apart_is_not_added_up_unasked() {
    let slots = "o,d,slot,trips\n1,2,a,10\n1,2,b,20\n2,1,a,36\n2,1,c,1\n";
    for (file, column) in [
        (slots, "line 3, slot"),
        ("o,d,Period,trips\n1,2,AM,10\n2,1,PM,36\n", "line 3, Period"),
        ("o,d,km,mode,trips\n1,2,1,car,10\n1,2,2,walk,36\n", "line 3, mode"),
    ] {
        let message = read(file).unwrap_err();
        assert!(message.contains(column) && message.contains("--where"), "{message}");
    }
    let rows = |values: &[&str]| {
        let rows = values.iter().map(|&value| ("slot".into(), value.into())).collect();
        read_with(slots, |options| options.rows = rows)
    };
    assert_eq!(rows(&["A"]).as_deref(), Ok("1>2 10, 2>1 36"));
    assert_eq!(rows(&["a", "b"]).as_deref(), Ok("1>2 10, 1>2 20, 2>1 36"));
    assert!(rows(&["d"]).unwrap_err().contains("no trips"));
    let summed = |file| read_with(file, |options| options.sum_over = vec!["slot".into()]);
    assert_eq!(summed(slots).as_deref(), Ok("1>2 10, 1>2 20, 2>1 1, 2>1 36"));
    assert!(summed(",1,2\n1,0,5\n2,3,0\n").unwrap_err().contains("only a long table"));

    let harmless =
        "id,o,d,trips,km,period,note\n1,1,2,4,1.5,AM,x\n2,1,2,6,1.5,AM,y\n3,2,1,3,2,AM,\n";
    assert_eq!(read(harmless).as_deref(), Ok("1>2 4, 1>2 6, 2>1 3"));
}

#[test]
fn zones_classes_and_times_are_not_guessed() {
    let (folder, mut options) = (Folder::new(), Options::default());
    let mut from_zero = three_zones();
    from_zero.network.zones[0].id = "0".into();
    let file =
        [folder.write("m.omx", omx(&[("am", [0.0, 0.0, 0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0])], &[]))];
    assert!(
        matrix::read(&file, &from_zero, &options).unwrap_err().to_string().contains("--lookup")
    );
    options.lookup = Some("none".into());
    assert_eq!(matrix::read(&file, &from_zero, &options).unwrap().value[0].volume, 4.0);

    let both = read_with("o,d,sov,hgv\n1,2,9,1\n", |options| {
        options.tables = vec!["sov".into(), "hgv".into()]
    });
    assert!(both.unwrap_err().contains("--class"));
    assert!(
        read("o,d,trips,start,end\n1,2,5,7:00,8:00\n2,1,5,,\n").unwrap_err().contains("--period")
    );
    assert!(read("o,d,trips,start,end\n1,2,5,700,800\n").unwrap_err().contains("line 2"));
    assert_eq!("0700-0800".parse().ok(), wardrop_scenario::Period::new(25_200.0, 28_800.0));
    for period in ["7-8", "07.00-08.00", "1800-3600", "25200-28800"] {
        assert!(period.parse::<wardrop_scenario::Period>().is_err(), "{period}");
    }
}

#[test]
fn a_matrix_with_no_period_is_refused_beside_input_by_the_clock() {
    let folder = Folder::new();
    folder.save("city", &three_zones());
    folder.write("m.csv", "o,d,trips\n1,2,5\n");
    let refused = |words: &str, remedy: &str| {
        let done = folder.wardrop(words).with(1);
        let message = done.stderr;
        assert!(message.contains(remedy), "{message}");
    };
    refused("import matrix m.csv --class truck --into city", "--period");
    folder.wardrop("import matrix m.csv --into city").with(0);
    assert!(!folder.rows("city/demand.csv")[0].contains_key("start"));
    refused("import matrix m.csv --class truck --period 7:00-8:00 --into city", "start");

    folder.wardrop("import matrix m.csv --period 7:00-8:00 --into city").with(0);
    folder.write("city/counts.csv", "link_id,start,end,count\n007,7:00,8:00,5\n");
    refused("import matrix m.csv --into city", "--period");
}

#[test]
fn an_import_replaces_its_own_classes_and_keeps_the_earlier_file() {
    let folder = Folder::new();
    folder.save("city", &three_zones());
    let demand = || std::fs::read(folder.path("city/demand.csv")).unwrap();
    let volumes = || {
        folder.rows("city/demand.csv").iter().map(|row| row["volume"].clone()).collect::<Vec<_>>()
    };
    let first = demand();
    folder.write("bad.csv", "o,d,trips\n1,9,5\n");
    folder.wardrop("import matrix bad.csv --into city").with(1);
    assert_eq!(demand(), first);

    folder.write("m.csv", "o,d,trips\n1,2,5\n");
    folder.wardrop("import matrix m.csv --class truck --period 7:00-8:00 --into city").with(0);
    assert_eq!(volumes(), ["20", "5"]);
    folder.wardrop("import matrix m.csv --factor 2 --period 7:00-8:00 --into city").with(0);
    assert_eq!(volumes(), ["5", "10"]);
    assert_eq!(std::fs::read(folder.path("city/demand.csv.bak")).unwrap(), first);

    folder.write("none.csv", "o,d,car,truck\n1,2,7,0\n");
    folder.wardrop("import matrix none.csv --into city").with(0);
    assert_eq!(volumes(), ["7"]);

    std::fs::remove_file(folder.path("city/demand.csv")).unwrap();
    folder.wardrop("import matrix m.csv --into city").with(0);
    folder.wardrop("import matrix m.csv --append --into city").with(0);
    assert_eq!(volumes(), ["5", "5"]);
}

#[test]
fn a_public_omx_file_gives_the_total_that_openmatrix_reads() {
    let Some(file) = public_data("matrices/omx-lima-skim/sp_skim.omx") else { return };
    let (mut model, mut options) = (three_zones(), Options::default());
    model.network.zones =
        (0..500).map(|id| Zone { id: id.to_string(), ..Zone::default() }).collect();
    options.tables = vec!["distance".into()];
    let cells = matrix::read(&[file], &model, &options).unwrap().value;
    assert!((cells.iter().map(|cell| cell.volume).sum::<f64>() - 2_541_629.5).abs() < 1e-3);
}
