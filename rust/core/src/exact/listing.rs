//! The chain as a list of its moves, for a caller that follows it through time.

use super::allowance::Allowance;
use super::chain::{Counted, Moves};
use super::job::Job;
use super::symmetry::{Ranking, Symmetry};
use crate::numeric::room;
use crate::{Control, Error, Process, Result, Wide};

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
    /// For each node, the state in which it is the only mutant.
    pub first_states: Vec<usize>,
    /// The time on the process's clock that one count stands for. In continuous time, that is a mean.
    pub unit: f64,
    symmetry: Symmetry,
    /// For each rank of the symmetry, its state.
    states: Vec<usize>,
}

/// The mutants of each state, counted in the *orbits*: the sets of nodes that the symmetry mixes.
#[derive(Default)]
pub struct Orbits {
    /// The orbit of each node.
    pub of_node: Vec<u32>,
    /// A row for each state, and a column for each orbit.
    pub mutants: Vec<u32>,
}

/// The symmetries that keep the start, and the `sizes` of the nodes if there are any.
fn symmetry(process: &Process, sizes: &[f64], control: &Control) -> Result<Option<Symmetry>> {
    let fitness = process.colours();
    let mutants = process.start.given_nodes();
    let colour = |node: usize| {
        (fitness.get(node), sizes.get(node).map(|size| size.to_bits()), mutants.binary_search(&(node as u32)).is_ok())
    };
    Symmetry::find(&process.graph, &(0..process.graph.n_nodes()).map(colour).collect::<Vec<_>>(), control)
}

impl Listing {
    /// The states and, at most, the moves that it would have. They are infinite if there are over 2^64 states.
    pub fn size(process: &Process, sizes: &[f64], control: &Control) -> Result<[f64; 2]> {
        let size = |Symmetry { shape, .. }| [shape.states(), shape.states() * shape.most_moves()];
        Ok(symmetry(process, sizes, control)?.map_or([f64::INFINITY; 2], size))
    }

    /// States are merged by those symmetries that keep the start, and the `sizes` of the nodes if there are any.
    pub fn new(process: &Process, sizes: &[f64], memory: f64, control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        let job = Job { process, memory: Allowance { bytes: memory, n_nodes: n }, higher: false, control };
        let symmetry = job.fitting(symmetry(process, sizes, control)?)?;
        if job.needs_wide_numbers() {
            return Err(Error::Convergence(
                "the fitnesses of this game span too wide a range to compute this exactly; use `method=\"auto\"`"
                    .into(),
            ));
        }
        let (chain, probes) = job.chain(&symmetry, Wide::to_f64)?;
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
        let first_states = probes.0[..n].iter().map(|probe| probe.index).collect();
        let states = (0..chain.len()).map(|rank| chain.index_of_rank(rank)).collect();
        let Moves { offsets, targets, rates: chances } = chain.into_chances();
        let unit = Counted::of(process).1;
        Ok(Self { offsets, targets, chances, start, last_states, first_states, unit, symmetry, states })
    }

    pub fn orbits(&self) -> Result<Orbits> {
        // Nodes are in one orbit just if a single mutant on either is the same state.
        let mut distinct = self.first_states.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let orbit = |state: &usize| distinct.partition_point(|other| other < state) as u32;
        let of_node: Vec<u32> = self.first_states.iter().map(orbit).collect();
        room::require(2 * size_of::<f64>() * self.states.len() * distinct.len())?;
        let mut mutants = vec![0; self.states.len() * distinct.len()];
        let ranking = Ranking::new(&self.symmetry.shape);
        let mut counts = vec![0; self.symmetry.classes.len()];
        let mut moves = Vec::new();
        for (rank, state) in self.states.iter().enumerate() {
            moves.clear();
            ranking.expand(rank, 0, &mut counts, &mut moves);
            for (members, count) in self.symmetry.classes.iter().zip(&counts) {
                mutants[state * distinct.len() + of_node[members[0] as usize] as usize] += count;
            }
        }
        Ok(Orbits { of_node, mutants })
    }
}
