//! A study runs what its file says, and its tables mean what they seem to.

use std::fs;

use wardrop::study::{Changes, Study};
use wardrop_kit::number;

use crate::roads::{ONE, run_study, with_study, write_roads};

/// The refusal, if there is one.
fn read(study: &str, settings: &[&str]) -> Option<String> {
    let (folder, mut changes) =
        (with_study(&format!("scenarios = ['roads']\n{study}")), Changes::default());
    changes.settings = settings.iter().map(|&setting| setting.into()).collect();
    Study::read(&folder.path("study.toml"), &changes).err().map(|faults| faults.to_string())
}

#[test]
fn a_key_that_no_run_uses_is_refused_until_its_switch_is_set_or_crossed() {
    for (key, values, switch, off, on) in [
        ("assignment.step", "'half', 0.1", "assignment.method", "'anticipate'", "'msa'"),
        ("assignment.step", "'half', 0.1", "assignment.method", "'mahut'", "'c-logit'"),
        ("assignment.max_paths", "2, 3", "assignment.method", "'msa'", "'mahut'"),
        ("assignment.logit_scale", "0, 1", "assignment.method", "'msa'", "'modified-msa'"),
        ("assignment.max_overlap", "0.3, 0.6", "assignment.initial_paths", "1", "2"),
        ("flow_model.time_step", "2, 4", "loading.model", "'event'", "'cell'"),
        ("flow_model.replications", "2, 4", "loading.model", "'cell'", "'stochastic-cell'"),
        ("junctions.critical_gap.merge", "2, 4", "loading.model", "'packet'", "'event'"),
        ("class.car.length_sd", "0, 1", "loading.model", "'linear'", "'event'"),
        ("capacity_drop.onset", "60, 90", "capacity_drop.share", "0", "0.1"),
    ] {
        let varied = format!("vary.{key} = [{values}]\n");
        let said = read(&format!("{varied}settings.{switch} = {off}"), &[]).expect(key);
        let told = format!("line 2: the study varies {key}, which none of its runs uses");
        assert!(said.contains(&told) && said.contains(switch), "{said}");
        assert_eq!(read(&varied, &[&format!("{switch}={on}")]), None);
        assert_eq!(read(&format!("{varied}vary.{switch} = [{off}, {on}]"), &[]), None);
    }
}

#[test]
fn settings_are_checked_against_the_tables_before_the_first_run() {
    let closure = "settings.incident = [{ link_id = 'zz', start = 0, end = 90, lanes_closed = 1 }]";
    let folder = with_study(&format!("{ONE}{closure}"));
    let said = run_study(&folder, 1);
    assert!(said.contains("study.toml, line 3") && said.contains("zz"), "{said}");
    assert!(!said.contains("--set") && !folder.path("out").exists(), "{said}");

    // The scenario cannot run without the class that the study gives it.
    let folder = with_study(&format!("{ONE}settings.class = [{{ name = 'truck' }}]"));
    folder.write("roads/demand.csv", "o_zone_id,d_zone_id,volume,class\na,b,10,truck\n");
    run_study(&folder, 0);
}

#[test]
fn a_case_is_judged_by_its_own_runs() {
    let cases = "[[case]]\nname = 'a'\nassignment = { method = 'msa', step = 0.2 }\n\
                 [[case]]\nname = 'b'\nassignment.step = 0.4\n";
    let said = read(cases, &[]).unwrap();
    assert!(said.contains("line 7: case \"b\" sets assignment.step, which none"), "{said}");
    assert_eq!(read(&format!("{cases}[settings]\nassignment.method = 'msa'"), &[]), None);
}

#[test]
fn a_key_is_set_in_one_place_by_whatever_name() {
    let slow = "[[case]]\nname = 'slow'\nclass.car.max_speed = 10\n";
    let closed = "[[case]]\nname = 'closed'\n\
                  incident = [{ link_id = 'long', start = 0, end = 60, free_speed = 9 }]\n";
    for (vary, case, set, is_refused) in [
        ("vary.class.0.max_speed = [20, 50]", slow, None, true),
        ("vary.class = [[{ name = 'car' }]]", slow, None, true),
        ("", slow, Some("class.0.max_speed=20"), true),
        ("vary.incident.0.free_speed = [5, 7]", closed, None, true),
        ("vary.class.0.length = [6, 8]", slow, None, false),
        ("vary.incident.0.capacity_factor = [0.5, 0.7]", closed, None, false),
        ("seeds = [1, 2]", "", Some("seed=3"), true),
    ] {
        let said = read(&format!("{vary}\n{case}"), set.as_slice());
        let expected = is_refused.then_some(true);
        assert_eq!(said.as_ref().map(|it| it.contains("in one place")), expected, "{said:?}");
    }
}

#[test]
fn a_study_may_give_the_key_without_which_its_scenario_is_refused() {
    let folder = with_study(&format!("{ONE}vary.demand.interval = [300, 900]"));
    folder.write("roads/scenario.toml", "demand.interval = 0");
    assert!(run_study(&folder, 0).contains("2 runs done."));
}

#[test]
fn a_folder_wins_over_an_example_unless_it_is_an_output() {
    let folder =
        with_study(&format!("{ONE}settings.demand.scale = 0.01").replace("roads", "freeway"));
    let time = |out: &str| {
        folder.wardrop(&format!("study study.toml -o {out}")).with(0);
        number(&folder.rows(&format!("{out}/runs.csv"))[0], "mean_travel_time")
    };
    assert_eq!(time("freeway"), time("again"));
    fs::remove_dir_all(folder.path("freeway")).unwrap();
    write_roads(&folder, "freeway");
    fs::rename(folder.path("freeway/link.csv"), folder.path("freeway/Link.csv")).unwrap();
    // 1 km at 60 km/h.
    assert!((time("own") - 60.0).abs() < 3.0);
    fs::rename(folder.path("freeway/Link.csv"), folder.path("freeway/roads.csv")).unwrap();
    assert!(run_study(&folder, 1).contains("link.csv"));
}

#[test]
fn lost_trips_stand_beside_every_mean_and_make_a_miss() {
    let folder = with_study(ONE);
    let demand = "o_zone_id,d_zone_id,volume,start,end\na,b,10,0,900\nb,a,90,0,900\n";
    folder.write("roads/demand.csv", demand);
    let said = run_study(&folder, 3);
    assert!(said.contains("1 of them missed") && said.contains("90 unroutable trips"), "{said}");
    let run = &folder.rows("out/runs.csv")[0];
    assert_eq!([&run["converged"], &run["missed"], &run["unroutable"]], ["false", "true", "90"]);
    assert_eq!(folder.rows("out/iterations.csv")[0]["unroutable"], "90");
    let means = folder.rows("out/means.csv");
    assert_eq!(means.iter().find(|row| row["measure"] == "unroutable").unwrap()["mean"], "90");
    let page = folder.read("out/study.html");
    assert!(page.contains("90 unroutable trips") && page.contains("data-value=\"90\""));
    assert!(folder.read("out/gap_by_iteration.svg").contains("90 trips lost"));
}

#[test]
fn the_page_says_what_a_model_leaves_out() {
    let folder = with_study(&format!("{ONE}settings.loading.model = 'point-queue'"));
    run_study(&folder, 0);
    assert!(folder.read("out/study.html").contains("The point-queue model has no spillback"));
}
