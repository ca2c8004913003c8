use super::*;
use crate::testing::{EVERY_RULE, assert_mean_is, mixed_process, process, solved};

const QUOTA: Quota =
    Quota { window: 3.0, registers: 2, windows: 120, mass: 1.0, timed: true, observe: true, most_logged: 1 << 20 };

fn assert_time_is_exact(rule: crate::Rule, floors: &[f64], quota: Quota) {
    let control = Control::default();
    let traced = Traced::new(process(rule, 1.5), Thinning { floors, borders: None }, &control).unwrap();
    let blocks = traced.run(1, 0..32, quota, &control).unwrap();
    let truth = solved(&process(rule, 1.5)).fixation_time / traced.unit();
    assert_mean_is(truth, blocks.iter().map(|block| [block.sums[0], block.sums[1]]));
    assert!(
        blocks.iter().all(|block| block.windows >= block.thinned_windows && block.thinned_windows >= quota.windows)
    );
}

#[test]
fn the_mean_time_is_exact_under_every_rule() {
    EVERY_RULE.into_iter().for_each(|rule| assert_time_is_exact(rule, &[], QUOTA));
}

#[test]
#[ignore = "slow; `make test-long` runs it"]
fn the_probability_is_exact_where_each_type_is_ahead_somewhere() {
    let control = Control::default();
    for rule in [crate::Rule::BirthDeath, crate::Rule::Death, crate::Rule::Link, crate::Rule::Pairwise] {
        let process = mixed_process(rule);
        let truth = solved(&process).fixation_probability;
        let traced = Traced::new(process, Thinning::default(), &control).unwrap();
        let blocks = traced.run(1, 0..32, Quota { timed: false, windows: 400, ..QUOTA }, &control).unwrap();
        assert_mean_is(truth, blocks.iter().map(|block| [block.started, block.sums[0]]));
    }
}

#[test]
#[ignore = "slow; `make test-long` runs it"]
fn thinning_and_the_length_of_a_window_leave_the_mean_as_it_is() {
    for rule in [crate::Rule::BirthDeath, crate::Rule::DeathBirth] {
        assert_time_is_exact(rule, &[4.0; 6], QUOTA);
        assert_time_is_exact(rule, &[], Quota { window: 0.7, windows: 400, ..QUOTA });
    }
}

#[test]
fn a_window_that_is_logged_in_parts_gives_the_exact_mean_too() {
    assert_time_is_exact(crate::Rule::BirthDeath, &[], Quota { window: 20.0, windows: 40, most_logged: 16, ..QUOTA });
}
