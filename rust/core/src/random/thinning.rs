//! How many of the 256 lanes take each arrow.
//!
//! Lanes that all wait for one light edge, or for one cold node, would all move together. So such an arrow goes to
//! fewer lanes, and is drawn as much more often.

use super::patterns::LANES;
use crate::{Control, Graph, Result};

/// An ordinary arrow goes to half of the lanes. If it went to all, the lanes would differ too little.
pub(crate) const MOST_LANES: u8 = (LANES / 2) as u8;
/// This many halvings leave one lane.
const MOST_HALVINGS: u32 = MOST_LANES.ilog2();
/// A node is cold below this share of the lower quartile of the temperatures, so that a regular graph has no cold node.
const COLD: f64 = 0.75;
/// Lineages have gathered on the influential nodes after going back this many parents.
const INFLUENCE_PASSES: usize = 40;

/// The number of lanes for each edge, from 1 to [`MOST_LANES`].
///
/// The number is halved for each halving of the edge's rate below half the mean rate. If the child is cold, it is
/// quartered for each halving of the child's temperature. The smaller of the two results counts.
pub(crate) fn lanes_of(incoming: &Graph) -> Vec<u8> {
    let n = incoming.n_nodes();
    let heat = |node: usize| {
        incoming
            .edge_range(node)
            .filter(|&edge| incoming.targets()[edge] as usize != node)
            .map(|edge| incoming.weight(edge))
            .sum::<f64>()
    };
    let temperatures: Vec<f64> = (0..n).map(heat).collect();
    let cold = COLD * *temperatures.clone().select_nth_unstable_by(n / 4, f64::total_cmp).1;
    let mean = (0..incoming.n_edges()).map(|edge| incoming.weight(edge)).sum::<f64>() / incoming.n_edges() as f64;
    let lanes = |(edge, (child, parent)): (usize, (usize, usize))| {
        let coldness = if child == parent { 0.0 } else { (cold / temperatures[child]).powi(2) };
        MOST_LANES >> ((mean / 2.0 / incoming.weight(edge)).max(coldness) as u64).max(1).ilog2().min(MOST_HALVINGS)
    };
    incoming.edges().enumerate().map(lanes).collect()
}

/// Gives fewer `lanes` to the edges into influential nodes, where one event would decide many lanes alike.
pub(super) fn thin_by_influence(lanes: &mut [u8], incoming: &Graph, generations: f64, control: &Control) -> Result<()> {
    for (child, influence) in influences(incoming, generations, control)?.into_iter().enumerate() {
        let halvings = (influence as u64).max(1).ilog2().min(MOST_HALVINGS);
        lanes[incoming.edge_range(child)].iter_mut().for_each(|lanes| *lanes = (*lanes >> halvings).max(1));
    }
    Ok(())
}

/// For each node, roughly how many nodes descend from it after `generations` of drift. The mean is 1.
fn influences(incoming: &Graph, generations: f64, control: &Control) -> Result<Vec<f64>> {
    let n = incoming.n_nodes();
    // The lineages go back for an exponential time. Each pass takes them one parent further.
    let ending = 1.0 / generations.max(1.0);
    let leaving = |node: usize| incoming.edge_range(node).map(|edge| incoming.weight(edge)).sum::<f64>();
    let totals = control.tabulate(n, |node| ending + leaving(node))?;
    let mut influences = vec![0.0; n];
    let mut moving = vec![1.0; n];
    for _ in 0..INFLUENCE_PASSES {
        control.checkpoint()?;
        let mut arriving = vec![0.0; n];
        for (edge, (child, parent)) in incoming.edges().enumerate() {
            arriving[parent] += moving[child] * incoming.weight(edge) / totals[child];
        }
        (0..n).for_each(|node| influences[node] += moving[node] * ending / totals[node]);
        moving = arriving;
    }
    Ok(influences.into_iter().zip(moving).map(|(ended, moving)| ended + moving).collect())
}

/// The rate at which an arrow must be drawn for each lane to take it at `rate`, if it goes to this many `lanes`.
pub(crate) fn boosted(rate: f64, lanes: impl Into<f64>) -> f64 {
    rate * LANES as f64 / lanes.into()
}
