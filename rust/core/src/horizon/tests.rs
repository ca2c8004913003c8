//! The three engines agree with each other at a short time, and with the fixation probability at a long one.

use super::*;
use crate::backward::ancestral::horizon::LineagesToHorizon;
use crate::forward::plain::RunsToHorizon;
use crate::forward::sliced::SlicedToHorizon;
use crate::testing::{EVERY_RULE, assert_mean_is, process, solved};
use crate::{Clock, Control, Process};

const TIMES: [f64; 3] = [0.0, 1.5, 400.0];

fn of_each_engine(process: &Process, observed: Observed) -> [Vec<Tally>; 3] {
    let control = Control::default();
    let process = || process.clone().on_clock(Clock::Continuous).unwrap();
    let horizon = || Horizon::new(&TIMES, observed.clone(), 6).unwrap();
    [
        RunsToHorizon::new(process(), horizon(), &control).unwrap().run(1, 0..32, 2000, &control),
        SlicedToHorizon::new(process(), horizon(), &control).unwrap().run(1, 0..32, 8000, &control),
        LineagesToHorizon::new(process(), horizon(), &control).unwrap().run(1, 0..32, 3000, &control),
    ]
    .map(Result::unwrap)
}

#[test]
#[ignore = "slow; `make test-long` runs it"]
fn survival_and_spread_run_from_the_start_to_the_fixation_probability() {
    for rule in EVERY_RULE {
        let process = process(rule, 1.5);
        let limit = solved(&process).fixation_probability;
        for (observed, at_first) in [(Observed::Survival, 1.0), (Observed::Spread(vec![1.0 / 6.0; 6]), 1.0 / 6.0)] {
            let mut early = Vec::new();
            for blocks in of_each_engine(&process, observed) {
                assert!(blocks.iter().all(|block| (block.scores[0] / block.runs - at_first).abs() < 1e-9));
                assert_mean_is(limit, blocks.iter().map(|block| [block.runs, block.scores[2]]));
                early.push(blocks.iter().map(|block| block.scores[1] / block.runs / 32.0).sum::<f64>());
            }
            assert!(early.iter().all(|mean| (mean / early[0] - 1.0).abs() < 0.06), "{rule:?}: {early:?}");
        }
    }
}

#[test]
fn occupancy_counts_each_survivor_once() {
    let control = Control::default();
    let process = process(crate::Rule::DeathBirth, 0.9).on_clock(Clock::Continuous).unwrap();
    let horizon = Horizon::new(&TIMES, Observed::Occupancy, 6).unwrap();
    let block = &SlicedToHorizon::new(process, horizon, &control).unwrap().run(1, 0..1, 999, &control).unwrap()[0];
    assert_eq!(block.runs, 999.0);
    for (time, (occupied, with_count)) in block.occupied.chunks(6).zip(block.with_count.chunks(6)).enumerate() {
        assert_eq!(with_count.iter().sum::<f64>(), block.survivors[time]);
        let mutants: f64 = with_count.iter().zip(1..).map(|(runs, count)| runs * f64::from(count)).sum();
        assert_eq!(occupied.iter().sum::<f64>(), mutants);
    }
}
