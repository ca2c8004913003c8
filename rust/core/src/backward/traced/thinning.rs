//! Runs that share an arrow which decides much for them would end together, and count as one.
//!
//! So the lanes of some edges are halved, once or more, and their arrows are drawn as much more often. Where pushes
//! add, such an arrow leaves the lineage where it is, since the other lanes still need that node. Where parents
//! compete, the other lanes draw their parent again. There a node is vacated only once a generation, so for a higher
//! floor its vacancies are thinned too, and its lineage stays.
//!
//! Every lane sees the true process, whichever edges are chosen. `floors` and `borders` choose them.

use std::f64::consts::SQRT_2;
use std::iter::repeat_n;

use super::borders::Borders;
use super::floors;
use super::log::Parent;
use crate::backward::ancestral::rates::Rates;
use crate::random::patterns::LANES;
use crate::{Contest, Control, Process, Result};

/// The most by which vacancies are thinned. Each draw costs as much, however few lanes it serves.
const MOST_COPIES: f64 = 32.0;

/// Which arrows are thinned. By default none.
#[derive(Clone, Copy, Default)]
pub struct Thinning<'a> {
    /// A rate for each node, or nothing.
    pub floors: &'a [f64],
    pub borders: Option<Borders<'a>>,
}

/// The halvings that come nearest to drawing an edge `gain` times as often.
pub(super) fn halvings_for(gain: f64) -> u8 {
    ((gain * SQRT_2) as u32).clamp(1, LANES as u32).ilog2() as u8
}

/// The rates of the arrows that are drawn, and for each node the halvings of a vacancy's lanes.
pub(super) fn thinned(process: &Process, thinning: Thinning, control: &Control) -> Result<(Rates, Vec<u8>)> {
    let incoming = process.incoming();
    let contest = process.law.contest;
    let mut halvings = floors::halvings(&incoming, contest, thinning.floors, control)?;
    if let Some(borders) = thinning.borders {
        borders.raise(&mut halvings, process, &incoming, control)?;
    }
    let arrow = |edge: usize| {
        (
            Parent::new(incoming.targets()[edge], halvings[edge]).0,
            incoming.weight(edge) * f64::from(1 << halvings[edge]),
        )
    };
    let vacancy = |node: usize| match thinning.floors.get(node) {
        Some(floor) if contest == Contest::Compete => (floor.min(MOST_COPIES) as u16).max(1).ilog2() as u8,
        _ => 0,
    };
    let nodes = 0..incoming.n_nodes();
    let mut rates = Rates::of(process, &incoming, |_| true, arrow, control)?;
    rates.copies = nodes.clone().flat_map(|node| repeat_n(node as u32, (1 << vacancy(node)) - 1)).collect();
    Ok((rates, nodes.map(vacancy).collect()))
}
