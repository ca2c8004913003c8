//! Runs that all wait for one rare arrow would all end together, and count as one.
//!
//! So the light edges into a node are drawn more often, and each such arrow goes to as many fewer lanes. Backward, it
//! leaves the lineage where it is, since the other lanes still need that node.

use crate::ancestral::rates::Rates;
use crate::sampling::patterns::LANES;
use crate::{Contest, Control, Process, Result};

/// The bit that marks the parent of a thinned arrow. No node has it.
pub(super) const THINNED: usize = 1 << 31;

/// The rates of the arrows that are drawn, and for each node the lanes that a thinned arrow into it goes to.
pub(super) fn thinned(process: &Process, floors: &[f64], control: &Control) -> Result<(Rates, Vec<u16>)> {
    let incoming = process.incoming();
    let floor = |node: usize| match process.law.contest {
        Contest::Add => floors.get(node).copied().unwrap_or(0.0),
        // A vacancy comes once a sweep, whichever parent then fills it.
        Contest::Compete => 0.0,
    };
    let is_light = |node: usize, edge| incoming.weight(edge) < floor(node) && incoming.targets()[edge] as usize != node;
    let lanes = control.tabulate(incoming.n_nodes(), |node| {
        let light: f64 =
            incoming.edge_range(node).filter(|&edge| is_light(node, edge)).map(|e| incoming.weight(e)).sum();
        // Halving the lanes at least is worth leaving the lineage in place.
        let share = if light > 0.0 && 2.0 * light < floor(node) { light / floor(node) } else { 1.0 };
        (share * LANES as f64).ceil() as u16
    })?;
    let arrow = |node: usize, edge: usize| {
        let (parent, rate) = (incoming.targets()[edge], incoming.weight(edge));
        match is_light(node, edge) && usize::from(lanes[node]) < LANES {
            true => (parent | THINNED as u32, rate * LANES as f64 / f64::from(lanes[node])),
            false => (parent, rate),
        }
    };
    Ok((Rates::of(&incoming, process.law.contest, |_| true, arrow, control)?, lanes))
}
