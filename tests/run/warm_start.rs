//! `--warm-start`.

use std::collections::HashMap;

use wardrop::run::{Next, Overrides, Run};
use wardrop_kit::{Folder, number, public_data, total};

const ONE_SHOT: &str = "--set assignment.max_iterations=1 --set assignment.target_gap=0";

fn share_on(folder: &Folder, results: &str, link: &str) -> f64 {
    let rows = folder.rows(&format!("{results}/link_performance.csv"));
    let inflow = |link: &str| total(rows.iter().filter(|row| row["link_id"] == link), "inflow");
    inflow(link) / inflow("in")
}

#[test]
fn an_unchanged_scenario_starts_where_it_ended() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out").with(0);
    let trips = folder.read("out/trips.csv");
    // Links are known by their ids, not by their rows.
    let links = folder.read("roads/link.csv");
    let (header, rows) = links.split_once('\n').unwrap();
    let reversed: Vec<&str> = rows.lines().rev().collect();
    folder.write("roads/link.csv", format!("{header}\n{}\n", reversed.join("\n")));
    folder.wardrop("run roads -o out --warm-start out").with(0).says("Warm start: 900 vehicles");
    assert_eq!(folder.summary("out")["iterations"], 1);
    assert_eq!(folder.read("out/trips.csv"), trips);
}

#[test]
fn more_demand_starts_with_the_earlier_shares_and_a_new_pair_starts_cold() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o base").with(0);
    folder.edit("roads/demand.csv", "a,e,900,0,1800", "a,e,1170,0,1800\nc,e,5,0,1800");
    let warm = format!("run roads -o warm --warm-start base {ONE_SHOT}");
    folder.wardrop(&warm).with(0).says("Warm start: 1,170 vehicles");
    assert!((share_on(&folder, "warm", "long") - share_on(&folder, "base", "long")).abs() < 0.03);
    assert_eq!(folder.summary("warm")["demand"]["arrived"], 1_175);
}

#[test]
fn no_one_starts_on_a_link_that_is_gone_or_closed() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o base").with(0);
    assert!(share_on(&folder, "base", "long") > 0.3);
    let links = folder.read("roads/link.csv");
    let gone = links.replace("wide,d,e,100,1200,36,1\n", "");
    let closed =
        links.replace("lanes\n", "lanes,allowed_uses\n").replace("1200,36,1", "1200,36,1,bus");
    for edited in [gone, closed.replace(",1\n", ",1,\n")] {
        folder.write("roads/link.csv", &edited);
        folder.wardrop(&format!("run roads -o warm --warm-start base {ONE_SHOT}")).with(0);
        assert_eq!(share_on(&folder, "warm", "narrow"), 1.0);
    }
}

#[test]
fn averaging_goes_on_with_small_steps() {
    let folder = Folder::with_two_routes();
    let msa = "run roads --set assignment.method=msa --set assignment.target_gap=0";
    folder.wardrop(&format!("{msa} -o base --set assignment.max_iterations=20")).with(0);
    folder
        .wardrop(&format!("{msa} -o warm --set assignment.max_iterations=2 --warm-start base"))
        .with(0);
    // The step after 10 counted iterations and one more is 1/12, where a cold run's is 1/2.
    assert!(number(&folder.rows("warm/convergence.csv")[1], "moved") <= 900.0 / 12.0 + 2.0);
}

#[test]
fn after_a_typical_anaheim_link_loses_a_lane_a_warm_start_takes_a_third_of_the_iterations() {
    let Some(data) = public_data("tntp/Anaheim") else { return };
    let folder = Folder::new();
    let files = ["Anaheim_net.tntp", "Anaheim_trips.tntp"].map(|name| data.join(name));
    let mut import = folder.command("import tntp --length-unit ft --time-unit min -o city");
    assert!(import.args(files).output().unwrap().status.success());
    let target = Overrides::default().set("assignment.target_gap=0.02");
    let mut city = wardrop_scenario::read(&folder.path("city"), &target).unwrap().value;
    let solve = |run: Run| run.execute(|_| Next::Go).unwrap();
    let base = solve(Run::of(city.clone())).results;

    // Of the roads with a lane to spare, the one with the median flow.
    let mut flows = HashMap::new();
    for vehicle in base.outcome.vehicles.ids() {
        let links = base.outcome.graph.links_of(base.outcome.itineraries.path_of(vehicle));
        links.for_each(|link| *flows.entry(link).or_insert(0) += 1);
    }
    let links = &mut city.network.links;
    flows.retain(|&link, _| !links[link].is_connector() && links[link].lanes.len() > 1);
    let mut by_flow: Vec<_> = flows.into_iter().map(|(link, flow)| (flow, link)).collect();
    by_flow.sort_unstable();
    links[by_flow[by_flow.len() / 2].1].lanes.pop();

    let cold = solve(Run::of(city.clone())).summary;
    let warm = solve(Run::of(city).warm_start(&base)).summary;
    assert!(cold.converged && warm.converged);
    assert!(3 * warm.iterations <= cold.iterations, "{} and {}", warm.iterations, cold.iterations);
}
