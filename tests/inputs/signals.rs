//! Signal plans: stages, rings and barriers, offsets, and what is wrong with them.

use wardrop_network::{MovementId, Plan, Protection};

use crate::tables::{Tables, find, kinds};

const PHASES: &str = "signal_timing_phase.csv";
const PLANS: &str = "signal_timing_plan.csv";

fn plan(folder: &Tables) -> Plan {
    folder.read().network.signals[0].plans[0].clone()
}

#[test]
fn stages_run_in_turn_with_or_without_ring_columns() {
    let own = plan(&Tables::signalled());
    assert_eq!(own.phase_starts(), (vec![(0.0, 35.0), (35.0, 60.0)], 60.0));
    assert_eq!(own.phases[1].movements, [(MovementId(1), Protection::Permitted)]);
    let bare = "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance\np1,p,1,30,5\np2,p,2,20,5";
    assert_eq!(plan(&Tables::signalled().with(PHASES, bare)), own);
}

#[test]
fn an_offset_counts_to_the_named_moment_of_the_named_phase() {
    let offset = |row: &str| {
        let table =
            format!("timing_plan_id,controller_id,coord_phase,coord_ref_to,offset\np,k,{row}");
        plan(&Tables::signalled().with("signal_coordination.csv", &table)).offset
    };
    assert_eq!(offset(",,10"), 10.0);
    // Phase 2 starts 35 s into the cycle of 60 s, and turns amber 20 s later.
    assert_eq!(offset("2,begin_of_green,40"), 5.0);
    assert_eq!(offset("2,begin_of_green,10"), 35.0);
    assert_eq!(offset("2,begin_of_yellow,56"), 1.0);
}

#[test]
fn plans_are_picked_by_the_day() {
    let folder = Tables::signalled()
        .edit(PLANS, "p,k,,60", "p,k,01111100_0630_0900,60\nq,k,10000011_0000_2359,20")
        .add(PHASES, "q1,q,1,20,0,1,1,1")
        .add("signal_phase_mvmt.csv", "q1,ab,\nq1,ac,");
    assert_eq!(folder.read().network.signals[0].plans.len(), 1);
    assert_eq!(plan(&folder).period, Some((23_400.0, 32_400.0)));
    let weekend = plan(&folder.with("scenario.toml", "day = \"Saturday\""));
    assert_eq!((&weekend.id[..], weekend.period), ("q", None));
}

#[test]
fn phases_that_do_not_add_up_are_refused() {
    for cycle in ["50", "70"] {
        let errors = Tables::signalled().edit(PLANS, "60", cycle).errors();
        find(
            &errors,
            &["signal_timing_plan.csv, line 2", "add up to 60 s", &format!("cycle is {cycle} s")],
        );
    }
}

#[test]
fn an_actuated_plan_may_leave_time_over() {
    let phases = "timing_phase_id,timing_plan_id,signal_phase_num,min_green,extension\np1,p,1,8,3\np2,p,2,8,3";
    assert_eq!(plan(&Tables::signalled().with(PHASES, phases)).phases[0].max_green, Some(11.0));
}

#[test]
fn a_turn_that_never_gets_green_is_refused_unless_it_yields() {
    let unserved = Tables::signalled().edit("signal_phase_mvmt.csv", "p2,ac,permitted\n", "");
    let no_time = Tables::signalled().edit(PHASES, "p2,p,2,20,5", "p2,p,2,0,25");
    for folder in [&unserved, &no_time] {
        let errors = folder.errors();
        assert_eq!(kinds(&errors), ["never-green"]);
        find(&errors, &["movement.csv, line 3", "\"a\" to \"c\"", "never gets green"]);
    }
    let slip_lane = unserved
        .with("movement.csv", "mvmt_id,ib_link_id,ob_link_id,ctrl_type\nab,a,b,\nac,a,c,yield");
    assert!(slip_lane.warnings().is_empty());
}

#[test]
fn a_signal_needs_its_turns_and_a_plan_for_the_time_of_the_demand() {
    let evening = Tables::signalled().edit(PLANS, "p,k,,60", "p,k,11111111_1600_1900,60");
    find(&evening.errors(), &["controller \"k\" has no plan", "07:00 to 08:00"]);
    let idle = Tables::signalled().without("signal_phase_mvmt.csv");
    find(&idle.errors(), &["serves no turn", "signal_phase_mvmt.csv"]);
}
