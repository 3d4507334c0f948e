//! SUMO's signal programs as plans.

use wardrop_network::{Model, Phase, Plan, Protection};

use crate::sumo_kit::*;

/// Thirty seconds for the main road and twenty for the side road, each with three of amber.
const STAGES: &str = r#"<phase duration="30" state="rrGGG"/><phase duration="3" state="rryyy"/>
    <phase duration="20" state="GGrrr"/><phase duration="3" state="yyrrr"/>"#;

fn program(attributes: &str, content: &str) -> String {
    format!(r#"<tlLogic id="x" programID="own" {attributes}>{content}</tlLogic>"#)
}

fn with(options: &str, additional: &str) -> Model {
    model_of(&simulation(JUNCTION, options, additional, ""))
}

fn plan_of(options: &str, additional: &str) -> Plan {
    with(options, additional).network.signals[0].plans[0].clone()
}

#[test]
fn phases_run_in_the_order_that_next_gives() {
    // The first runs once. The last is never reached.
    let jumping = STAGES.replace(r#""yyrrr""#, r#""yyrrr" next="1""#);
    let red = r#"<phase duration="7" state="rrrrr"/>"#;
    let plan = plan_of("", &program("", &format!("{red}{jumping}{red}")));
    assert_eq!((plan.cycle, plan.offset), (Some(56.0), 7.0));
}

#[test]
fn an_offset_may_be_the_simulations_begin() {
    let plan = plan_of(r#"<begin value="100"/>"#, &program(r#"offset="begin""#, STAGES));
    assert_eq!(plan.offset, 100.0 - 56.0);
}

#[test]
fn a_phase_with_only_a_least_green_has_no_upper_limit() {
    let stages = STAGES.replace(r#""30""#, r#""30" minDur="5""#);
    let first = &plan_of("", &program(r#"type="actuated""#, &stages)).phases[0];
    assert_eq!((first.min_green, first.max_green), (5.0, Some(86_400.0)));
}

#[test]
fn an_actuated_program_with_rules_or_branches_is_refused() {
    for more in [r#"next="1 2""#, r#"earlyTarget="g:d > 3""#] {
        let stages = STAGES.replace(r#""30""#, &format!(r#""30" {more}"#));
        let folder = simulation(JUNCTION, "", &program(r#"type="actuated""#, &stages), "");
        folder.wardrop("import sumo a.sumocfg -o s").with(1).says("--leave-out signal-logic");
    }
}

#[test]
fn lights_may_be_off_throughout_or_by_turns() {
    assert!(with(r#"<tls.all-off value="true"/>"#, "").network.signals.is_empty());
    let switches = r#"<WAUT id="w" startProg="0" period="7200"><wautSwitch time="0" to="0"/>
        <wautSwitch time="3600" to="off"/></WAUT><wautJunction wautID="w" junctionID="x"/>"#;
    let plans = &with("", switches).network.signals[0].plans;
    assert_eq!((plans.len(), plans[23].period), (24, Some((82_800.0, 86_400.0))));
    assert_eq!((plans[22].phases.len(), plans[23].phases.len()), (2, 1));
    let gives_way = plans[23].phases[0].movements.iter().map(|own| own.1 == Protection::Permitted);
    assert!(gives_way.eq([true, true, false, false, true]));
}

/// Phase 1 leads 2 by 25 s and phase 5 leads 6 by 15 s; phase 4 is alone on its side.
fn nema(params: &str) -> String {
    let phases =
        [(1, 20, "rrrrG"), (2, 30, "rrGrr"), (4, 35, "rGrrr"), (5, 10, "Grrrr"), (6, 40, "rrrGr")];
    let phases = phases.map(|(name, most, state)| {
        format!(
            r#"<phase name="{name}" duration="99" minDur="5" maxDur="{most}" vehext="2" yellow="3" red="2" state="{state}"/>"#
        )
    });
    let params = format!("ring1=1,2,0,4 ring2=5,6,0,4 barrier2Phases=2,6 {params}");
    let params = params.split_whitespace().map(|param| {
        let (key, value) = param.split_once('=').unwrap();
        format!(r#"<param key="{key}" value="{value}"/>"#)
    });
    program(r#"type="NEMA" offset="10""#, &(phases.concat() + &params.collect::<String>()))
}

#[test]
fn a_nema_program_keeps_its_rings_and_barriers() {
    let model = with("", &nema(""));
    let phases = &model.network.signals[0].plans[0].phases;
    let mut places: Vec<_> = phases.iter().map(|it| (it.number, it.ring, it.barrier)).collect();
    places.sort_unstable();
    assert_eq!(places, [(1, 1, 1), (2, 1, 1), (4, 1, 2), (5, 2, 1), (6, 2, 1)]);
    let Phase { min_green, max_green, extension, clearance, .. } = phases[0];
    assert_eq!((min_green, max_green, extension, clearance), (5.0, Some(20.0), Some(2.0), 5.0));
    assert!(!model.settings.junctions.skip_idle_phases);
    assert!(with("", &nema("minRecall=2,6")).settings.junctions.skip_idle_phases);
}

#[test]
fn a_coordinated_nema_program_starts_its_main_green_at_the_offset() {
    let params = "coordinate-mode=true total-cycle-length=100 maxRecall=1,2,4,5,6";
    let plan = plan_of("", &nema(params));
    let starts = plan.phase_starts().0;
    let start_of = |number| {
        let position = plan.phases.iter().position(|phase| phase.number == number).unwrap();
        (plan.offset + starts[position].0) % 100.0
    };
    // Phase 6 turns green at 10 s, with the part that is numbered 16. Its lead began 15 s before.
    assert_eq!([16, 5, 1, 2, 4].map(start_of), [10.0, 95.0, 95.0, 20.0, 55.0]);
}
