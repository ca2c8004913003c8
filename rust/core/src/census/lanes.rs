//! Elimination on several graphs of one size at once, one in each vector lane.

use super::Values;
use crate::exact::Quantities;
use crate::exact::chain::{Chain, Class, Merged};
use crate::exact::elimination::{self, Profile};
use crate::exact::solution::{Unknowns, average, is_clear_of_underflow};
use crate::exact::symmetry::Symmetry;
use crate::numeric::number::Lanes;
use crate::numeric::simd::vectorised;
use crate::{Control, Fitness, Graph, Result, Rule, Wide};

pub(super) const WIDTH: usize = 8;
/// Beyond this the factors of a full batch leave the cache, and one graph at a time is as fast.
const MOST_NODES: usize = 9;

type Pack = Lanes<WIDTH>;

/// For each graph and fitness the values, or `None` where the general solver is needed.
pub(super) fn solve(
    graphs: &[Graph],
    rule: Rule,
    fitnesses: &[Fitness],
    control: &Control,
) -> Result<Vec<Vec<Option<Values>>>> {
    let n = graphs[0].n_nodes();
    let mut solved = vec![vec![None; fitnesses.len()]; graphs.len()];
    if n > MOST_NODES {
        return Ok(solved);
    }
    let (shape, merged) = (Symmetry::none(n).shape, side_by_side(graphs, rule));
    for (column, &fitness) in fitnesses.iter().enumerate() {
        let law = rule.law(fitness)?;
        let chain = vectorised(
            #[inline(always)]
            || Chain::new(&shape, &merged, law, control),
        )?;
        let states = elimination::solve(&chain, &Profile::new(&chain)?, control)?;
        let longest = states.iter().fold(Pack::from(0.0), |longest, state| longest + state[2] + state[3]);
        for (lane, row) in solved.iter_mut().enumerate() {
            let singles = (0..n).map(|node| states[chain.index_of_rank(1 << node)].map(|pack| pack.0[lane]));
            let clear = |probability| is_clear_of_underflow(probability, longest.0[lane]);
            if singles.clone().all(|single| clear(single[0]) && (clear(single[1]) || fitness.r().is_infinite())) {
                let singles: Vec<Unknowns<Wide>> = singles.map(|single| single.map(Wide::from)).collect();
                let uniform = Quantities::new(average(&singles, &[1.0; MOST_NODES][..n]));
                row[column] = Some(Values::new(uniform, singles.into_iter().map(Quantities::new)));
            }
        }
    }
    Ok(solved)
}

/// Every pair of nodes, with its influence in each graph. Spare lanes repeat the last graph.
fn side_by_side(graphs: &[Graph], rule: Rule) -> Merged<Pack> {
    let n = graphs[0].n_nodes();
    let mut shares = vec![Pack::from(0.0); n * n];
    for lane in 0..WIDTH {
        let graph = &graphs[lane.min(graphs.len() - 1)];
        graph.edges().zip(rule.influence(graph)).for_each(|((u, v), share)| shares[u * n + v].0[lane] = share);
    }
    let class = |v: usize| Class {
        size: 1,
        in_root: true,
        of_itself: shares[v * n + v],
        of_each_twin: 0.0.into(),
        of_others: (0..n).filter(|&u| u != v).map(|u| (u as u32, shares[u * n + v])).collect(),
    };
    Merged((0..n).map(class).collect())
}
