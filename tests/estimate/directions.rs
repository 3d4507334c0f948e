//! Counts of one way, of both ways, and of several links.

use wardrop::run::Finished;

use crate::bridge::Bridge;

#[test]
fn each_way_to_name_a_direction_counts_its_own_vehicles() {
    let bridge = Bridge::new();
    let header = "link_id,direction,from_node_id,to_node_id,next_link_id,count";
    for (row, links, vehicles) in [
        ("span,forward,,,", "span", "700"),
        ("span,BA,,,", "span:reverse", "300"),
        ("span,Both,,,", "span;span:reverse", "1000"),
        ("span:reverse,,,,", "span:reverse", "300"),
        ("span:reverse,reverse,,,", "span", "700"),
        ("span:reverse; span,,,,", "span;span:reverse", "1000"),
        ("span;quay,reverse,,,", "span:reverse;quay:reverse", "600"),
        (",NB,m,w,", "span:reverse", "300"),
        ("span,reverse,m,w,", "span:reverse", "300"),
        (",both,m,w,", "span;span:reverse", "1000"),
        ("quay,,,,span", "quay:reverse", "300"),
    ] {
        bridge.estimate(&format!("{header}\n{row},{vehicles}\n")).with(0);
        assert_eq!(bridge.column("out/count_fit.csv", "link_id"), [links], "{row}");
        assert_eq!(bridge.column("out/count_fit.csv", "simulated"), [vehicles], "{row}");
        assert_eq!(bridge.trips(), [700.0, 300.0], "{row}");
    }
}

#[test]
fn a_count_whose_place_is_in_doubt_is_refused() {
    let bridge = Bridge::new();
    bridge.assert_refused("link_id,count\nspan,1000\n", "in a column direction");
    bridge.assert_refused("link_id,dir,count\nspan,WB,300\n", "in a column direction");
    bridge.assert_refused("link_id,direction,count\nspan;span:reverse,both,9\n", "twice");
    bridge.assert_refused("link_id,direction,count\nspan;pier,both,9\n", "no link \"pier\"");
    let two_links = "link_id,from_node_id,to_node_id,count\nquay,w,m,700\n";
    bridge.assert_refused(two_links, "either the link_id or the nodes");
}

#[test]
fn a_prior_that_meets_only_the_forward_way_settles_the_direction() {
    let bridge = Bridge::new();
    bridge.assert_refused("link_id,count\nspan,720\nquay,850\n", "line 3: link \"quay\"");
    bridge.estimate("link_id,count\nspan,700\n").with(0);
    assert_eq!(bridge.trips(), [700.0, 300.0]);

    // 720 is near both the 700 of one way and the 750 of both.
    let bridge = Bridge::new();
    bridge.write("town/demand.csv", "o_zone_id,d_zone_id,volume\nwest,east,700\neast,west,50\n");
    bridge.assert_refused("link_id,count\nspan,720\n", "in a column direction");
}

#[test]
fn two_rows_of_link_csv_are_the_two_ways_of_a_road() {
    let bridge = Bridge::new();
    bridge.write(
        "town/link.csv",
        "link_id,from_node_id,to_node_id,length,free_speed,lanes\n\
         out,w,e,900,72,1\nback,e,w,900,72,1\nlane,w,m,900,72,1\n",
    );
    bridge.assert_refused("link_id,direction,count\nlane,both,50\n", "runs the other way");
    bridge.estimate("link_id,direction,count\nout,both,1000\nback,WB,300\n").with(0);
    assert_eq!(bridge.column("out/count_fit.csv", "simulated"), ["1000", "300"]);
}

#[test]
fn a_sum_and_one_of_its_links_settle_the_other() {
    let bridge = Bridge::new();
    let counts = "link_id,direction,count,weight\nspan,both,1400,100\nquay,reverse,500,100\n";
    bridge.estimate(counts).with(0);
    let [east, west] = bridge.trips();
    assert!((east - 900.0).abs() < 8.0 && (west - 500.0).abs() < 8.0, "{east} and {west}");
}

#[test]
fn the_assignment_matrix_has_one_row_for_a_sum() {
    let bridge = Bridge::new();
    bridge.wardrop("run town -o results").with(0);
    let export = "export assignment-matrix results --detectors at.csv --interval 86400 -o a.mtx";
    bridge.write("at.csv", "link_id,count\nspan,1000\n");
    bridge.wardrop(export).with(1).warns("in a column direction");
    bridge.write("at.csv", "link_id,direction,count\nspan,both,1000\n");
    bridge.wardrop(export).with(0);
    assert_eq!(bridge.column("a_rows.csv", "link_id"), ["span;span:reverse"]);
    assert_eq!(bridge.column("a_rows.csv", "count"), ["1000"]);
}

#[test]
fn results_whose_counts_lack_a_direction_open_with_the_links_that_they_name() {
    let bridge = Bridge::new();
    bridge.wardrop("run town -o results").with(0);
    bridge.write("results/counts.csv", "link_id,count\nspan,690\n");
    let fit = Finished::read(&bridge.path("results")).unwrap().fit().unwrap();
    assert_eq!((fit.observed_total, fit.simulated_total), (690.0, 700.0));
    bridge.wardrop("report results -o page.html").with(0);
}
