use std::sync::Arc;

use super::super::Options;
use rand::Rng;

use super::*;
use crate::random::streams::{Streams, stream_from};
use crate::{Fitness, Graph, Process, Rule};

/// Thousands of scattered mutants keep an urn frozen. On a graph with symmetric shares, each flip gains a mutant
/// with probability r/(1 + r), and the steps per flip are the total fitness over the rate across the boundary.
#[test]
#[ignore = "slow; `make test-long` runs it"]
fn drawing_in_batches_keeps_the_drift_and_the_clock() {
    let n = 80_000u32;
    let r = 1.25;
    let weakness = 0.8;
    for (kernel, octaves) in
        [(Kernel::Boundary, 1), (Kernel::Boundary, 6), (Kernel::Minority, 1), (Kernel::Minority, 6)]
    {
        let share = |u: u32| 0.5f64.powi(2 + (u % n / 7 % octaves) as i32);
        let edges = |u: u32| [(u + 1, share(u)), (u + n - 1, share(u + n - 1)), (u, 1.0 - share(u) - share(u + n - 1))];
        let sources: Vec<u32> = (0..3 * n).map(|edge| edge / 3).collect();
        let (targets, weights): (Vec<u32>, Vec<f64>) = (0..n).flat_map(edges).map(|(v, w)| (v % n, w)).unzip();
        let graph = Arc::new(Graph::new(n as usize, &sources, &targets, Some(&weights)).unwrap());
        let start = Start::Nodes((0..n).step_by(11).collect());
        let process = Process::new(graph, Rule::BirthDeath, Fitness::new(r).unwrap(), start).unwrap();
        let simulator =
            Simulator::new(process, Options { kernel: Some(kernel), ..Options::default() }, &Control::default())
                .unwrap();
        let mut runner = Runner::new(&simulator);
        let mut stream = stream_from(Streams::new(1).of_run(0).0);
        let flips_a_step = |population: &Population| {
            let cut = (0..n).filter(|&u| population.cells[u as usize] != population.cells[((u + 1) % n) as usize]);
            let fitness = population.count(1) as f64 + weakness * population.count(0) as f64;
            (1.0 + weakness) * cut.map(share).sum::<f64>() / fitness
        };
        let mut flips = 0.0;
        let mut gained = 0.0;
        let mut expected = 0.0;
        for _ in 0..400 {
            runner.place(0);
            let engine = runner.enter(kernel, true, &Control::default()).unwrap();
            let before = (runner.population.strong as f64, flips_a_step(&runner.population));
            let slice = runner.advance(engine, 600, u64::MAX, &mut stream).0;
            flips += slice.flips as f64;
            gained += runner.population.strong as f64 - before.0;
            expected += (slice.steps as f64 + slice.skipped) * (before.1 + flips_a_step(&runner.population)) / 2.0;
        }
        let noise = 4.0 / f64::sqrt(flips);
        assert!((gained / flips - (r - 1.0) / (r + 1.0)).abs() < noise, "{kernel:?} {octaves}: {gained} of {flips}");
        assert!((flips / expected - 1.0).abs() < noise, "{kernel:?} {octaves}: {flips} against {expected}");
    }
}

/// The counts, scores and urns that the kernels keep up to date equal those made afresh.
#[test]
fn bookkeeping_survives_a_recount() {
    let mut stream = stream_from(Streams::new(5).of_run(0).0);
    let n = 300;
    let sources: Vec<u32> = (0..3 * n).map(|edge| edge % n).collect();
    let targets: Vec<u32> = (0..3 * n).map(|edge| if edge < n { edge + 1 } else { stream.next_u32() } % n).collect();
    let weights: Vec<f64> = sources.iter().map(|_| 0.5f64.powi((stream.next_u32() % 12) as i32)).collect();
    let graph = Arc::new(Graph::new(n as usize, &sources, &targets, Some(&weights)).unwrap());
    for (kernel, r) in [(Kernel::Boundary, 1.2), (Kernel::Minority, 1.2), (Kernel::Minority, 0.9)] {
        let start = Start::Nodes((0..100).collect());
        let process = Process::new(graph.clone(), Rule::BirthDeath, Fitness::new(r).unwrap(), start).unwrap();
        let scores = Some((0..n).map(|node| f64::from(node) * 1e-5).collect());
        let options = Options { kernel: Some(kernel), outcome_only: true, scores, max_steps: None };
        let simulator = Simulator::new(process, options, &Control::default()).unwrap();
        let mut runner = Runner::new(&simulator);
        runner.place(0);
        let engine = runner.enter(kernel, true, &Control::default()).unwrap();
        assert!(runner.advance(engine, 500, u64::MAX, &mut stream).0.flips > 50);
        let state = |runner: &Runner| {
            let (classes, urn) = match engine {
                Engine::Boundary(table) => (table.classes(), BOUNDARY_URN),
                Engine::Minority(table, kind) => (table.classes(), usize::from(kind)),
                Engine::Stepwise => unreachable!(),
            };
            (runner.urns[urn].as_ref().unwrap().contents(classes), runner.population.score)
        };
        let kept = state(&runner);
        runner.population.rescore(&simulator.scores);
        runner.enter(kernel, false, &Control::default()).unwrap();
        assert_eq!(kept, state(&runner));
        assert_eq!(runner.population.strong, runner.population.cells.iter().map(|&cell| usize::from(cell)).sum());
    }
}
