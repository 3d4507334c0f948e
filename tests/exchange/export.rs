use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use wardrop_kit::{Folder, json, rows};
use wardrop_network::Model;

use crate::samples::three_zones;

fn after_a_run(model: &Model) -> Folder {
    let folder = Folder::new();
    folder.save("city", model);
    folder.wardrop("run city -o results --trajectories").with(0);
    folder
}

#[test]
fn parquet_holds_every_table_cell_for_cell() {
    let folder = after_a_run(&three_zones());
    folder.wardrop("export parquet results -o tables").with(0);
    let files =
        std::fs::read_dir(folder.path("results")).unwrap().map(|entry| entry.unwrap().path());
    let tables: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|end| end == "csv")).collect();
    assert!(tables.len() >= 8);
    for table in tables {
        let packed =
            folder.path("tables").join(table.file_name().unwrap()).with_extension("parquet");
        let reader = SerializedFileReader::new(std::fs::File::open(packed).unwrap()).unwrap();
        let expected = rows(&table);
        assert_eq!(reader.metadata().file_metadata().num_rows() as usize, expected.len());
        for (row, expected) in reader.into_iter().map(Result::unwrap).zip(expected) {
            for (name, field) in row.get_column_iter() {
                let cell = &expected[name];
                match field {
                    Field::Null => assert_eq!(cell, ""),
                    Field::Str(text) => assert_eq!(text, cell.trim_start_matches('\'')),
                    Field::Long(value) => assert!(name != "link_id" && Ok(*value) == cell.parse()),
                    Field::Double(value) => {
                        assert!((value - cell.parse::<f64>().unwrap()).abs() < 1e-9)
                    }
                    other => panic!("{name} is {other:?}"),
                }
            }
        }
    }
}

#[test]
fn geojson_is_in_longitude_and_latitude() {
    let folder = after_a_run(&three_zones());
    folder.wardrop("export geojson results -o links.geojson").with(0);
    let first = &json(folder.path("links.geojson"))["features"][0];
    // UTM zone 19 is centred on 69° west, and 1 km there is 1000 / 0.9996 / 111,319.5 degrees.
    assert_eq!(
        first["geometry"]["coordinates"],
        serde_json::json!([[-69.0, 0.0], [-68.991_013_3, 0.0]])
    );
    let properties =
        ["link_id", "volume", "speed"].map(|name| first["properties"][name].to_string());
    assert_eq!(properties, ["\"=a\"", "20", "36.0"]);

    folder.wardrop("export geojson results --by-interval -o steps.geojson").with(0);
    let steps = json(folder.path("steps.geojson"));
    let volumes = steps["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step["properties"]["volume"].as_u64().unwrap());
    assert_eq!(volumes.sum::<u64>(), 40);
    folder.wardrop("export geojson results --crs EPSG:4326 -o wrong.geojson").with(1);
}

#[test]
fn skims_cover_all_pairs_classes_and_intervals() {
    let folder = after_a_run(&three_zones());
    folder.wardrop("export omx results -o skims.omx").with(0);
    let file = hdf5_pure::File::open(folder.path("skims.omx")).unwrap();
    assert_eq!(file.group("data").unwrap().datasets().unwrap().len(), 3 * 2 * 2);
    assert_eq!(file.dataset("lookup/zone_id").unwrap().read_i32().unwrap(), [1, 2, 3]);
    let never = f64::INFINITY;
    let links = [0.0, 1.0, 2.0, 1.0, 0.0, 1.0, never, never, 0.0];
    for (name, each) in
        [("time_car_0700", 100.0), ("distance_truck_0715", 1_000.0), ("toll_car_0715", 1.5)]
    {
        let values = file.dataset(&format!("data/{name}")).unwrap().read_f64().unwrap();
        let is_close = |(value, links): (&f64, f64)| {
            *value == links * each || (value - links * each).abs() < 0.01
        };
        assert!(values.len() == 9 && values.iter().zip(links).all(is_close), "{name}: {values:?}");
    }

    folder.wardrop("export skims results --interval 3600 -o skims.csv").with(0);
    let table = folder.rows("skims.csv");
    assert_eq!(table.len(), 2 * 9);
    assert_eq!(
        ["start", "time", "distance", "toll"].map(|name| &*table[2][name]),
        ["25200", "200", "2000", "3"]
    );
    assert_eq!(table[6]["time"], "");
}

#[test]
fn geojson_does_not_guess_the_coordinate_system() {
    let mut model = three_zones();
    model.network.crs.clear();
    let folder = after_a_run(&model);
    let refused = folder.wardrop("export geojson results -o links.geojson").with(1);
    assert!(refused.stderr.contains("--crs none"));
    assert!(!folder.path("links.geojson").exists());
    folder.wardrop("export geojson results --crs none -o links.geojson").with(0);
    assert_eq!(
        json(folder.path("links.geojson"))["features"][0]["geometry"]["coordinates"][0][0],
        5e5
    );
}

#[test]
fn a_sumo_route_cannot_hold_an_id_with_a_space() {
    let mut model = three_zones();
    model.network.links[0].id = "Main St".into();
    let folder = after_a_run(&model);
    let refused = folder.wardrop("export sumo results -o routes.xml").with(1);
    assert!(refused.stderr.contains("Main St"));
    assert!(!folder.path("routes.xml").exists());
}
