//! The zones of exported skims are the user's, with the type of their ids.

use wardrop_kit::Folder;

#[test]
fn the_end_of_a_fixed_route_is_no_zone_and_large_ids_stay_numbers() {
    let folder = Folder::new();
    folder.write("city/node.csv", "node_id,zone_id\n1,7\n2,\n3,36061000100\n");
    let links =
        "link_id,from_node_id,to_node_id,length,free_speed,lanes\na,1,2,600,54,1\nb,2,3,300,54,1\n";
    folder.write("city/link.csv", links);
    folder.write("city/vehicles.csv", "vehicle_id,departure,link_sequence\nbus,100,a\n");
    folder.wardrop("run city -o results -q").with(0);
    folder.wardrop("export omx results -o skims.omx").with(0);
    let file = hdf5_pure::File::open(folder.path("skims.omx")).unwrap();
    assert_eq!(file.dataset("lookup/zone_id").unwrap().read_i64().unwrap(), [7, 36_061_000_100]);
    let distances = file.dataset("data/distance_car_0000").unwrap();
    assert_eq!(distances.read_f64().unwrap(), [0.0, 900.0, f64::INFINITY, 0.0]);
    // Only text of variable length is a `str` in Python.
    let measure = hdf5_pure::AttrValue::VarLenString("distance".into());
    assert_eq!(distances.attrs().unwrap()["measure"], measure);
}
