//! `wardrop control` on a short merge, with a small search.

use std::path::{Path, PathBuf};

use tempfile::TempDir;
use wardrop_network::Settings;

use crate::support::{json, wardrop};

/// For 20 minutes, an even 3,500 and 700 an hour meet at a merge of 4,000, whose queue would
/// discharge at 3,400. Holding 67 vehicles on the ramp keeps it flowing.
/// The ramp's id is hostile to pages.
fn merge() -> (TempDir, PathBuf) {
    let scratch = TempDir::new().unwrap();
    let folder = scratch.path().join("merge");
    std::fs::create_dir(&folder).unwrap();
    for (name, text) in [
        ("config.csv", "long_length,speed\nm,kph\n"),
        (
            "node.csv",
            "node_id,x_coord,y_coord,zone_id\na,0,0,a\nm,2000,0,\nz,2500,0,z\nr,1500,-99,r\n",
        ),
        (
            "link.csv",
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity\n\
             before,a,m,2000,90,2,2000\nafter,m,z,500,90,2,2000\n<b>ramp,r,m,500,60,2,1800\n",
        ),
        (
            "demand.csv",
            "o_zone_id,d_zone_id,volume,start,end\n\
             a,z,1167,0,1200\nr,z,233,0,1200\na,z,450,1200,1800\nr,z,50,1200,1800\n",
        ),
        (
            "scenario.toml",
            "[capacity_drop]\nshare = 0.15\nonset = 60\n[control]\nstep = 300\npopulation = 12\n\
             generations = 12\nreplications = 2\ntrials = 8\n[demand]\nheadways = 'even'\n",
        ),
    ] {
        std::fs::write(folder.join(name), text).unwrap();
    }
    (scratch, folder)
}

fn control(scenario: &Path, out: &str, more: &[&str]) -> PathBuf {
    let out = scenario.with_file_name(out);
    wardrop().arg("control").arg(scenario).arg("-o").arg(&out).args(more).assert().success();
    out
}

fn plan(out: &Path) -> Settings {
    toml::from_str(&std::fs::read_to_string(out.join("plan.toml")).unwrap()).unwrap()
}

#[test]
fn the_plan_saves_time_within_its_bounds_and_run_reads_it() {
    let (_scratch, model) = merge();
    let out = control(&model, "plan", &["--threads", "1"]);
    let summary = json(out.join("summary.json"));
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    let (before, after) =
        (number(&summary["total_time_before"]), number(&summary["total_time_after"]));
    assert!(after < 0.8 * before, "{summary:#}");
    assert_eq!(summary["meters"], serde_json::json!(["<b>ramp"]));
    let strategies = summary["strategies"].as_array().unwrap();
    let names: Vec<_> = strategies.iter().map(|it| it["strategy"].as_str().unwrap()).collect();
    assert_eq!(names, ["no-control", "alinea", "metering", "limits", "both"]);
    assert!(
        after <= number(&strategies[1]["total_time"]) + number(&strategies[1]["total_time_margin"])
    );
    assert!(strategies.iter().all(|it| number(&it["max_queue"]) <= 102.0), "{summary:#}");
    let settings = plan(&out);
    assert!(settings.ramp_meters.iter().all(|meter| meter.rate >= 240.0));
    assert!(settings.speed_limits.iter().all(|limit| limit.speed >= 40.0));

    let page = std::fs::read_to_string(out.join("report.html")).unwrap();
    assert!(page.contains("Speed without control") && page.contains("Speed with the plan"));
    assert!(page.contains("&lt;b&gt;ramp") && !page.contains("<b>ramp"));

    let results = model.with_file_name("results");
    let mut run = wardrop();
    run.arg("run").arg(&model).arg("--config").arg(out.join("plan.toml"));
    run.arg("-o").arg(&results).assert().success();
    let total = 1_900.0 * number(&json(results.join("summary.json"))["mean_travel_time"]);
    assert!((total / number(&summary["rerouted"]["total_time_after"]) - 1.0).abs() < 1e-3);

    let again = control(&model, "again", &["--threads", "3"]);
    for name in ["plan.toml", "summary.json", "report.html"] {
        let [one, other] = [&out, &again].map(|folder| std::fs::read(folder.join(name)).unwrap());
        assert!(one == other, "{name} depends on the threads");
    }
}

#[test]
fn with_light_demand_there_is_nothing_to_gain_and_it_says_so() {
    let (_scratch, model) = merge();
    let out = control(&model, "plan", &["--set", "demand.scale=0.5"]);
    let summary = json(out.join("summary.json"));
    assert_eq!(summary["total_time_before"], summary["total_time_after"]);
    assert!(summary["verdict"].as_str().unwrap().contains("nothing to gain"));
    assert_eq!(plan(&out), Settings::default());
}

#[test]
fn a_tight_bound_on_the_ramp_queue_is_kept() {
    let (_scratch, model) = merge();
    let out =
        control(&model, "plan", &["--set", "control.max_queue=30", "--set", "control.signs=[]"]);
    let summary = json(out.join("summary.json"));
    let strategies = summary["strategies"].as_array().unwrap();
    assert_eq!(strategies.len(), 3);
    assert!(strategies.iter().all(|it| it["max_queue"].as_f64().unwrap() <= 33.0), "{summary:#}");
}

#[test]
fn what_cannot_be_searched_is_refused_with_a_remedy_and_nothing_is_written() {
    let (_scratch, model) = merge();
    let out = model.with_file_name("plan");
    for (settings, words) in [
        (&["control.meters=[]", "control.signs=[]"][..], "list links in control.meters"),
        (&["control.meters=['nowhere']"], "nowhere"),
        (&["control.start=9000"], "check control.start"),
        (&["demand.scale=0"], "demand"),
        (&["control.population=1"], "control.population"),
    ] {
        let mut command = wardrop();
        command.arg("control").arg(&model).arg("-o").arg(&out);
        command.args(settings.iter().flat_map(|setting| ["--set", setting]));
        let said = command.assert().code(1).get_output().stderr.clone();
        assert!(String::from_utf8_lossy(&said).contains(words), "{settings:?}: {said:?}");
        assert!(!out.exists());
    }
}

const BRIEFLY: [&str; 4] = ["--set", "control.generations=1", "--set", "control.signs=[]"];

#[test]
fn a_plan_replaces_neither_an_edited_plan_nor_one_that_it_starts_from() {
    let (_scratch, model) = merge();
    let out = control(&model, "plan", &BRIEFLY);
    let file = out.join("plan.toml");
    let again = |more: &[&str]| {
        wardrop().arg("control").arg(&model).arg("-o").arg(&out).args(more).assert().code(1);
    };
    again(&["--config", file.to_str().unwrap()]);
    std::fs::write(&file, "# mine\n").unwrap();
    again(&[]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "# mine\n");
}

#[test]
fn a_plan_for_demand_that_has_no_path_is_a_miss() {
    let (_scratch, model) = merge();
    let demand =
        "o_zone_id,d_zone_id,volume,start,end\na,z,90,0,600\nr,z,10,0,600\nz,a,900,0,600\n";
    std::fs::write(model.join("demand.csv"), demand).unwrap();
    let out = model.with_file_name("plan");
    let mut command = wardrop();
    let ended = command.arg("control").arg(&model).arg("-o").arg(&out).args(BRIEFLY).assert();
    let said = ended.code(3).get_output().stdout.clone();
    assert!(String::from_utf8_lossy(&said).contains("h (900 trips lost)"));
    assert_eq!(json(out.join("summary.json"))["demand"]["unroutable"], 900.0);
    let page = std::fs::read_to_string(out.join("report.html")).unwrap();
    assert!(page.contains("(900 trips lost)") && page.contains("90.0% of the trips have no path"));
}
