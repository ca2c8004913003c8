//! The four quantities from the linear equations of the chain of mutant sets.
//!
//! With `rate` in flips per sweep and `clock` in steps per sweep, each unknown x solves
//! Σ rate·(x(S) − x(S')) = clock·reward(S). With no reward that gives the probabilities of fixation and of extinction.
//! With one of those as the reward it gives that probability times the conditional time.

mod bicgstab;
pub(crate) mod chain;
pub(crate) mod elimination;
mod flips;
mod hypercube;
mod iterative;
mod passes;
mod refinement;
pub(crate) mod solution;
mod sparse;
pub(crate) mod symmetry;
mod vector;

use std::str::FromStr;

pub use solution::{Quantities, Solution};

use self::chain::{Chain, Merged};
use self::elimination::Profile;
use self::hypercube::Hypercube;
use self::solution::{Probes, Solved};
use self::symmetry::Symmetry;
use crate::number::Number;
use crate::{Control, Error, Graph, Process, Result, Wide};

/// Up to this many nodes elimination is quicker than looking for symmetry, and up to the next, than iteration.
const TOO_SMALL_TO_MERGE: usize = 8;
const TOO_SMALL_TO_ITERATE: usize = 10;
/// A pass over one merged state costs about as much as one over this many of the full chain.
const MERGED_STATE_COST: f64 = 48.0;
/// Multiply-adds of elimination: about a second's worth, and a few minutes'.
const QUICK_WORK: f64 = 8e9;
const BEARABLE_WORK: f64 = 1e12;
/// Some tens of thousands of iterations.
const MOST_WORK_A_STATE: f64 = 1e7;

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
    /// The bytes that the method needs, roughly.
    pub memory: f64,
    symmetry: Option<Symmetry>,
}

impl Plan {
    /// `memory` is the number of bytes available.
    pub fn new(graph: &Graph, memory: f64) -> Self {
        let n = graph.n_nodes();
        let symmetry = Symmetry::find(graph);
        let merged_states = symmetry.as_ref().map_or(f64::INFINITY, |symmetry| symmetry.shape.states());
        let merged_memory = symmetry.as_ref().map_or(f64::INFINITY, chain::memory);
        let (states, full_memory) = (2f64.powi(n as i32), hypercube::memory(n));
        let cheaper = merged_states <= 2048.0 || MERGED_STATE_COST * merged_states <= states;
        let method = if 2.0 * merged_states <= states && (cheaper || full_memory > memory.max(merged_memory)) {
            Method::Symmetric
        } else if n <= TOO_SMALL_TO_ITERATE {
            Method::Elimination
        } else {
            Method::Iterative
        };
        let memory = if method == Method::Symmetric { merged_memory } else { full_memory };
        Self { method, merged_states, memory, symmetry }
    }
}

/// Solves the process with `method`, or with the cheapest that works, in at most `memory` bytes.
pub fn solve(process: &Process, method: Option<Method>, memory: f64, control: &Control) -> Result<Solution> {
    let graph = &*process.graph;
    let job = Job { process, memory, control };
    let unmerged = || (graph.n_nodes() <= 64).then(|| Symmetry::none(graph.n_nodes()));
    let (method, solved) = match method {
        Some(method @ Method::Iterative) => (method, job.iterate()?),
        Some(method @ Method::Symmetric) => (method, job.merge(Symmetry::find(graph))?),
        None if graph.n_nodes() > TOO_SMALL_TO_MERGE => match Plan::new(graph, memory) {
            Plan { method: Method::Elimination, .. } => (Method::Elimination, job.eliminate(unmerged(), f64::MAX)?),
            Plan { method: Method::Symmetric, symmetry, .. } => (Method::Symmetric, job.merge(symmetry)?),
            Plan { merged_states, symmetry, .. } => match job.iterate() {
                Err(failure @ Error::Convergence(_)) if merged_states <= 65_536.0 => {
                    let merged = merged_states < 2f64.powi(graph.n_nodes() as i32);
                    let solved = job.eliminate(symmetry, BEARABLE_WORK).map_err(|error| last_resort(error, failure))?;
                    (if merged { Method::Symmetric } else { Method::Elimination }, solved)
                }
                solved => (Method::Iterative, solved?),
            },
        },
        Some(Method::Elimination) | None => (Method::Elimination, job.eliminate(unmerged(), f64::MAX)?),
    };
    Ok(Solution::new(process, method, &solved))
}

/// When the fallback is too large, the reason to give is the one that made it necessary.
fn last_resort(error: Error, first: Error) -> Error {
    if matches!(error, Error::TooLarge(_)) { first } else { error }
}

struct Job<'a> {
    process: &'a Process,
    memory: f64,
    control: &'a Control<'a>,
}

impl Job<'_> {
    fn require(&self, needed: f64, what: &str) -> Result<()> {
        if needed <= self.memory {
            return Ok(());
        }
        let gib = |bytes: f64| match bytes / 2f64.powi(30) {
            size if size < 1e6 => format!("{size:.1} GiB"),
            size if size < 1e12 => format!("{size:.1e} GiB"),
            _ => "over 1e12 GiB".into(),
        };
        Err(Error::TooLarge(format!(
            "solving this graph of {} nodes {what} needs {} of memory, and {} is available; use simulate or \
             estimate instead",
            self.process.graph.n_nodes(),
            gib(needed),
            gib(self.memory)
        )))
    }

    fn iterate(&self) -> Result<Solved> {
        let n = self.process.graph.n_nodes();
        self.require(hypercube::memory(n), "exactly")?;
        if n < hypercube::FEWEST_NODES {
            let symmetry = Symmetry::none(n);
            let (chain, probes) = self.chain(&symmetry)?;
            return self.iterate_on(&chain, &probes, QUICK_WORK);
        }
        self.control.parallel(|| {
            let mut system = Hypercube::new(self.process, self.control);
            let probes = Probes::new(self.process, |nodes| system.index(nodes));
            iterative::solve(&mut system, &probes, self.control)
        })
    }

    fn iterate_on(&self, chain: &Chain<f64>, probes: &Probes, work: f64) -> Result<Solved> {
        let mut system = sparse::Sparse::new(chain, self.process.fitness, work, self.control);
        self.control.parallel(|| iterative::solve(&mut system, probes, self.control))
    }

    /// The symmetry, if its chain fits.
    fn fitting(&self, symmetry: Option<Symmetry>) -> Result<Symmetry> {
        let states = symmetry.as_ref().map_or(f64::INFINITY, |symmetry| symmetry.shape.states());
        let what = if states.is_finite() { format!("on its {states:.3e} states") } else { "exactly".into() };
        self.require(symmetry.as_ref().map_or(f64::INFINITY, chain::memory), &what)?;
        symmetry.filter(|_| states < f64::from(u32::MAX)).ok_or_else(|| {
            Error::TooLarge("this graph has over 2^32 states after merging; use simulate or estimate instead".into())
        })
    }

    fn chain<T: Number>(&self, symmetry: &Symmetry) -> Result<(Chain<T>, Probes)> {
        let Process { graph, rule, fitness, .. } = self.process;
        let chain = Chain::new(&symmetry.shape, &Merged::new(graph, *rule, symmetry), *rule, *fitness, self.control)?;
        let probes = Probes::new(self.process, symmetry.ranker(|rank| chain.index_of_rank(rank)));
        Ok((chain, probes))
    }

    fn merge(&self, symmetry: Option<Symmetry>) -> Result<Solved> {
        let symmetry = self.fitting(symmetry)?;
        let (chain, probes) = self.chain(&symmetry)?;
        let profile = Profile::new(&chain);
        let fits = profile.memory::<f64>() <= self.memory / 2.0 && profile.work() <= BEARABLE_WORK;
        if fits && profile.work() <= QUICK_WORK {
            return self.eliminate_on(&symmetry, &chain, &probes, BEARABLE_WORK);
        }
        // Iteration is far quicker on some chains and slow on others, so it gets a share of elimination's time.
        let work = if fits { profile.work() / 3.0 } else { MOST_WORK_A_STATE * chain.len() as f64 };
        self.iterate_on(&chain, &probes, work).or_else(|failure| match failure {
            Error::Convergence(_) => self
                .eliminate_on(&symmetry, &chain, &probes, BEARABLE_WORK)
                .map_err(|error| last_resort(error, failure)),
            _ => Err(failure),
        })
    }

    fn eliminate(&self, symmetry: Option<Symmetry>, most_work: f64) -> Result<Solved> {
        if let Some(symmetry) = &symmetry {
            // The band is as wide as a level of the chain, and the average level is no wider than the typical one.
            let least = 8.0 * symmetry.shape.states().powi(2) / (self.process.graph.n_nodes() + 1) as f64;
            self.require(least, "by elimination")?;
        }
        let symmetry = self.fitting(symmetry)?;
        let (chain, probes) = self.chain(&symmetry)?;
        self.eliminate_on(&symmetry, &chain, &probes, most_work)
    }

    /// Elimination in `f64`, and again with a wide exponent if that lost anything to underflow.
    fn eliminate_on(&self, symmetry: &Symmetry, chain: &Chain<f64>, probes: &Probes, most_work: f64) -> Result<Solved> {
        let profile = Profile::new(chain);
        let affordable = |memory: f64, work: f64| match work <= most_work {
            true => self.require(memory, "by elimination"),
            false => Err(Error::TooLarge(format!("elimination needs {work:.1e} operations; use simulate instead"))),
        };
        affordable(profile.memory::<f64>(), profile.work())?;
        let solved = Solved::from_states(&elimination::solve(chain, &profile, self.control)?, probes);
        if solved.is_clear_of_underflow(probes) {
            return Ok(solved);
        }
        affordable(profile.memory::<Wide>(), 8.0 * profile.work())?;
        let (chain, _) = self.chain::<Wide>(symmetry)?;
        Ok(Solved::from_states(&elimination::solve(&chain, &profile, self.control)?, probes))
    }
}
