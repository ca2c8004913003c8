//! The chain as a list of its moves, for a caller that follows it through time.

use super::allowance::Allowance;
use super::chain::Counted;
use super::job::Job;
use super::symmetry::{Ranking, Symmetry};
use crate::{Control, Process, Result, Start};

/// The first state is extinction and the last fixation.
pub struct Listing {
    /// The moves out of each state, in compressed rows, with their chances in one count of time.
    pub offsets: Vec<usize>,
    pub targets: Vec<u32>,
    pub chances: Vec<f64>,
    /// The chance of beginning in each state.
    pub start: Vec<f64>,
    /// For each node, the state in which it is the only resident. Nodes that share one are equally likely to be that.
    pub last_states: Vec<usize>,
    /// The time on the process's clock that one count stands for. In continuous time, that is a mean.
    pub unit: f64,
}

impl Listing {
    /// States are merged by those symmetries that keep the start.
    pub fn new(process: &Process, memory: f64, control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        let fitness = process.colours();
        let mutants = if let Start::Nodes(nodes) = &process.start { &nodes[..] } else { &[] };
        let colour = |node: usize| (fitness.get(node), mutants.binary_search(&(node as u32)).is_ok());
        let job = Job { process, memory: Allowance { bytes: memory, n_nodes: n }, higher: false, control };
        let symmetry =
            job.fitting(Symmetry::find(&process.graph, &(0..n).map(colour).collect::<Vec<_>>(), control)?)?;
        let (chain, probes) = job.chain::<f64>(&symmetry)?;
        let mut start = vec![0.0; chain.len()];
        match process.start_weights() {
            None => start[probes.0[n].index] = 1.0,
            Some(weights) => {
                let total: f64 = weights.iter().sum();
                probes.0.iter().zip(weights).for_each(|(probe, weight)| start[probe.index] += weight / total);
            }
        }
        let ranking = Ranking::new(&symmetry.shape);
        let of_slot = |slot| chain.index_of_rank(symmetry.rank_of_last(&ranking, slot));
        let of_slots: Vec<usize> = (0..symmetry.classes.len()).map(of_slot).collect();
        let last_states = symmetry.slots().into_iter().map(|slot| of_slots[slot as usize]).collect();
        let moves = chain.into_chances();
        let unit = Counted::of(process).1;
        Ok(Self { offsets: moves.offsets, targets: moves.targets, chances: moves.rates, start, last_states, unit })
    }
}
