//! `import matrix --trip-ends`.

use wardrop_exchange::matrix::{self, Options, TripEnd};
use wardrop_kit::{Folder, assert_close};

use crate::samples::three_zones;

/// Its odds, 10 × 40 / (20 × 30), are 2 to 3.
const SEED: &str = ",1,2\n1,10,20\n2,30,40\n";

fn grown(seed: &str, ends: &str, keep_total: Option<TripEnd>) -> Result<Vec<f64>, String> {
    let (folder, mut options) = (Folder::new(), Options::default());
    options.trip_ends = Some(folder.write("ends.csv", ends));
    options.keep_total = keep_total;
    let cells = matrix::read(&[folder.write("seed.csv", seed)], &three_zones(), &options);
    Ok(cells.map_err(|faults| faults.to_string())?.value.iter().map(|cell| cell.volume).collect())
}

#[track_caller]
fn assert_cells(cells: Result<Vec<f64>, String>, expected: &[f64]) {
    let cells = cells.unwrap();
    assert_eq!(cells.len(), expected.len());
    cells
        .into_iter()
        .zip(expected)
        .for_each(|(cell, &expected)| assert_close!(cell, expected, 1e-5));
}

#[test]
fn the_trip_ends_are_met_and_the_seeds_odds_are_kept() {
    // One matrix alone has these sums and the odds 40 × 30 / (20 × 90).
    let expected = [40.0, 20.0, 90.0, 30.0];
    assert_cells(
        grown(SEED, "zone_id,origins,destinations\n1,60,130\n2,120,50\n", None),
        &expected,
    );
    let unequal = "zone,productions,attractions\n1,30,130\n2,60,50\nTotal,90,180\n";
    assert!(grown(SEED, unequal, None).unwrap_err().contains("--keep-total"));
    assert_cells(grown(SEED, unequal, Some(TripEnd::Destinations)), &expected);
    assert_cells(grown(SEED, unequal, Some(TripEnd::Origins)), &expected.map(|cell| cell / 2.0));
}

#[test]
fn an_end_with_no_figure_is_free_and_a_class_may_have_its_own() {
    assert_cells(grown(SEED, "zone_id,origins\n1,60\n", None), &[20.0, 40.0, 30.0, 40.0]);
    let classes = "o,d,car,truck\n1,2,9,1\n";
    assert_cells(grown(classes, "zone_id,origins\n1,20\n", None), &[18.0, 2.0]);
    assert_cells(grown(classes, "zone_id,origins,class\n1,20,truck\n", None), &[9.0, 20.0]);
}

#[test]
fn trip_ends_that_the_seed_cannot_meet_are_refused() {
    assert!(grown(SEED, "zone_id,origins\n3,5\n", None).unwrap_err().contains("zone \"3\""));
    let ends = "zone_id,origins,destinations\n1,10,10\n2,30,30\n";
    assert!(
        grown("o,d,trips\n1,2,5\n2,1,5\n", ends, None).unwrap_err().contains("cannot be grown")
    );
}

#[test]
fn a_scenarios_own_demand_is_grown_with_its_times() {
    let folder = Folder::new();
    folder.save("city", &three_zones());
    let demand = "o_zone_id,d_zone_id,volume,start,end\n1,2,10,7:00,8:00\n1,2,30,8:00,9:00\n";
    folder.write("city/demand.csv", demand);
    folder.write("2040.csv", "zone_id,origins\n1,60\n");
    folder.wardrop("import matrix city/demand.csv --trip-ends 2040.csv --into city").with(0);
    let rows = folder.rows("city/demand.csv");
    let cells: Vec<_> = rows.iter().map(|row| [&*row["start"], &*row["volume"]]).collect();
    assert_eq!(cells, [["25200", "15"], ["28800", "45"]]);
    assert_eq!(folder.read("city/demand.csv.bak"), demand);
}
