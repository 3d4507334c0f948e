//! `import dtalite`.

use wardrop_exchange::dtalite;
use wardrop_exchange::gmns::Options;
use wardrop_kit::{assert_close, public_data};
use wardrop_network::Model;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::Checked;

use crate::tables::{Tables, find, link, model_of, trips};

fn tables() -> Tables {
    Tables::default()
        .with("node.csv", "name,node_id,zone_id,ctrl_type\n,1.0,1,0.0\n,2.0,0,1.0\n,3.0,2,")
        .with(
            "link.csv",
            "name,link_id,from_node_id,to_node_id,dir_flag,length,lanes,free_speed,capacity,link_type_name
             (null),1,1,2,1,10,1,60,5000,motorway
             ,2,2,3,0,1,2,,,motorway
             ,3,1,3,1,1,,,,tram",
        )
        .with("cars.csv", "o_zone_id,d_zone_id,volume\n1,2,100\n2,1,")
        .with("trucks.csv", "o_zone_id,d_zone_id,volume\n1,2,40")
}

pub fn with_yaml() -> Tables {
    tables().with_bytes(
        "settings.yml",
        "---\nagents:\n  - {type: t, name: truck, pce: 2}\n  - type: a\n    name: auto\n  - {type: w, name: walk}\n\
         demand_periods:\n  - period: AM\n    time_period: 0700-0800\n  - period: PM\n    time_period: 1630_1800\n\
         demand_files:\n  - {file_name: trucks.csv, period: PM, agent_type: t, scale_factor: 0.5}\n\
         \x20 - {file_name: cars.csv, period: AM, agent_type: a}\n  - {file_name: cars.csv, period: AM, agent_type: w}\n",
    )
}

pub fn with_sections() -> Tables {
    tables().with(
        "settings.csv",
        "[agent_type],,agent_type,name,PCE\n,,t,truck,2\n,,a,auto,\n,,w,walk,\n,,,,
         [demand_period],,demand_period,time_period\n,,AM,0700_0800\n,,PM,1630_1800
         [demand_file_list],file_name,format_type,demand_period,agent_type,scale_factor
         ,trucks.csv,column,PM,t,0.5\n,cars.csv,column,AM,a,\n,cars.csv,column,AM,w,",
    )
}

fn import(folder: Tables) -> Checked<Model> {
    dtalite::import(folder.save().root(), &Default::default())
        .map(model_of)
        .unwrap_or_else(|faults| panic!("{faults}"))
}

#[test]
fn the_dialects_quirks_are_understood() {
    let Checked { value: model, warnings } = import(with_yaml());
    let ids: Vec<&str> = model.network.links.iter().map(|link| &link.id[..]).collect();
    assert_eq!(ids, ["1", "2", "2:reverse"]);
    let first = link(&model, "1");
    assert_close!(first.free_time(), 600.0);
    assert_eq!((&first.name[..], first.lanes.len()), ("", 3));
    assert_close!(first.capacity.unwrap() * 3.0, 5_000.0);
    assert_eq!(link(&model, "2").free_speed, first.free_speed);
    assert_eq!((&model.network.nodes[1].id[..], model.network.nodes[1].zone), ("2", None));
    find(&warnings, &["read in mi", "mph"]);
    find(&warnings, &["\"2\" has no speed"]);
}

#[test]
fn classes_and_periods_come_from_either_kind_of_settings() {
    let model = import(with_yaml()).value;
    let classes = &model.settings.classes;
    let cells = model
        .demand
        .cells
        .iter()
        .map(|c| (&classes[c.class].name[..], c.start / 3_600.0, c.end / 3_600.0, c.volume));
    assert_eq!(cells.collect::<Vec<_>>(), [("truck", 16.5, 18.0, 20.0), ("auto", 7.0, 8.0, 100.0)]);
    assert_eq!((&classes[0].name[..], classes[1].length), ("auto", 14.0));
    assert_eq!(import(with_sections()).value, model);
}

#[test]
fn what_is_not_read_is_refused_until_it_is_left_out() {
    let with_column = |name: &str, value: &str| {
        let folder =
            with_yaml().edit("link.csv", "link_type_name", &format!("link_type_name,{name}"));
        folder.edit("link.csv", "5000,motorway", &format!("5000,motorway,{value}"))
    };
    let with_section =
        |text: &str| with_yaml().edit("settings.yml", "agents:", &format!("{text}\nagents:"));
    for (folder, name) in [
        (with_yaml().without("trucks.csv"), "missing-demand"),
        (
            with_sections().edit("settings.csv", "trucks.csv,column", "trucks.csv,path"),
            "path-demand",
        ),
        (with_section("special_event: {name: works, enable: true}"), "special-events"),
        (with_section("departure_time_profile: [{T0300: 1}]"), "departure-profiles"),
        (with_column("VDF_preload1", "400"), "preloads"),
        (with_column("penalty_auto", "2"), "link-penalties"),
        (with_column("restricted_turn_nodes", "3"), "turn-bans"),
        (with_yaml().with("timing.csv", "mvmt_key,cycle_length\n1,90"), "link-signals"),
        (with_column("VDF_fftt1", "20"), "vdf-times"),
    ] {
        let (folder, mut options) = (folder.save(), Options::default());
        let errors = dtalite::import(folder.root(), &options).unwrap_err();
        find(&errors, &[&format!("--leave-out {name}")]);
        options.leave_out = LeaveOut::new([name]);
        let Checked { value, warnings } = dtalite::import(folder.root(), &options).unwrap();
        find(&warnings, &["left out as asked"]);
        assert_eq!(value.1.settings.leave_out, [name]);
    }
    // 10 miles at 60 mph.
    for folder in [
        with_column("VDF_fftt1", "10"),
        with_column("VDF_preload1", "0"),
        with_section("special_event: {enable: false}"),
    ] {
        assert_eq!(import(folder).value, import(with_yaml()).value);
    }
}

#[test]
fn the_settings_may_name_the_units_and_must_time_their_periods() {
    let metric = "unit: {length_unit: km, speed_unit: kmph}\nagents:";
    assert_eq!(
        link(&import(with_yaml().edit("settings.yml", "agents:", metric)).value, "1").length,
        10_000.0
    );
    let folder = with_yaml().edit("settings.yml", "- period: PM", "- period: MD").save();
    find(
        &dtalite::import(folder.root(), &Options::default()).unwrap_err(),
        &["\"PM\"", "--period"],
    );
}

#[test]
fn the_published_data_sets_keep_their_demand() {
    let Some(data) = public_data("dtalite") else { return };
    for (name, links, total) in [
        ("two-corridor", 4, 7_000.0),
        ("sioux-falls", 76, 360_600.0),
        ("chicago-sketch", 2_950, 1_260_907.0),
        ("asu", 1_751, 1.0),
    ] {
        let model = dtalite::import(&data.join(name), &Default::default()).unwrap().value.1;
        assert_eq!((model.network.links.len(), trips(&model).round()), (links, total), "{name}");
        assert!(
            model
                .network
                .links
                .iter()
                .all(|link| link.capacity <= Some(2_400.0) && !link.is_connector())
        );
        assert_eq!(model.demand.cells[0].start, 25_200.0);
    }
}
