//! Thinning for edges that cross a border between mutants and residents, such as those between two regions.
//!
//! An arrow changes a run only if its ends differ, which earlier runs show. It then changes it by the *weight* of the
//! child's lineage: the chance that the future descends from that node. Variance times work is least if each edge is
//! thinned in proportion to the product of the two.
//!
//! A node's mean weight is its neutral probability. It has all of that while it is under a lineage, and thinning puts
//! more nodes under lineages. So the shares of time and the thinning are found together, by iteration.

use super::thinning::halvings_for;
use crate::numeric::simd::vectorised;
use crate::{Contest, Control, Error, Graph, Process, Result};

/// The passes that find the shares of time. A rough answer will do.
const PASSES: usize = 12;

#[derive(Clone, Copy)]
pub struct Borders<'a> {
    /// The neutral probabilities.
    pub neutral: &'a [f64],
    /// The same number of words for each node in turn. Each bit is the node's type in one earlier run.
    pub types: &'a [u64],
    /// The thinned arrows that are to be drawn in a generation.
    pub draws: f64,
}

impl Borders<'_> {
    /// Raises the `halvings` of the edges of `incoming`.
    pub(super) fn raise(
        self,
        halvings: &mut [u8],
        process: &Process,
        incoming: &Graph,
        control: &Control,
    ) -> Result<()> {
        let n = incoming.n_nodes();
        let weakness = process.law.weakness();
        if self.neutral.len() != n || self.types.len() < n || process.law.contest == Contest::Compete {
            return Err(Error::Argument(
                "thinning at borders needs a rule whose pushes add, and a probability and types for each node".into(),
            ));
        }
        let gains = self.gains(incoming, control)?;
        let least = halvings.to_vec();
        let mut occupied = vec![1.0; n];
        for _ in 0..PASSES {
            let mut arriving = vec![0.0; n];
            let leaving = control.tabulate(n, |node| {
                let mut leaving = 0.0;
                let concentration = 1.0 / occupied[node];
                for edge in incoming.edge_range(node).filter(|&edge| incoming.targets()[edge] as usize != node) {
                    let own = halvings_for(gains[edge] * concentration).max(least[edge]);
                    let rate = incoming.weight(edge);
                    arriving[incoming.targets()[edge] as usize] += occupied[node] * rate * f64::from(1 << own);
                    leaving += if own == 0 { weakness * rate } else { 0.0 };
                    halvings[edge] = own;
                }
                leaving
            })?;
            for ((share, arriving), leaving) in occupied.iter_mut().zip(arriving).zip(leaving) {
                // Half a step, or the shares would swing to and fro.
                *share = (*share * arriving / (arriving + leaving)).sqrt().max(f64::MIN_POSITIVE);
            }
        }
        Ok(())
    }

    /// For each edge, how many times as often it should be drawn if its child were always under a lineage.
    fn gains(self, incoming: &Graph, control: &Control) -> Result<Vec<f64>> {
        let words = self.types.len() / incoming.n_nodes();
        let types = |node: usize| &self.types[node * words..][..words];
        let mut gains = Vec::new();
        control.tabulate(incoming.n_nodes(), |node| {
            for &parent in incoming.neighbours(node) {
                let differing = vectorised(
                    #[inline(always)]
                    || types(node).iter().zip(types(parent as usize)).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>(),
                );
                gains.push(self.neutral[node] * f64::from(differing));
            }
        })?;
        let draws: f64 = gains.iter().enumerate().map(|(edge, gain)| gain * incoming.weight(edge)).sum();
        let scale = if draws > 0.0 { self.draws / draws } else { 0.0 };
        gains.iter_mut().for_each(|gain| *gain *= scale);
        Ok(gains)
    }
}
