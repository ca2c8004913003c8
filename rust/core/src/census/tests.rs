use super::*;
use crate::testing::{EVERY_RULE, solved};

#[test]
fn the_graphs_are_counted_once_each_up_to_isomorphism() {
    let count = |n, only| strongly_connected(n, only, &Control::default()).unwrap().lines().count();
    assert_eq!([2, 3, 4, 5].map(|n| count(n, None)), [1, 5, 83, 5048]);
    assert_eq!([count(5, Some(Only::Undirected)), count(5, Some(Only::Oriented))], [21, 76]);
}

#[test]
fn graphs_that_are_solved_side_by_side_have_the_values_that_each_has_alone() {
    let control = Control::default();
    let text = strongly_connected(4, None, &control).unwrap();
    let fitness = Fitness::new(1.3).unwrap();
    for rule in EVERY_RULE {
        let census = Census { fitnesses: &[fitness], rule, symmetrized: false, memory: 1e9 };
        let table = census.solve(text.as_bytes(), 1, &control).unwrap();
        assert_eq!(table.values.len(), 83);
        for (line, values) in text.lines().zip(&table.values) {
            let graph = Small::parse(line.as_bytes()).unwrap().unwrap().to_graph().unwrap();
            let alone = solved(&Process::new(Arc::new(graph), rule, fitness, Start::Uniform).unwrap());
            for (value, truth) in values.uniform.to_array().into_iter().zip(alone.to_array()) {
                assert!((value / truth - 1.0).abs() < 1e-10, "{line} under {rule:?}");
            }
        }
    }
}
