use super::*;
use crate::forward::long_run::Schedule;
use crate::testing::{EVERY_RULE, assert_mean_is, process, solved, sums_of};
use crate::{Form, Game, Graph, Model, Mutation};

const QUOTA: Quota = Quota { enough: 500, keep_first_lane: false, keep_fixations: false };

#[test]
fn blocks_have_the_exact_mean_time_and_probability_under_every_rule() {
    let control = Control::default();
    for rule in EVERY_RULE {
        let process = process(rule, 1.5);
        let truth = solved(&process);
        let blocks = Sliced::new(process.clone(), false, &control).unwrap().run(1, 0..32, QUOTA, &control).unwrap();
        let counts = blocks.iter().map(|block| [block.runs as f64, block.fixed.count() as f64]);
        assert_mean_is(truth.fixation_probability, counts);

        let sliced = Sliced::new(process, true, &control).unwrap();
        let blocks = sliced.run(1, 0..32, QUOTA, &control).unwrap();
        assert_mean_is(truth.fixation_time / sliced.unit(), blocks.iter().map(|block| sums_of(&block.fixed)));
    }
}

fn stag_hunt(rule: crate::Rule) -> Model {
    let ring = Graph::from_edges(6, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)]).unwrap();
    let game = Game::new(&ring, vec![[[0.2, 0.3], [0.0, 0.6]]; 6], Form::Linear, false).unwrap();
    Model::clone(&process(rule, 1.0)).playing(game.into()).unwrap()
}

#[test]
fn a_game_has_the_exact_probability_by_counting_and_by_the_control_variate() {
    let control = Control::default();
    for rule in EVERY_RULE {
        let process = Process::until_absorption(stag_hunt(rule), Start::Uniform).unwrap();
        let truth = solved(&process).fixation_probability;
        let quota = Quota { enough: 3000, ..QUOTA };
        let blocks = Sliced::new(process, false, &control).unwrap().run(1, 0..32, quota, &control).unwrap();
        assert_mean_is(truth, blocks.iter().map(|block| [block.runs as f64, block.fixed.count() as f64]));
        assert_mean_is(truth, blocks.iter().map(|block| [block.runs as f64, block.corrected.unwrap()]));
    }
}

#[test]
fn under_mutation_the_two_copies_meet_and_agree_with_the_control_variate() {
    let control = Control::default();
    for rule in EVERY_RULE {
        let model = stag_hunt(rule).with_mutation(Mutation { chance: 0.2, bias: 0.3 }).unwrap();
        let schedule = Schedule { burn_in: 400, samples: 400 };
        let blocks = MutatingSliced::new(&model, &control).unwrap().run(1, 0..16, schedule, &control).unwrap();
        assert!(blocks.iter().all(|block| block.by_node[0] == block.by_node[1]));
        let corrected = blocks.iter().map(|block| block.corrected.unwrap()).sum::<f64>() / 16.0;
        assert_mean_is(corrected, blocks.iter().map(|block| [6.0, block.by_node[0].iter().sum()]));
    }
}

#[test]
fn a_block_depends_only_on_the_seed_and_its_number() {
    let sliced = Sliced::new(process(crate::Rule::BirthDeath, 2.0), true, &Control::default()).unwrap();
    let together = sliced.run(7, 0..4, QUOTA, &Control::new(Some(2))).unwrap();
    let alone = sliced.run(7, 3..4, QUOTA, &Control::new(Some(1))).unwrap();
    assert_eq!(together[3].fixed.sums(), alone[0].fixed.sums());
    assert_ne!(together[2].fixed.sums(), alone[0].fixed.sums());
}

#[test]
fn the_limit_on_work_is_for_all_blocks_together() {
    let sliced = Sliced::new(process(crate::Rule::BirthDeath, 2.0), true, &Control::default()).unwrap();
    let work_within = |limit| {
        let control = Control::new(Some(2)).limited_to(limit);
        sliced.run(7, 0..4, QUOTA, &control).and_then(|_| control.counted_work())
    };
    let work = work_within(u64::MAX).unwrap();
    assert_eq!(work_within(work), Ok(work));
    assert_eq!(work_within(work - 1), Err(Error::OverLimit));
}
