//! Each rule against its formula worked by hand, and against an equilibrium in closed form.

mod bench;

use proptest::prelude::*;
use wardrop_network::GroupId;
use wardrop_network::settings::{CostUnit, Diversion, Method, Step, StepRule};

use crate::RuleState;
use crate::flows::{self, Averages};
use bench::Bench;

const METHODS: [Method; 6] = [
    Method::ModifiedMsa,
    Method::Msa,
    Method::Mahut,
    Method::WorstFirst,
    Method::GradientProjection,
    Method::CLogit,
];

#[track_caller]
fn assert_near(counts: &[usize], flows: &[f64], tolerance: f64) {
    let near = |(&count, flow): (&usize, &f64)| (count as f64 - flow).abs() < tolerance;
    assert!(counts.iter().zip(flows).all(near), "{counts:?} for {flows:?}");
}

#[test]
fn the_classical_msa_is_the_mean_of_all_its_all_or_nothing_loadings() {
    let mut bench = Bench::new(Method::Msa, &[600, 0, 0], |_| ());
    assert_eq!(bench.reassign(&[300.0, 100.0, 200.0]), [300, 300, 0]);
    assert_eq!(bench.reassign(&[300.0, 200.0, 100.0]), [200, 200, 200]);
    assert_eq!(bench.reassign(&[300.0, 100.0, 200.0]), [150, 300, 150]);
}

#[test]
fn a_new_path_takes_its_step_and_the_old_ones_share_the_rest_by_the_diversion() {
    // Linares 6.3.2 at k = 2: the new path gets 900 / 3, and 600 are left. With the scale
    // ln 3 / 100 s, the path that is 100 s cheaper weighs three times as much.
    let after = |diversion| {
        let mut bench = Bench::new(Method::ModifiedMsa, &[360, 540, 0], |settings| {
            (settings.diversion, settings.logit_scale) = (diversion, 3f64.ln() / 100.0);
        });
        bench.reassign(&[200.0, 300.0, 100.0])
    };
    assert_eq!(after(Diversion::Logit), [450, 150, 300]);
    assert_eq!(after(Diversion::Equal), [300, 300, 300]);
    // 360 × 3 against 540 × 1.
    assert_eq!(after(Diversion::WeightedLogit), [400, 200, 300]);
}

#[test]
fn in_units_of_the_least_cost_the_diversion_is_the_same_for_short_and_long_trips() {
    // Half as dear again, at a scale of 2 ln 3, weighs a third.
    for costs in [[200.0, 300.0, 100.0], [2_000.0, 3_000.0, 100.0]] {
        let mut bench = Bench::new(Method::ModifiedMsa, &[360, 540, 0], |settings| {
            (settings.logit_unit, settings.logit_scale) = (CostUnit::LeastCost, 2.0 * 3f64.ln());
        });
        assert_eq!(bench.reassign(&costs), [450, 150, 300]);
    }
}

#[test]
fn her_unscaled_logit_gives_all_the_rest_to_the_cheapest_old_path() {
    // exp(-5,000) is zero in floats, and must not become 0 / 0.
    let mut bench = Bench::new(Method::ModifiedMsa, &[360, 540, 0], |s| s.logit_scale = 1.0);
    assert_eq!(bench.reassign(&[5_000.0, 5_030.0, 100.0]), [600, 0, 300]);
}

#[test]
fn a_known_best_path_takes_the_step_from_all_alike() {
    // Linares 6.3.3 at k = 2 and k = 3, with her three steps.
    for (rule, second, third) in [
        (StepRule::Harmonic, [400, 800], [300, 900]),
        (StepRule::Half, [300, 900], [150, 1_050]),
        (StepRule::Rising, [200, 1_000], [50, 1_150]),
    ] {
        let mut bench =
            Bench::new(Method::ModifiedMsa, &[600, 600], |s| s.step = Step::Named(rule));
        assert_eq!(bench.reassign(&[200.0, 100.0]), second);
        assert_eq!(bench.reassign(&[200.0, 100.0]), third);
    }
}

#[test]
fn at_the_cap_the_cheapest_known_path_stands_in_for_the_best() {
    let mut bench = Bench::new(Method::ModifiedMsa, &[450, 450, 0], |s| s.max_paths = 2);
    assert_eq!(bench.reassign(&[300.0, 200.0, 100.0]), [300, 600, 0]);
}

#[test]
fn a_path_that_has_dwindled_goes_only_when_a_new_one_needs_its_place() {
    let mut bench = Bench::new(Method::ModifiedMsa, &[90, 810, 0], |settings| {
        (settings.max_paths, settings.min_share) = (2, 0.08);
    });
    // Two thirds of 90 is under 8% of 900.
    assert_eq!(bench.reassign(&[300.0, 100.0, 200.0]), [60, 840, 0]);
    assert_eq!(bench.reassign(&[300.0, 200.0, 100.0]), [0, 675, 225]);
}

#[test]
fn the_weighted_average_gives_loading_n_the_weight_of_a_power_of_n() {
    // Three loadings, each on a road of its own: 1 : 2 : 3, and 1 : 4 : 9.
    for (exponent, expected) in [(1.0, [140, 280, 420]), (2.0, [60, 240, 540])] {
        let mut bench = Bench::new(Method::Msa, &[840, 0, 0], |settings| {
            (settings.step, settings.mswa_exponent) = (Step::Named(StepRule::Mswa), exponent);
        });
        bench.reassign(&[300.0, 100.0, 200.0]);
        assert_eq!(bench.reassign(&[300.0, 200.0, 100.0]), expected);
    }
}

#[test]
fn the_self_regulated_step_shrinks_fast_only_when_the_goal_has_moved_away() {
    let mut bench = Bench::new(Method::Msa, &[1_000, 0], |settings| {
        settings.step = Step::Named(StepRule::SelfRegulated);
        (settings.regulation_worse, settings.regulation_better) = (1.5, 0.5);
    });
    // A whole step would move 1,000, then 500, then 700: the steps are 1/2, 1/2.5 and 1/4.
    assert_eq!(bench.reassign(&[200.0, 100.0]), [500, 500]);
    assert_eq!(bench.reassign(&[200.0, 100.0]), [300, 700]);
    assert_eq!(bench.reassign(&[100.0, 200.0]), [475, 525]);
}

#[test]
fn a_callers_step_is_asked_for_each_k_and_held_to_a_share() {
    let mut bench = Bench::new(Method::Msa, &[1_000, 0], |_| ());
    let steps = [0.1, f64::NAN, -1.0, 7.0];
    bench.rule = flows::rule_with_step(&bench.model.settings, 0, move |k| steps[k as usize - 1]);
    let moved = [(); 4].map(|()| bench.reassign(&[200.0, 100.0])[1]);
    assert_eq!(moved, [100, 100, 100, 1_000]);
}

#[test]
fn mahut_shares_equally_until_the_cap_and_then_averages() {
    let mut bench = Bench::new(Method::Mahut, &[1_200, 0, 0, 0], |s| s.max_paths = 3);
    assert_eq!(bench.reassign(&[400.0, 100.0, 300.0, 200.0]), [600, 600, 0, 0]);
    assert_eq!(bench.reassign(&[400.0, 300.0, 100.0, 200.0]), [400, 400, 400, 0]);
    assert_eq!(bench.reassign(&[200.0, 300.0, 400.0, 100.0]), [600, 300, 300, 0]);
}

#[test]
fn the_worst_off_move_first() {
    // Half of the 400 who could gain move, and the dearest path has 150 of them.
    let mut bench = Bench::new(Method::WorstFirst, &[250, 150, 100], |_| ());
    assert_eq!(bench.reassign(&[200.0, 300.0, 100.0]), [200, 0, 300]);
}

#[test]
fn the_gradient_moves_flow_by_each_costs_distance_from_the_mean() {
    // The mean is 200 s, so the direction is (-60, -40, 100) / 200, for a step of 1,000 / 2.
    let mut bench = Bench::new(Method::GradientProjection, &[500, 500, 0], |_| ());
    assert_eq!(bench.reassign(&[260.0, 240.0, 100.0]), [350, 400, 250]);
    // Here the first path runs dry after a step of 30 / 0.3.
    let mut bench = Bench::new(Method::GradientProjection, &[30, 970, 0], |_| ());
    assert_eq!(bench.reassign(&[260.0, 240.0, 100.0]), [0, 950, 50]);
}

#[test]
fn every_deterministic_rule_finds_wardrops_equilibrium() {
    // 100 + 0.2 a = 130 + 0.1 b = 150 + 0.1 c, with a + b + c = 1,000: all cost 172 s. The fourth
    // road costs more than that when empty.
    let cost = |route: usize, count: f64| {
        [100.0, 130.0, 150.0, 200.0][route] + [0.2, 0.1, 0.1, 0.1][route] * count
    };
    for method in METHODS.into_iter().filter(|&method| method != Method::CLogit) {
        let mut bench = Bench::new(method, &[700, 0, 0, 300], |_| ());
        assert_near(&bench.settle(200, cost), &[360.0, 420.0, 220.0, 0.0], 10.0);
    }
}

#[test]
fn c_logit_counts_near_twins_as_little_more_than_one_path() {
    // At equal costs the weights are 1, 1 / 1.9 and 1 / 1.9.
    let mut bench = Bench::forked(
        Method::CLogit,
        &[130, 130, 130],
        |settings| settings.step = Step::Fixed(1.0),
        &[1, 2],
    );
    assert_eq!(bench.reassign(&[100.0; 3]), [190, 100, 100]);
    assert!((bench.own_gap.unwrap() - 60.0 / 390.0).abs() < 1e-9);
    bench.reassign(&[100.0; 3]);
    assert!(bench.own_gap.unwrap() < 1e-9);
}

#[test]
fn c_logit_finds_the_stochastic_equilibrium() {
    // At 750 and 250 the costs are 175 s and 225 s, and exp(50 θ) is 3.
    let mut bench = Bench::new(Method::CLogit, &[500, 500], |s| s.dispersion = 3f64.ln() / 50.0);
    let counts = bench.settle(60, |route, count| [100.0, 200.0][route] + 0.1 * count);
    assert_near(&counts, &[750.0, 250.0], 2.0);
    assert!(bench.own_gap.unwrap() < 0.002);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_rule_whose_state_is_restored_goes_on_as_if_never_stopped(
        method in prop::sample::select(&METHODS[..]),
        step in prop::sample::select(&[StepRule::Harmonic, StepRule::SelfRegulated][..]),
        counts in prop::array::uniform4(0..4usize),
        costs in prop::collection::vec(prop::array::uniform4(80.0..400.0f64), 8),
    ) {
        prop_assume!(counts != [0; 4]);
        let bench = |()| Bench::new(method, &counts, |settings| settings.step = Step::Named(step));
        let [mut whole, mut resumed] = [(); 2].map(bench);
        for costs in costs {
            let state = resumed.rule.state();
            resumed.rule = flows::rule(&resumed.model.settings);
            resumed.rule.restore(state);
            resumed.reassign(&costs);
            whole.reassign(&costs);
            prop_assert_eq!(&resumed.itineraries.chosen, &whole.itineraries.chosen);
            let RuleState::Flows(Averages { ledger, .. }) = whole.rule.state() else { continue };
            if method == Method::WorstFirst {
                continue;
            }
            let flows: Vec<f64> = ledger.of(GroupId(0)).iter().map(|entry| entry.flow).collect();
            let lost = counts.iter().sum::<usize>() as f64 - flows.iter().sum::<f64>();
            prop_assert!(lost.abs() < 1e-9);
            prop_assert!(flows.iter().all(|&flow| flow >= 0.0));
        }
    }
}
