//! Elimination on several graphs of one size at once, one in each vector lane.

use super::Values;
use crate::exact::Quantities;
use crate::exact::chain::{Chain, Counted};
use crate::exact::elimination::{self, Profile};
use crate::exact::merged::{Class, Merged};
use crate::exact::solution::{Unknowns, average, is_clear_of_underflow};
use crate::exact::symmetry::Symmetry;
use crate::model::law::Law;
use crate::numeric::number::Lanes;
use crate::numeric::simd::vectorised;
use crate::{Control, Fitness, Graph, Result, Rule, Wide};

/// The graphs that are solved at once. They fill two registers.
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
    let shape = Symmetry::none(n).shape;
    let (shares, paces) = side_by_side(graphs, rule)?;
    for (column, &fitness) in fitnesses.iter().enumerate() {
        let rules = [merged(&shares, &paces, rule.law(fitness)?)];
        let chain = vectorised(
            #[inline(always)]
            || Chain::new(&shape, &rules, Counted::Steps, control),
        )?;
        let (states, _) = elimination::solve(&chain, &Profile::new(&chain)?, false, control)?;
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

/// In each graph, the influence of every node on every node, and every node's pace. Spare lanes repeat the last graph.
fn side_by_side(graphs: &[Graph], rule: Rule) -> Result<(Vec<Pack>, Vec<Pack>)> {
    let n = graphs[0].n_nodes();
    let mut shares = vec![Pack::from(0.0); n * n];
    let mut paces = vec![Pack::from(1.0); n];
    for lane in 0..WIDTH {
        let given = &graphs[lane.min(graphs.len() - 1)];
        let own = rule.own_graph(given)?;
        let graph = own.as_ref().unwrap_or(given);
        let influence = rule.influence(graph);
        graph.edges().zip(&influence).for_each(|((u, v), &share)| shares[u * n + v].0[lane] = share);
        paces.iter_mut().zip(rule.neutral_paces(graph, &influence)).for_each(|(pace, own)| pace.0[lane] = own);
    }
    Ok((shares, paces))
}

fn merged(shares: &[Pack], paces: &[Pack], law: Law) -> Merged<Pack> {
    let n = paces.len();
    let push = |u: usize, v: usize| law.strengths.map(|strength| shares[u * n + v] * strength);
    let class = |v: usize| Class {
        size: 1,
        in_root: true,
        paces: law.pace.map(|pace| paces[v] * pace),
        of_itself: push(v, v),
        of_each_twin: [0.0.into(); 2],
        of_others: (0..n).filter(|&u| u != v).map(|u| (u as u32, push(u, v))).collect(),
    };
    Merged { classes: (0..n).map(class).collect(), contest: law.contest, chance: 1.0, game: None, mutation: None }
}
