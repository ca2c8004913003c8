use std::sync::Arc;

use super::walkers::Walkers;
use super::*;
use crate::neutral::{Method, log_probabilities};
use crate::testing::{EVERY_RULE, assert_mean_is, graph, process, solved};
use crate::{Fitness, Rule};

fn cycle(n: u32) -> Process {
    let edges: Vec<_> = (0..n).flat_map(|node| [(node, (node + 1) % n), ((node + 1) % n, node)]).collect();
    let graph = Arc::new(Graph::from_edges(n as usize, &edges).unwrap());
    Process::new(graph, Rule::DeathBirth, Fitness::new(1.0).unwrap(), Start::Uniform).unwrap()
}

#[test]
fn lineages_on_a_cycle_meet_as_in_the_gamblers_ruin() {
    // The smaller cycle is solved by elimination, and the larger by iteration.
    for n in [7, 2 * TOO_SMALL_TO_ITERATE] {
        let times = coalescence_times(&cycle(n as u32), 1e9, &Control::default()).unwrap();
        for (pair, time) in times.iter().enumerate() {
            let distance = (pair / n).abs_diff(pair % n);
            assert!((time - (distance * (n - distance)) as f64 / 2.0).abs() <= 1e-8 * time);
        }
    }
}

#[test]
fn the_slopes_add_up_to_the_derivative_of_the_exact_probability() {
    let control = Control::default();
    for rule in EVERY_RULE {
        let neutral = log_probabilities(&graph(), rule, Method::Auto, &control).unwrap();
        let (by_node, _) = slopes(&process(rule, 1.0), &neutral, 1e9, &control).unwrap();
        let [below, above] = [0.9999, 1.0001].map(|r| solved(&process(rule, r)).fixation_probability);
        assert!((by_node.iter().sum::<f64>() - (above - below) / 2e-4).abs() < 1e-6);
    }
}

#[test]
fn walkers_on_a_regular_graph_meet_again_after_n_steps() {
    let control = Control::default();
    let walkers = Walkers::new(&cycle(9), vec![1.0; 9], &control).unwrap();
    let blocks = walkers.run(1, 0..32, 1000, u64::MAX, &control).unwrap();
    assert_mean_is(9.0, blocks.iter().map(|walks| [1000.0, walks.iter().map(|walk| walk.1 as f64).sum()]));
}
