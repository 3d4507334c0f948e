//! What is written reads back the same.

use proptest::prelude::*;
use wardrop_network::sketch::Sketch;
use wardrop_network::{
    Lane, LaneSet, LinkId, Model, MovementId, NodeControl, Point, TurnControl, TurnKind, Uses, Zone,
};
use wardrop_scenario::Scenario;

use crate::tables::Tables;

fn again(model: &Model) -> Model {
    Tables(Scenario::of(model).files()).read()
}

/// All that a scenario can hold and GMNS has no field for.
pub fn beyond_gmns() -> Model {
    let mut model = Tables::full().read();
    let network = &mut model.network;
    (network.name, network.crs) = ("A town, \"so called\"".into(), "EPSG:32632".into());
    network.nodes[0].centroid = true;
    network.nodes[2].control = NodeControl::Roundabout;
    network.nodes[3].control = NodeControl::RightBeforeLeft;
    network.zones.push(Zone {
        id: "kerb".into(),
        start_links: vec![LinkId(1), LinkId(2)],
        end_links: vec![],
    });
    network.links[1].geometry = vec![Point { x: 1_000.0, y: 0.0 }, Point { x: 1_500.5, y: 1e-7 }];
    network.links[2].facility_type = "centroid_connector".into();
    network.links[2].free_speed = f64::INFINITY;
    network.stops[0].bay = true;
    let [through, left] = &mut network.movements[..] else { panic!("there are two movements") };
    (through.from_lanes, through.yields_to) = (LaneSet::from_iter([0, 2]), Some(vec![]));
    (through.length, through.speed) = (12.25, Some(5.0));
    (left.yields_to, left.control) =
        (Some(vec![MovementId(0)]), Some(TurnControl::SignalWithTurnOnRed));
    (left.critical_gap, left.follow_up, left.capacity) = (Some(4.5), Some(2.2), Some(900.0));
    left.waiting_places = Some(3);
    let closed = wardrop_network::Movement {
        id: "shut".into(),
        allowed_uses: Uses(vec!["none".into()]),
        ..left.clone()
    };
    network.movements.push(closed);
    let plan = &mut network.signals[0].plans[0];
    plan.period = Some((25_105.5, 90_000.0));
    (plan.phases[0].max_green, plan.phases[0].extension) = (Some(40.0), Some(3.0));
    model.settings.assignment.target_gap = 0.03;
    model
}

#[test]
fn every_part_of_a_scenario_comes_back() {
    assert_eq!(again(&beyond_gmns()), beyond_gmns());
}

#[test]
fn a_movement_gets_the_type_that_its_angle_gives() {
    for left_hand in [false, true] {
        let mut model = Tables::signalled().read();
        model.settings.junctions.left_hand_traffic = left_hand;
        model.network.movements.iter_mut().for_each(|movement| movement.kind = None);
        let kinds: Vec<_> =
            again(&model).network.movements.iter().map(|movement| movement.kind).collect();
        assert_eq!(kinds, [Some(TurnKind::Through), Some(TurnKind::Left)]);
    }
}

proptest! {
    #![proptest_config(crate::fuzz::seeded(100))]

    #[test]
    fn any_ids_and_figures_come_back(
        ids in prop::collection::btree_set("[-+=@'#>a-cé0-9][,\" .:0-9]{0,3}[a1-9]", 4),
        length in 1u32..9_000_000,
        speed in 1.0..400.0,
        volume in 0.0..1e4,
        pockets in prop::collection::vec(1u32..1_000, 0..3),
    ) {
        let ids: Vec<&str> = ids.iter().map(String::as_str).collect();
        let length = f64::from(length) / 1e3 + 1.0;
        let mut sketch = Sketch::default();
        let lanes = &mut sketch.link(ids[0], ids[1], ids[2], length).km_per_hour(speed).lanes(2).0.lanes;
        let pocket = |(number, millimetres)| Lane { number, pocket: Some(f64::from(millimetres) / 1e3), ..Lane::default() };
        lanes.extend((3..).zip(pockets).map(pocket));
        sketch.link(ids[3], ids[2], ids[0], 100.0);
        sketch.demand(ids[1], ids[0], volume, 0.25, 900.0);
        sketch.trip(volume, &[ids[0], ids[3]]);
        prop_assert_eq!(again(&sketch.model), sketch.model);
    }
}
