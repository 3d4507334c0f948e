//! Lanes, segments and the movements that use them.

use wardrop_kit::assert_close;
use wardrop_network::{LaneSet, Model};

use crate::tables::{Tables, find, link};

const SEGMENTS: &str = "segment_id,link_id,ref_node_id,start_lr,end_lr,l_lanes_added,r_lanes_added,capacity,free_speed\n";

fn with_segments(rows: &str) -> Tables {
    Tables::fork().with("segment.csv", &format!("{SEGMENTS}{rows}"))
}

fn lanes(model: &Model) -> Vec<(i32, Option<f64>)> {
    link(model, "a").lanes.iter().map(|lane| (lane.number, lane.pocket)).collect()
}

#[test]
fn lanes_added_at_the_downstream_end_are_pockets() {
    // The second is measured from the downstream node; the third lies mid-block.
    let model = with_segments("1,a,1,940,1000,1,,,\n2,a,2,0,25,,1,,\n3,a,1,400,500,2,,,").read();
    assert_eq!(lanes(&model), [(-1, Some(60.0)), (1, None), (2, None), (3, Some(25.0))]);
}

#[test]
fn a_pocket_may_take_the_place_of_a_cycle_lane_or_push_a_bus_lane_aside() {
    let model = with_segments("1,a,1,950,1000,,1,,")
        .with("lane.csv", "lane_id,link_id,lane_num,allowed_uses\nx,a,1,\ny,a,2,bus\nz,a,3,bike")
        .with(
            "segment_lane.csv",
            "segment_id,lane_num,parent_lane_id,allowed_uses\n1,2,,all\n1,3,y,bus\n1,4,z,bike",
        )
        .with("movement.csv", "mvmt_id,ib_link_id,start_ib_lane,ob_link_id\ncar,a,2,b\ncycle,a,4,c")
        .read();
    assert_eq!(lanes(&model), [(1, None), (2, Some(50.0)), (3, None)]);
    assert_eq!(link(&model, "a").lanes[2].allowed_uses.0, ["bus"]);
    let [only] = &model.network.movements[..] else { panic!("cyclists are left out") };
    assert_eq!(only.from_lanes, LaneSet::from_iter([1]));
}

#[test]
fn the_narrowest_segment_sets_the_capacity() {
    // One of two lanes is left, at 1,500 an hour: 750 for each of the link's two.
    let model = with_segments("1,a,1,200,300,,-1,1500,\n2,a,1,600,700,,,1600,").read();
    assert_eq!(link(&model, "a").capacity, Some(750.0));
}

#[test]
fn the_times_of_segments_add_up_and_the_inner_one_prevails() {
    // 600 m at 20 m/s, 300 m at 10 m/s and 100 m at 5 m/s.
    let model = with_segments("1,a,1,300,400,,,,18\n2,a,1,200,600,,,,36").read();
    assert_close!(link(&model, "a").free_time(), 30.0 + 30.0 + 20.0);
}

#[test]
fn a_lane_table_may_list_only_the_special_lanes() {
    let folder = Tables::fork().with("lane.csv", "link_id,lane_num,allowed_uses\na,2,bus");
    assert_eq!(lanes(&folder.read()), [(1, None), (2, None)]);
    assert!(folder.warnings().is_empty());
    find(&folder.add("lane.csv", "a,1,\na,3,").errors(), &["lane.csv", "3 lanes", "2 in link.csv"]);
}

#[test]
fn a_movement_takes_a_range_of_lanes_and_a_missing_lane_is_named() {
    let folder = with_segments("1,a,1,940,1000,1,,,").with(
        "movement.csv",
        "ib_link_id,start_ib_lane,end_ib_lane,ob_link_id,penalty\na,-1,1,c,4\na,2,,b,",
    );
    let movements = folder.read().network.movements;
    assert_eq!((movements[0].from_lanes, movements[0].penalty), (LaneSet::from_iter([0, 1]), 4.0));
    assert_eq!(movements[1].from_lanes, LaneSet::from_iter([2]));
    let beyond = folder.clone().edit("movement.csv", "a,2", "a,5");
    find(&beyond.errors(), &["movement.csv, line 3", "no lane 5"]);
    let beside_the_pocket = folder.edit("movement.csv", "a,2", "a,-2");
    assert_eq!(beside_the_pocket.read().network.movements[1].from_lanes, LaneSet::from_iter([0]));
}
