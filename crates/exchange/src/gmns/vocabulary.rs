//! The names of GMNS 0.96, and of the tools that write it, beside the columns that a scenario's
//! reader asks for. Those count as read by being asked for.

use crate::account::{Names, Unheld, Vocabulary};
use crate::tabular::FOLDER;

pub(crate) const CLASS_SIZE: Unheld =
    Unheld { name: "class-size", things: "heavy vehicles of no known size" };
pub(crate) const TOLLS: Unheld = Unheld { name: "tolls", things: "tolls that no one weighs" };

const fn harmless(within: &'static str, harmless: &'static str) -> Names {
    Names { within, harmless, ..Names::NONE }
}

pub(crate) const GMNS: Vocabulary = Vocabulary {
    names: &[
        harmless(
            "*.csv",
            "name note notes comment comments description remarks opt_note opt_notes opt_comment \
             geometry wkt wkt_coord z_coord osm_*",
        ),
        harmless("config.csv", "geometry_field_format currency version_number id_type"),
        harmless(
            "node.csv",
            "parent_node_id main_node_id is_boundary activity_type poi_id intersection_id modes \
             link_types",
        ),
        // What grade and parking cost is in the capacity and the speed already.
        harmless(
            "link.csv link_tod.csv segment.csv segment_tod.csv",
            "parent_link_id grade bike_facility ped_facility parking jurisdiction row_width \
             link_tod_id segment_tod_id link_type link_type_name from_biway is_link travel_time",
        ),
        harmless("*lane.csv *lane_tod.csv", "r_barrier l_barrier width *lane_tod_id"),
        harmless(
            "movement.csv movement_tod.csv",
            "mvmt_code mvmt_txt_id mvmt_tod_id ib_link_id ob_link_id ib_osm_node_id ob_osm_node_id",
        ),
        harmless("location.csv", "x_coord y_coord zone_id gtfs_stop_id opt_walk_link"),
        harmless("zone.csv", "boundary super_zone x_coord y_coord centroid"),
        Names {
            within: "use_definition.csv",
            read: "mode_id",
            harmless: "persons_per_vehicle special_conditions",
            unheld: &[],
        },
        harmless("signal_timing_phase.csv", "walk_time ped_clearance"),
        // A row with a link and no movement is a crosswalk.
        harmless("signal_phase_mvmt.csv", "signal_phase_mvmt_id link_id"),
        harmless("signal_coordination.csv", "coordination_id"),
        harmless("demand.csv", "o_zone_name d_zone_name"),
        harmless(
            FOLDER,
            "curb_seg.csv signal_detector.csv link_types.csv poi.csv datapackage.json \
             *.schema.json readme* license* *.md *.pdf *.png *.jpg *.qgz *.qgs *.qml *.osm *.pbf \
             *.ipynb *.py *.exe *.bak*",
        ),
    ],
    unheld: &[CLASS_SIZE, TOLLS],
};
