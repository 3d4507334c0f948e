//! Times that would be guesses: a clock read as seconds, and demand that does not say when.

use wardrop_scenario::Scenario;
use wardrop_scenario::require_demand_times;

use crate::tables::{Tables, find, kinds};

fn with_demand(columns: &str, rows: &[&str]) -> Tables {
    let rows: String = rows.iter().map(|row| format!("west,east,60,{row}\n")).collect();
    Tables::fork().with("demand.csv", &format!("o_zone_id,d_zone_id,volume,{columns}\n{rows}"))
}

fn periods(folder: &Tables) -> Vec<(f64, f64)> {
    folder.read().demand.cells.iter().map(|cell| (cell.start, cell.end)).collect()
}

fn incident(start: &str, end: &str) -> String {
    format!("[[incident]]\nlink_id = 'a'\nstart = {start}\nend = {end}\nlanes_closed = 1")
}

#[test]
fn a_clock_without_its_colon_is_not_read_as_seconds() {
    for row in [
        "0700,0800",
        "7,8",
        "07.00,08.30",
        "0.291666667,0.333333333",
        "700,830",
        "1600,1700",
        "0,24",
    ] {
        find(&with_demand("start,end", &[row]).errors(), &["demand.csv, line 2", "07:00"]);
    }
    for departure in ["0715", "0.302083333"] {
        let table = format!("vehicle_id,departure,link_sequence\nv,{departure},a;b");
        find(
            &Tables::fork().with("vehicles.csv", &table).errors(),
            &["line 2, departure", "07:00"],
        );
    }
}

#[test]
fn an_incident_in_minutes_of_the_day_is_not_read_as_seconds() {
    // The demand leaves from 07:00, which is minute 420.
    let folder = Tables::fork().with("scenario.toml", &incident("437", "463"));
    find(&folder.errors(), &["scenario.toml", "437 to 463"]);
}

#[test]
fn plain_seconds_stay_seconds() {
    for (start, end) in [(0, 120), (25_200, 28_800), (0, 1_000), (450, 750), (1_200, 1_800)] {
        let folder = with_demand("start,end", &[&format!("{start},{end}")]);
        assert_eq!(periods(&folder), [(start.into(), end.into())]);
    }
    // No clock shows 36:00.
    assert_eq!(periods(&with_demand("start,end", &["700,800", "800,3600"]))[0], (700.0, 800.0));
}

#[test]
fn seconds_that_look_like_a_clock_are_written_so_that_they_read_back() {
    let folder = with_demand("start,end", &["00:11:40,00:13:20", "00:00:07,00:00:08.5"]);
    let model = folder.with("scenario.toml", &incident("'00:00:07'", "'00:00:08'")).read();
    assert_eq!((model.demand.cells[0].start, model.demand.cells[1].end), (700.0, 8.5));
    assert_eq!(Tables(Scenario::of(&model).files()).read(), model);
}

#[test]
fn settings_follow_the_same_rule() {
    // The demand runs from 07:00 to 08:00.
    for (start, end) in [("7.20", "7.30"), ("'0720'", "'0730'"), ("720", "730"), ("600", "900")] {
        let errors = Tables::fork().with("scenario.toml", &incident(start, end)).errors();
        find(&errors, &["scenario.toml, line 3, incident.0.start", "07:00"]);
    }
    let first_hour = with_demand("start,end", &["0,3600"]);
    let model = first_hour.with("scenario.toml", &incident("700", "800")).read();
    assert_eq!(model.settings.incidents[0].start, 700.0);
}

#[test]
fn demand_with_no_times_is_refused_beside_any_input_by_the_clock() {
    let untimed = "o_zone_id,d_zone_id,volume\nwest,east,60";
    let plans = "timing_plan_id,controller_id,time_day,cycle_length\np,k,11111111_0700_0900,60";
    let folder = Tables::signalled().with("demand.csv", untimed);
    for (file, text) in [
        ("scenario.toml", &incident("'07:10'", "'07:40'")[..]),
        ("scenario.toml", "[[rain]]\nstart = '07:00'\nend = '09:00'"),
        ("scenario.toml", "[[ramp_meter]]\nlink_id = 'a'\nstart = 25200\nend = 27000\nrate = 600"),
        ("signal_timing_plan.csv", plans),
        ("link_tod.csv", "link_id,time_day,lanes\na,11111111_0700_0900,1"),
        ("movement_tod.csv", "mvmt_id,time_day,penalty\nac,11111111_0700_0900,9"),
        ("vehicles.csv", "vehicle_id,departure,link_sequence\nv,07:15,a;b"),
        ("Counts.csv", "link_id,start,end,count\na,07:00,08:00,60"),
        (
            "demand.csv",
            "o_zone_id,d_zone_id,volume,start,end\nwest,east,6,,\nwest,east,6,07:00,08:00",
        ),
    ] {
        let errors = folder.clone().with(file, text).errors();
        assert_eq!(kinds(&errors), ["no-times"], "{file}");
        find(&errors, &["demand.csv, line 2", "start and end"]);
    }
    assert_eq!(
        periods(&folder.clone().with("counts.csv", "link_id,count\na,60")),
        [(0.0, 3_600.0)]
    );

    let errors = require_demand_times(folder.save().root(), "loops.csv").unwrap_err();
    find(&errors, &["loops.csv", "start and end"]);
    assert_eq!(require_demand_times(Tables::fork().save().root(), "loops.csv"), Ok(()));
}

#[test]
fn a_row_with_no_end_lasts_an_hour_only_if_the_others_agree() {
    let hourly = with_demand("start", &["07:00", "08:00"]);
    assert_eq!(periods(&hourly), [(25_200.0, 28_800.0), (28_800.0, 32_400.0)]);
    find(&with_demand("start", &["07:00", "07:15"]).errors(), &["900 s apart", "column end"]);
    find(&with_demand("end", &["08:00"]).errors(), &["column start"]);
}

#[test]
fn a_column_of_periods_is_read_or_refused() {
    let peaks = with_demand("time_period", &["0700_0800", "2300_0100"]);
    assert_eq!(periods(&peaks), [(25_200.0, 28_800.0), (82_800.0, 90_000.0)]);
    for (column, rows) in
        [("period", ["AM", "PM"]), ("hour", ["7", "7"]), ("time", ["07:00", "07:15"])]
    {
        find(&with_demand(column, &rows).errors(), &[column, "start and end"]);
    }
    assert_eq!(periods(&with_demand("period", &["AM", "AM"]))[1], (0.0, 3_600.0));
}
