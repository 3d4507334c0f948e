use wardrop::run::{Next, Run};
use wardrop_kit::Folder;
use wardrop_results::counts::{self, Counts};
use wardrop_tables::fault::{Checked, Faults};

use crate::fork;

fn parse(text: &str) -> Result<Checked<Counts>, Faults> {
    counts::parse("counts.csv", text.into(), &fork().model)
}

#[test]
fn each_fault_is_named_with_its_line() {
    for (row, cause) in [
        ("nowhere,,0,900,5", "line 3, link_id: there is no link \"nowhere\""),
        ("a-m,,600,1200,5", "line 3: the period on link \"a-m\" overlaps that of line 2"),
        ("a-m,n-c,0,900,5", "line 3, next_link_id: \"n-c\" cannot be reached"),
        ("b-m,,900,900,5", "line 3, end: \"900\" is not after the start"),
        ("b-m,,0,900,-5", "line 3, count: \"-5\" is negative"),
        // Two lanes of 1,500 an hour pass 750 in a quarter of an hour.
        (
            "b-m,,0,900,800",
            "line 3: the count on link \"b-m\" is 3200 vehicles an hour, above its capacity of 3000",
        ),
    ] {
        let read = parse(&format!("link_id,next_link_id,start,end,count\na-m,,0,900,5\n{row}\n"));
        let message = read.map_or_else(|faults| faults, |read| read.warnings).listing();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_empty_count_is_missing_and_a_zero_is_counted() {
    let read = parse("Count;Link ID;Start;End\n;a-m;0:00;0:15\n0;a-m;0:15;0:30\n").unwrap().value;
    assert!(matches!(&read.all[..], [only] if only.vehicles == 0.0 && only.line == Some(3)));
}

#[test]
fn two_nodes_name_a_link_and_no_period_means_the_whole_run() {
    let counts =
        parse("link_id,from_node_id,to_node_id,count\n76,n,d,590\n76,n,e,10\n").unwrap().value;
    let results = Run::of(fork().model).execute(|_| Next::Go).unwrap().results;
    assert_eq!(counts.simulated(&results.outcome), [600.0, 0.0]);
    let unused = counts.unused(&results.model, &results.outcome).listing();
    assert!(
        unused.contains("line 3: no path uses link \"spur\"") && !unused.contains("n-d"),
        "{unused}"
    );
}

#[test]
fn a_run_prints_its_fit_to_the_scenarios_counts() {
    let folder = Folder::new();
    folder.save("city", &fork().model);
    // The model has 800 and 400: errors of 0 and 500, whose root mean square is 353.6.
    let counts = "link_id,start,end,count\na-m,0,3600,800\nb-m,0,3600,900\n";
    folder.write("city/counts.csv", counts);
    let run = folder.wardrop("run city -o results").with(0);
    let printed = run.stdout;
    assert!(
        printed.contains("GEH under 5 on 50.0%") && printed.contains("RMSE 353.6"),
        "{printed}"
    );
}
