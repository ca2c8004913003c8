use super::*;
use crate::neutral::{Method, log_probabilities};
use crate::testing::{EVERY_RULE, assert_mean_is, graph, process, solved};

fn chains(rule: crate::Rule, bundled: bool, generations: [f64; 2]) -> Vec<Segment> {
    let control = Control::default();
    let neutral = log_probabilities(&graph(), rule, Method::Auto, &control).unwrap();
    let ancestry = Ancestry::new(process(rule, 1.5), &neutral, bundled, &control).unwrap();
    let burn_in = ancestry.advance(1, 0, &[&[][..]; 32], generations[0], &control).unwrap();
    let state: Vec<&[u8]> = burn_in.iter().map(|segment| &segment.state[..]).collect();
    ancestry.advance(2, 0, &state, generations[1], &control).unwrap()
}

#[test]
fn the_lower_set_is_never_empty_and_stays_inside_the_upper() {
    for rule in EVERY_RULE {
        for segment in chains(rule, false, [0.5, 0.5]) {
            assert!(segment.state.contains(&BOTH));
            assert!(segment.state.iter().all(|membership| [0, UPPER, BOTH].contains(membership)));
            assert!(
                segment.shares.iter().all(|&[upper, lower]| 0.0 <= lower && lower <= upper && upper <= 1.0 + 1e-12)
            );
        }
    }
}

#[test]
fn the_share_of_time_under_lineages_is_the_fixation_probability() {
    for rule in EVERY_RULE {
        let truth = solved(&process(rule, 1.5)).fixation_probability;
        for bundled in [false, true] {
            let segments = chains(rule, bundled, [100.0, if bundled { 100.0 } else { 1000.0 }]);
            for side in [0, 1] {
                assert_mean_is(truth, segments.iter().map(|segment| [1.0, segment.shares[6][side]]));
            }
        }
    }
}
