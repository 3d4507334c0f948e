//! The modified MSA's preset, where long queues once made it swing.

use wardrop_kit::{Folder, number};

const PRESET: &str = include_str!("../../configs/modified-msa.toml");

#[test]
fn the_preset_meets_linaress_target_on_nguyen_and_dupuiss_network() {
    let folder = Folder::new();
    folder.wardrop("example nguyen-dupuis -o city").with(0);
    // Their four pairs, in their proportions of 2 : 4 : 3 : 1, with a peak.
    let mut demand = String::from("o_zone_id,d_zone_id,start,end,volume\n");
    for (pair, part) in [("1,2", 2), ("1,3", 4), ("4,2", 3), ("4,3", 1)] {
        let periods = [("0:00,0:20", 80), ("0:20,0:40", 120), ("0:40,1:00", 50)];
        demand.extend(periods.map(|(period, trips)| format!("{pair},{period},{}\n", part * trips)));
    }
    folder.write("city/demand.csv", &demand);
    folder.write("city/scenario.toml", PRESET);
    folder.write("study.toml", "scenarios = ['city']\nseeds = [1, 2, 3, 4, 5]");
    folder.wardrop("study study.toml -o out");
    // By her equation 6.3.2 a path that is found late upsets a run, so the middle seed decides.
    let runs = folder.rows("out/runs.csv");
    let mut gaps: Vec<f64> =
        runs.iter().map(|run| number(run, "path_gap_worst_interval")).collect();
    gaps.sort_by(f64::total_cmp);
    assert!(gaps[2] < 0.05 && gaps[4] < 0.2, "{gaps:?}");
}
