//! What the unit tests of the engines share.

use std::sync::Arc;

use crate::exact::{self, Quantities};
use crate::forward::plain::Moments;
use crate::{Control, Fitness, Graph, Model, Process, Rule, Start};

pub const EVERY_RULE: [Rule; 6] =
    [Rule::BirthDeath, Rule::DeathBirth, Rule::Death, Rule::Link, Rule::Pairwise, Rule::Imitation];

/// A small strongly connected graph with weights, one-way edges and a self-loop.
pub fn graph() -> Arc<Graph> {
    let sources = [0, 1, 2, 3, 4, 5, 0, 2, 4, 3, 1];
    let targets = [1, 2, 3, 4, 5, 0, 3, 0, 1, 2, 1];
    let weights = [1.0, 2.0, 0.5, 1.0, 3.0, 1.0, 0.2, 1.5, 0.7, 1.0, 0.4];
    Arc::new(Graph::new(6, &sources, &targets, Some(&weights)).unwrap())
}

pub fn process(rule: Rule, r: f64) -> Process {
    Process::new(graph(), rule, Fitness::new(r).unwrap(), Start::Uniform).unwrap()
}

/// Mutants are the fitter on half of the nodes, and residents on the others.
pub fn mixed_process(rule: Rule) -> Process {
    let fitness = [[1.0, 2.0], [1.0, 0.6], [0.7, 1.5], [1.4, 1.0], [1.0, 3.0], [1.0, 0.9]];
    Process::until_absorption(Model::by_node(graph(), rule, &fitness).unwrap(), Start::Uniform).unwrap()
}

pub fn solved(process: &Process) -> Quantities {
    exact::solve(process, None, 1e9, &Control::default()).unwrap().start
}

/// The count of some runs, and the sum of their times.
pub fn sums_of(moments: &Moments) -> [f64; 2] {
    [0, 1].map(|power| moments.sums()[power].to_string().parse().unwrap())
}

/// Each independent block gives a count and a sum. Their mean must be within four standard errors of the `truth`, and
/// that error must be small enough for this to mean something.
#[track_caller]
pub fn assert_mean_is(truth: f64, blocks: impl Iterator<Item = [f64; 2]>) {
    let blocks: Vec<_> = blocks.collect();
    let count: f64 = blocks.iter().map(|block| block[0]).sum();
    let mean = blocks.iter().map(|block| block[1]).sum::<f64>() / count;
    let error = blocks.iter().map(|block| (block[1] - mean * block[0]).powi(2)).sum::<f64>().sqrt() / count;
    assert!(error < 0.02 * truth, "the error {error} is too large beside {truth}");
    assert!((mean - truth).abs() < 4.0 * error, "{mean} ± {error} is not {truth}");
}
