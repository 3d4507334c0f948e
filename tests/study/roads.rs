//! Two parallel roads, and studies of them.

use wardrop_kit::Folder;

pub const STEPS: &str = r#"
scenarios = ["roads"]
seeds = [1, 2, 3]

[settings]
demand.headways = "exponential"
assignment = { method = "msa", max_iterations = 4, target_gap = 0 }

[vary]
demand.scale = [1, 1.5]
"assignment.step" = ["harmonic", 0.1]
"#;

/// One short run.
pub const ONE: &str =
    "scenarios = ['roads']\nsettings.assignment = { max_iterations = 2, target_gap = 0 }\n";

/// With the scenario `roads`, and this as `study.toml`.
pub fn with_study(study: &str) -> Folder {
    let folder = Folder::new();
    write_roads(&folder, "roads");
    folder.write("study.toml", study);
    folder
}

pub fn write_roads(folder: &Folder, scenario: &str) {
    let write = |name: &str, text: &str| folder.write(format!("{scenario}/{name}"), text);
    write("config.csv", "long_length,speed\nm,kph\n");
    write("node.csv", "node_id,x_coord,y_coord,zone_id\n1,0,0,a\n2,900,0,b\n");
    write(
        "link.csv",
        "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity\n\
             short,1,2,1000,60,1,600\nlong,1,2,1500,60,1,1800\n",
    );
    write("demand.csv", "o_zone_id,d_zone_id,volume,start,end\na,b,300,0,900\n");
}

/// Checks the exit status, and gives back what was said.
#[track_caller]
pub fn run_study(folder: &Folder, status: i32) -> String {
    folder.wardrop("study study.toml -o out").with(status).stderr
}
