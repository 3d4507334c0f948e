//! Means over seeds, against the tables of the runs themselves.

use wardrop_kit::{Folder, Row, assert_close, number};

use crate::road::row;

const BRIEF: &str = "--set assignment.max_iterations=4 --set assignment.target_gap=0";

/// Of two runs, the standard error is half their difference.
#[track_caller]
fn assert_mean(found: &Row, column: &str, [one, other]: [f64; 2]) {
    assert_ne!(one, other, "{column}");
    assert_close!(number(found, column), (one + other) / 2.0, 0.01);
    assert_close!(number(found, &format!("{column}_se")), (one - other).abs() / 2.0, 0.01);
}

#[test]
fn each_table_is_the_mean_of_the_runs_own() {
    let folder = Folder::with_two_routes();
    for seed in [1, 2] {
        folder.wardrop(&format!("run roads --seed {seed} {BRIEF} -o {seed}")).with(0);
        folder.wardrop(&format!("export skims {seed} -o skims-{seed}.csv")).with(0);
        folder.wardrop(&format!("export assignment-matrix {seed} -o shares-{seed}.csv")).with(0);
    }
    folder.wardrop("average 1 2 -o means").with(0);
    let check = |means: &str, own: &str, cells: &[(&str, &str)], columns: [&str; 2]| {
        let runs = ["1", "2"]
            .map(|seed| number(&row(&folder, &own.replace('#', seed), cells), columns[1]));
        assert_mean(&row(&folder, &format!("means/{means}"), cells), columns[0], runs);
    };
    let link = [("link_id", "in"), ("start", "600")];
    check("link_flows.csv", "#/link_performance.csv", &link, ["volume", "inflow"]);
    let pair = [("o_zone_id", "a"), ("d_zone_id", "e"), ("start", "900")];
    check("skims.csv", "skims-#.csv", &pair, ["time"; 2]);
    let share = [("link_id", "long"), ("count_start", "600"), ("start", "0")];
    check("assignment_matrix.csv", "shares-#.csv", &share, ["share"; 2]);
    let route = ("link_sequence", "in;long;wide");
    let flows = ["1", "2"].map(|seed| {
        let path = row(&folder, &format!("{seed}/paths.csv"), &[route]);
        let cells = [("path_id", &*path["path_id"]), ("start", "0")];
        number(&row(&folder, &format!("{seed}/route_flows.csv"), &cells), "volume")
    });
    assert_mean(&row(&folder, "means/route_flows.csv", &[route, ("start", "0")]), "volume", flows);

    folder.wardrop(&format!("average roads --seeds 2 {BRIEF} -o direct")).with(0);
    folder.assert_same("means", "direct");

    folder.write("counts.csv", "link_id,count\nlong,200\n");
    folder.wardrop("validate 1 2 --counts counts.csv -o fit").with(0);
    let hourly = ["1", "2"].map(|seed| {
        let rows = folder.rows(&format!("{seed}/link_performance.csv"));
        rows.iter().filter(|it| it["link_id"] == "long").map(|it| 2.0 * number(it, "inflow")).sum()
    });
    assert_mean(&folder.rows("fit/flows.csv")[0], "modelled", hourly);

    folder.wardrop(&format!("run roads --seed 3 --set demand.scale=0.5 {BRIEF} -o 3")).with(0);
    folder.wardrop("average 1 3 -o means").with(1).says("3: this run differs from the first");
}
