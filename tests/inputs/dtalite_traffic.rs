//! What DTALite's files say of traffic beyond GMNS reaches the scenario.

use std::collections::BTreeSet;

use wardrop_exchange::dtalite;
use wardrop_exchange::gmns::{CapacityPer, Options};
use wardrop_kit::assert_close;
use wardrop_network::Model;
use wardrop_tables::fault::{Checked, Faults};

use crate::tables::{Tables, find, link, model_of, run};

const LINKS: &str = "link_id,from_node_id,to_node_id,length,lanes,free_speed,capacity,link_type";
const MODES: &str = "mode_types: [{mode_type: sov, vot: 10}, {mode_type: hov, vot: 10}]";

/// From zone 1 to 2, the fast road through node 3 takes 4 minutes and the slow one 6. `cells` are
/// those of the fast road's first link, under `columns`.
fn two_roads(columns: &str, cells: &str) -> Tables {
    let links = format!(
        "{LINKS},{columns}\nfast,1,3,2,1,60,1800,1,{cells}\non,3,2,2,1,60,1800,2\nslow,1,2,6,1,60,1800,2"
    );
    let settings = format!(
        "{MODES}\ndemand_periods: [{{period: AM, time_period: 0700_0800}}, {{period: PM, time_period: 1600_1700}}]
         demand_files: [{{file_name: a.csv, period: AM, mode_type: sov}}, {{file_name: b.csv, period: AM, mode_type: hov}}]"
    );
    Tables::default()
        .with("node.csv", "node_id,zone_id\n1,1\n2,2\n3,0")
        .with("link.csv", &links)
        .with("settings.yml", &settings)
        .with("a.csv", "o_zone_id,d_zone_id,volume\n1,2,30")
        .with("b.csv", "o_zone_id,d_zone_id,volume\n1,2,10")
}

fn plain() -> Tables {
    two_roads("name", "")
}

fn everywhere(folder: Tables, old: &str, new: &str) -> Tables {
    let settings = folder.text("settings.yml").replace(old, new);
    folder.with("settings.yml", &settings)
}

fn import(folder: &Tables) -> Result<Checked<Model>, Faults> {
    dtalite::import(folder.save().root(), &Options::default()).map(model_of)
}

/// Each class with its trips' minutes, as in `hov 4, sov 6`.
fn minutes_by_class(folder: &Tables) -> String {
    let (own, work) = (folder.save(), wardrop_kit::Folder::new());
    work.copy_in(own.root(), "in");
    work.wardrop("import dtalite in -o city").with(0);
    work.wardrop("run city -o results -q").with(0);
    let kinds = work.rows("results/trips.csv").into_iter().map(|trip| {
        let [from, to] = ["departure", "arrival"].map(|time| trip[time].parse::<f64>().unwrap());
        format!("{} {:.0}", trip["class"], (to - from) / 60.0)
    });
    Vec::from_iter(kinds.collect::<BTreeSet<_>>()).join(", ")
}

#[test]
fn tolls_and_uses_hold_for_their_own_class() {
    let with_types = |types| plain().add("settings.yml", &format!("link_types: [{types}]"));
    // At 10 an hour, the 2 minutes that the fast road saves are worth 0.33.
    for folder in [
        two_roads("toll_sov,toll_hov", "1,0"),
        two_roads("toll_sov,toll_hov", "0.5,0.25"),
        two_roads("VDF_tollsov1,VDF_tollhov2", "1,1"),
        two_roads("VDF_allowed_uses1,VDF_allowed_uses2", "hov,sov"),
        everywhere(two_roads("allowed_uses", "hov"), "vot: 10", "name: passenger"),
        with_types("{link_type: 1, allowed_uses_p1: hov}"),
        with_types("{link_type: 1, agent_type_blocklist: sov}"),
    ] {
        assert_eq!(minutes_by_class(&folder), "hov 4, sov 6", "{}", folder.text("link.csv"));
    }
}

#[test]
fn a_truck_keeps_off_a_road_for_autos_and_counts_in_cars() {
    let folder = everywhere(two_roads("allowed_uses", "auto"), "sov", "auto");
    let folder = everywhere(folder, "hov", "truck");
    assert_eq!(minutes_by_class(&folder), "auto 4, truck 6");
    let only_large = everywhere(plain(), "vot: 10", "pce: 2");
    let classes = import(&only_large).unwrap().value.settings.classes;
    assert_eq!(classes.iter().map(|class| class.length).collect::<Vec<_>>(), [7.0, 14.0, 14.0]);
}

#[test]
fn what_one_toll_and_one_list_of_uses_cannot_hold_is_refused() {
    let both_periods =
        |folder: Tables| folder.edit("settings.yml", "AM, mode_type: hov", "PM, mode_type: sov");
    let unlike = two_roads("toll_sov,toll_hov", "1,0").edit(
        "link.csv",
        "6,1,60,1800,2",
        "6,1,60,1800,2,0,1",
    );
    for (folder, name) in [
        (unlike, "class-tolls"),
        (two_roads("VDF_allowed_uses1", "hov."), "unknown-use"),
        (both_periods(two_roads("VDF_tollsov1,VDF_tollsov2", "1,2")), "period-tolls"),
        (both_periods(two_roads("VDF_allowed_uses1", "hov")), "period-uses"),
    ] {
        find(&import(&folder).unwrap_err(), &["link.csv, line 2", &format!("--leave-out {name}")]);
    }
}

#[test]
fn no_path_runs_through_a_centroid() {
    let flat = |first: &str| {
        let settings = format!(
            "demand_period_starting_hours,demand_period_ending_hours,first_through_node_id\n7,8,{first}"
        );
        let folder = plain().without("settings.yml").with("settings.csv", &settings);
        let folder = folder.with("demand.csv", "o_zone_id,d_zone_id,volume\n1,2,5");
        folder.edit("node.csv", "3,0", "3,3\n4,0")
    };
    for (first, expected) in [("4", "car 6"), ("-1", "car 6"), ("1", "car 4")] {
        assert_eq!(minutes_by_class(&flat(first)), expected, "{first}");
    }
    let on_connectors = (plain().edit("node.csv", "3,0", "3,3"))
        .edit("link.csv", "on,3,2,2,1,60,1800,2", "on,3,2,2,1,60,1800,1")
        .add("settings.yml", "link_types: [{link_type: 1, type_code: c}]");
    assert_eq!(minutes_by_class(&on_connectors), "hov 6, sov 6");
}

#[test]
fn columns_in_miles_show_the_units_of_the_others() {
    // 3 km at 90 km/h take 2 minutes.
    for (columns, cells) in [
        ("vdf_length_mi,vdf_free_speed_mph", "1.864,55.9"),
        ("length_in_mile,VDF_fftt1", "1.864,2"),
    ] {
        let folder =
            plain().with("link.csv", &format!("{LINKS},{columns}\na,1,2,3000,1,90,1800,1,{cells}"));
        assert_close!(link(&import(&folder).unwrap().value, "a").free_time(), 120.0);
    }
}

#[test]
fn a_stated_free_time_wins_on_a_few_links() {
    let rows = "a,1,3,2,1,60,,,2\nb,3,2,2,1,60,,,2\nc,1,2,6,1,60,,,9";
    let folder = plain().with("link.csv", &format!("{LINKS},VDF_fftt1\n{rows}"));
    assert_close!(link(&import(&folder).unwrap().value, "c").free_time(), 540.0);
}

#[test]
fn a_capacity_is_a_lanes_or_the_links_as_the_file_shows() {
    let with = |figures: &[&str]| {
        let rows = (1..).zip(figures).map(|(id, cells)| {
            format!("\n{id},1,2,1,{}", cells.replacen(' ', ",60,", 1).replace(' ', ","))
        });
        plain().with("link.csv", &format!("{LINKS}{}", rows.collect::<String>()))
    };
    let first = |model: Model| (link(&model, "1").lanes.len(), link(&model, "1").capacity.unwrap());
    // Lanes, capacity and type.
    for (figures, expected) in [
        (&["3 5400 1"][..], (3, 1_800.0)),
        (&["2 1600 1", "1 800 1"], (2, 800.0)),
        (&["2 1600 1", "1 1600 1"], (2, 1_600.0)),
        (&["2 1600 1"], (2, 1_600.0)),
    ] {
        assert_eq!(first(import(&with(figures)).unwrap().value), expected, "{figures:?}");
    }
    let mixed = with(&["2 1600 1", "1 1600 1", "2 3600 2"]);
    find(&import(&mixed).unwrap_err(), &["--capacity-per"]);
    let mut options = Options::default();
    options.capacity_per = Some(CapacityPer::Link);
    assert_eq!(first(dtalite::import(mixed.save().root(), &options).unwrap().value.1), (2, 800.0));

    let osm2gmns = plain().with(
        "link.csv",
        &format!("{LINKS},osm_way_id,directed,dir_flag\n1,1,2,500,2,30,2000,6,77,1,1"),
    );
    let model = import(&osm2gmns).unwrap().value;
    assert_close!(link(&model, "1").free_time(), 60.0);
    assert_eq!(first(model), (2, 1_000.0));
}

/// The hours and the volume of each cell of the first class.
fn cells(folder: &Tables) -> Vec<[f64; 3]> {
    let cells = import(folder)
        .unwrap()
        .value
        .demand
        .cells
        .into_iter()
        .filter(|cell| cell.class.index() == 0);
    cells.map(|cell| [cell.start / 3_600.0, cell.end / 3_600.0, cell.volume]).collect()
}

#[test]
fn demand_keeps_its_night_its_profile_and_its_square_form() {
    assert_eq!(
        cells(&plain().edit("settings.yml", "0700_0800", "2000_0500")),
        [[20.0, 29.0, 30.0]]
    );
    let square = (plain().with("a.csv", ",1,2\n1,0,30\n2,0,0")).edit(
        "settings.yml",
        "a.csv,",
        "a.csv, format_type: matrix,",
    );
    assert_eq!(cells(&square), [[7.0, 8.0, 30.0]]);
    for (folder, weights) in [(plain(), "T0700: 2, T0730: 6"), (square, "T0420: 2, T0450: 6")] {
        let profile =
            format!("departure_time_profile: [{{departure_time_profile_no: 2, {weights}}}]");
        let folder = folder.edit("settings.yml", "a.csv,", "a.csv, departure_time_profile_no: 2,");
        let expected = [[7.0, 425.0 / 60.0, 7.5], [7.5, 455.0 / 60.0, 22.5]];
        assert_eq!(cells(&folder.add("settings.yml", &profile)), expected);
    }
}

#[test]
fn trips_for_a_zone_with_no_node_are_counted_as_unroutable() {
    let folder = plain().edit("a.csv", "1,2,30", "1,2,990\n1,3,2\n88,2,1");
    let scenario = dtalite::import(folder.save().root(), &Options::default()).unwrap().value.0;
    let demand = &run(Tables(scenario.files()).save().root(), &[])["demand"];
    assert_eq!(
        [&demand["unroutable"], &demand["arrived"]].map(|n| n.as_f64()),
        [Some(3.0), Some(1_000.0)]
    );
    let foreign = plain().edit("node.csv", "2,2", "2,7");
    find(&import(&foreign).unwrap_err(), &["belong together"]);
}

#[test]
fn a_zone_may_list_its_nodes() {
    let folder = (plain().with("node.csv", "node_id\n1\n2\n3"))
        .with("zone.csv", "zone_id,access_node_vector\n1,3;\n2,2");
    assert_eq!(minutes_by_class(&folder), "hov 2, sov 2");
}

#[test]
fn unknown_columns_settings_and_files_are_named() {
    let folder = (two_roads("camber,VDF_alpha1,toll_sov", "2,0.15,0"))
        .edit("settings.yml", "mode_type: hov, vot", "mode_type: hov, axles: 2, vot")
        .add("settings.yml", "ferries: [{every: 20}]")
        .with("tides.csv", "hour,level");
    let warnings = import(&folder).unwrap().warnings;
    let expected = "not known, and not read: \"axles\" in mode_types (1); \"camber\" in link.csv (1); \
                    \"every\" in ferries (1); \"tides.csv\" in folder (1)";
    assert_eq!(find(&warnings, &["not known"]).cause, expected);
}
