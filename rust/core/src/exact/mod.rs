//! The four quantities from the linear equations of the chain of mutant sets.
//!
//! With `rate` in flips per generation and `clock` in steps per generation, each unknown x solves
//! Σ rate·(x(S) − x(S')) = clock·reward(S). With no reward that gives the probabilities of fixation and of extinction.
//! With one of those as the reward it gives that probability times the conditional time.

mod allowance;
pub(crate) mod chain;
pub(crate) mod elimination;
mod iterative;
mod job;
mod listing;
pub(crate) mod merged;
pub(crate) mod solution;
pub(crate) mod symmetry;

use std::str::FromStr;

#[doc(hidden)]
pub use listing::Listing;
pub use solution::{Quantities, Solution};

use self::allowance::Allowance;
use self::iterative::{Extra, hypercube};
use self::job::{BEARABLE_WORK, Job, or_eliminate};
use self::symmetry::Symmetry;
use crate::{Control, Error, Process, Result};

/// Up to this many nodes, elimination is quicker than looking for symmetry.
const TOO_SMALL_TO_MERGE: usize = 8;
/// Up to this many nodes, elimination is quicker than iteration.
const TOO_SMALL_TO_ITERATE: usize = 10;
/// A pass over one merged state costs about as much as one over this many of the full chain.
const MERGED_STATE_COST: f64 = 48.0;
/// This many merged states are soon solved, whatever the full chain would cost.
const FEW_MERGED_STATES: f64 = 2048.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Subtraction-free elimination on all 2^N states.
    Elimination,
    /// Matrix-free BiCGSTAB on all 2^N states.
    Iterative,
    /// Either kind of solver, on the states that are left when the graph's symmetry is merged.
    Symmetric,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Elimination => "elimination",
            Self::Iterative => "iterative",
            Self::Symmetric => "symmetric",
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = [Self::Elimination, Self::Iterative, Self::Symmetric].into_iter().find(|m| m.name() == name);
        found.ok_or_else(|| Error::Argument(format!("there is no exact method named {name:?}")))
    }
}

/// The method that suits a graph, and its size.
pub struct Plan {
    pub method: Method,
    /// The number of states after merging, or infinity if the search gave up because there are over 2^64.
    pub merged_states: f64,
    /// The bytes that the method needs to begin. Iteration asks for more on a hard chain, and a merged chain may use
    /// more for elimination.
    pub memory: f64,
    symmetry: Option<Symmetry>,
}

impl Plan {
    /// `memory` is the number of bytes available.
    pub fn new(process: &Process, memory: f64, control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        let symmetry = Symmetry::find(&process.graph, &process.colours(), control)?;
        let merged_states = symmetry.as_ref().map_or(f64::INFINITY, |symmetry| symmetry.shape.states());
        let merged_memory = symmetry.as_ref().map_or(f64::INFINITY, chain::memory);
        let states = 2f64.powi(n as i32);
        let full_memory = hypercube::memory(n, &[]);
        // Iteration may come to need more, so a merged chain that fits is the safer choice.
        let safer = hypercube::memory(n, &Extra::ALL) > memory && merged_memory <= memory.max(full_memory);
        let cheaper = merged_states <= FEW_MERGED_STATES || MERGED_STATE_COST * merged_states <= states;
        // A game's chain is always written out, whether or not states are merged.
        let is_stored = process.game().is_some() && n > TOO_SMALL_TO_ITERATE;
        let method = if is_stored || (2.0 * merged_states <= states && (cheaper || safer)) {
            Method::Symmetric
        } else if n <= TOO_SMALL_TO_ITERATE {
            Method::Elimination
        } else {
            Method::Iterative
        };
        let memory = if method == Method::Symmetric { merged_memory } else { full_memory };
        Ok(Self { method, merged_states, memory, symmetry })
    }
}

/// Solves the process with `method`, or with the cheapest that works, in at most `memory` bytes.
pub fn solve(process: &Process, method: Option<Method>, memory: f64, control: &Control) -> Result<Solution> {
    solve_for(process, method, false, memory, control)
}

/// The same, with [`Solution::spread`].
pub fn solve_with_spread(
    process: &Process,
    method: Option<Method>,
    memory: f64,
    control: &Control,
) -> Result<Solution> {
    solve_for(process, method, true, memory, control)
}

fn solve_for(
    process: &Process,
    method: Option<Method>,
    higher: bool,
    memory: f64,
    control: &Control,
) -> Result<Solution> {
    let graph = &*process.graph;
    let job = Job { process, memory: Allowance { bytes: memory, n_nodes: graph.n_nodes() }, higher, control };
    let unmerged = || (graph.n_nodes() <= 64).then(|| Symmetry::none(graph.n_nodes()));
    let (method, solved) = match method {
        Some(method @ Method::Iterative) => (method, job.iterate()?),
        Some(method @ Method::Symmetric) => (method, job.merge(Symmetry::find(graph, &process.colours(), control)?)?),
        None if graph.n_nodes() > TOO_SMALL_TO_MERGE => match Plan::new(process, memory, control)? {
            Plan { method: Method::Elimination, .. } => {
                (Method::Elimination, job.eliminate(unmerged(), f64::MAX, false)?)
            }
            Plan { method: Method::Symmetric, symmetry, .. } => (Method::Symmetric, job.merge(symmetry)?),
            Plan { merged_states, symmetry, .. } => {
                let merged = merged_states < 2f64.powi(graph.n_nodes() as i32);
                let fallback = if merged { Method::Symmetric } else { Method::Elimination };
                let iterated = job.iterate().map(|solved| (Method::Iterative, solved));
                or_eliminate(iterated, |wide| Ok((fallback, job.eliminate(symmetry, BEARABLE_WORK, wide)?)))?
            }
        },
        Some(Method::Elimination) | None => (Method::Elimination, job.eliminate(unmerged(), f64::MAX, false)?),
    };
    graph.require_room(0, 128)?;
    Ok(Solution::new(process, method, &solved))
}
