use super::*;
use crate::testing::{EVERY_RULE, assert_mean_is, process, solved, sums_of};

const QUOTA: Quota = Quota { enough: 500, keep_first_lane: false };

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
