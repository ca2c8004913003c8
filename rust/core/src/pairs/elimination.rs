//! The pair equations by elimination without subtraction, which no stiffness can harm.

use super::Source;
use super::triangle::Shape;
use crate::exact::chain::Moves;
use crate::exact::elimination::{Profile, gathered, rounding};
use crate::{Control, Graph, Result};

/// The multiply-adds that take a few minutes.
const BEARABLE_WORK: f64 = 5e11;
/// No band is narrower than the graph has nodes, so more than this many are never bearable.
const MOST_NODES: usize = 1000;
/// The chain of pairs has about as many moves as nodes times edges. It is not written out if there are more than this.
const MOST_MOVES: usize = 1 << 24;
/// What underflows is below 1e-308, and reaches a result multiplied by two times. Below this time, that is harmless.
const LONGEST_TIME: f64 = 1e100;

/// θ and its relative error, unless that would take too much time or memory.
pub(super) fn solve(
    parents: &Graph,
    source: &Source,
    memory: f64,
    control: &Control,
) -> Result<Option<(Vec<f64>, f64)>> {
    let n = parents.n_nodes();
    if n > MOST_NODES || n * parents.n_edges() > MOST_MOVES {
        return Ok(None);
    }
    // State (u, u) stands for lineages that have met. Having one for each node keeps the band narrow.
    let state = |u: usize, v: usize| (u.max(v) * (u.max(v) + 1) / 2 + u.min(v)) as u32;
    let pairs = (0..n).flat_map(|v| (0..=v).map(move |u| (u, v)));
    let mut moves = Moves { offsets: vec![0], targets: Vec::new(), rates: Vec::new() };
    let mut row = Vec::new();
    for (u, v) in pairs.clone() {
        row.clear();
        for (moving, staying) in [(u, v), (v, u)].into_iter().filter(|_| u != v) {
            let edges = parents.edge_range(moving).map(|edge| (parents.targets()[edge] as usize, parents.weight(edge)));
            row.extend(edges.filter(|edge| edge.0 != moving).map(|(parent, rate)| (state(parent, staying), rate)));
        }
        row.sort_unstable_by_key(|step| step.0);
        moves.targets.extend(row.iter().map(|step| step.0));
        moves.rates.extend(row.iter().map(|step| step.1));
        moves.offsets.push(moves.targets.len());
    }
    let profile = Profile::new(&moves)?;
    if profile.work() > BEARABLE_WORK || profile.memory::<f64>() > memory {
        return Ok(None);
    }
    let sources: Vec<f64> = pairs.map(|(u, v)| if u == v { 0.0 } else { source.at(u, v) }).collect();
    let solved = gathered(&moves, &profile, &sources, control)?;
    let shape = Shape::new(n);
    let mut values = vec![0.0; shape.len()];
    shape.pairs().for_each(|(u, v, at)| values[at] = solved[state(u, v) as usize]);
    let clear = solved.iter().all(|&value| value < LONGEST_TIME);
    Ok(clear.then_some((values, rounding(solved.len()))))
}
