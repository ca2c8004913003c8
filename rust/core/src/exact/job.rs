//! Running one solver within the memory and the time that it may take.

use super::allowance::Allowance;
use super::chain::{self, Chain, Counted};
use super::elimination::{self, Profile};
use super::iterative::hypercube::{self, Hypercube, anchored};
use super::iterative::{self, sparse};
use super::merged::Merged;
use super::solution::{Probes, Solved};
use super::symmetry::Symmetry;
use crate::error::SAMPLE_INSTEAD;
use crate::numeric::number::Number;
use crate::{Control, Error, Model, Process, Result, Wide};

/// The multiply-adds of elimination that take about a second.
const QUICK_WORK: f64 = 8e9;
/// The multiply-adds of elimination that take a few minutes.
pub(super) const BEARABLE_WORK: f64 = 1e12;
/// The multiply-adds for each state after which iteration gives up. That allows some tens of thousands of iterations.
const MOST_WORK_A_STATE: f64 = 1e7;
/// Iteration is far quicker on some chains and slow on others. So it is tried first, for elimination's time over this.
const ITERATION_DIVISOR: f64 = 3.0;
/// A multiply-add with a wide exponent costs about as much as this many in `f64`.
const WIDE_COST: f64 = 8.0;
/// On a merged chain, elimination is planned for only if its factors take at most this share of the memory.
const FACTORS_SHARE: f64 = 0.5;

/// Why iteration gave no answer.
pub(super) enum Failure {
    /// A probability is beyond the range of `f64`.
    Underflow,
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Other(error) => error,
            Failure::Underflow => Self::Convergence(
                "a probability is too small for the iterative solver, which works down to about 1e-250; use \
                 `method=\"elimination\"` on a small graph, or an r nearer to 1"
                    .into(),
            ),
        }
    }
}

type Iterated<T = Solved> = std::result::Result<T, Failure>;

/// The result of iteration, or if that failed of `eliminate(needs a wide exponent)`. When elimination is too large,
/// the reason to give is the one that made it necessary.
pub(super) fn or_eliminate<T>(iterated: Iterated<T>, eliminate: impl FnOnce(bool) -> Result<T>) -> Result<T> {
    let Err(failure @ (Failure::Underflow | Failure::Other(Error::Convergence(_)))) = iterated else {
        return Ok(iterated?);
    };
    match eliminate(matches!(failure, Failure::Underflow)) {
        Err(Error::TooLarge(_)) => Err(failure.into()),
        eliminated => eliminated,
    }
}

fn clear_of_underflow(solved: Solved, probes: &Probes) -> Iterated {
    if solved.is_clear_of_underflow(probes) { Ok(solved) } else { Err(Failure::Underflow) }
}

fn affordable(work: f64, most_work: f64) -> Result<()> {
    match work <= most_work {
        true => Ok(()),
        false => Err(Error::TooLarge(format!("elimination needs {work:.1e} operations; {SAMPLE_INSTEAD}"))),
    }
}

pub(super) struct Job<'a> {
    pub process: &'a Process,
    pub memory: Allowance,
    /// Whether to find the higher moments of the fixation time too.
    pub higher: bool,
    pub control: &'a Control<'a>,
}

impl Job<'_> {
    pub fn iterate(&self) -> Iterated {
        let n = self.process.graph.n_nodes();
        self.memory.require(hypercube::memory(n, &[]), "exactly")?;
        if self.needs_wide_numbers() {
            return Err(Failure::Underflow);
        }
        // The hypercube's pushes do not depend on the state, as those of a game do.
        if n < hypercube::FEWEST_NODES || self.process.game().is_some() {
            let symmetry = self.fitting(Some(Symmetry::none(n)))?;
            let (chain, probes) = self.chain(&symmetry, Wide::to_f64)?;
            return self.iterate_on(&chain, &probes, QUICK_WORK.max(MOST_WORK_A_STATE * chain.len() as f64));
        }
        let (solved, probes) = self.control.parallel(|| {
            let mut system = Hypercube::new(self.process, self.memory, self.control);
            let probes = Probes::new(self.process, |nodes| system.index(nodes));
            let solved = match iterative::solve(&mut system, &probes, self.higher, self.control) {
                Err(error @ Error::Convergence(_)) if !self.higher => {
                    anchored::solve(&mut system, &probes, self.control)?.ok_or(error)
                }
                solved => solved,
            };
            Ok((solved?, probes))
        })?;
        clear_of_underflow(solved, &probes)
    }

    pub fn needs_wide_numbers(&self) -> bool {
        self.process.game().is_some_and(|game| game.is_extreme())
    }

    fn iterate_on(&self, chain: &Chain<f64>, probes: &Probes, work: f64) -> Iterated {
        let mut system = sparse::Sparse::new(chain, self.process.law.ratio, work, self.control)?;
        clear_of_underflow(
            self.control.parallel(|| iterative::solve(&mut system, probes, self.higher, self.control))?,
            probes,
        )
    }

    /// The symmetry, if its chain fits.
    pub fn fitting(&self, symmetry: Option<Symmetry>) -> Result<Symmetry> {
        let states = symmetry.as_ref().map_or(f64::INFINITY, |symmetry| symmetry.shape.states());
        let what = if states.is_finite() { format!("on its {states:.3e} states") } else { "exactly".into() };
        self.memory.require(symmetry.as_ref().map_or(f64::INFINITY, chain::memory), &what)?;
        symmetry.filter(|_| states < f64::from(u32::MAX)).ok_or_else(|| {
            Error::TooLarge(format!(
                "this graph has over 2^32 states, even with its symmetry taken into account; {SAMPLE_INSTEAD}"
            ))
        })
    }

    pub fn chain<T: Number>(&self, symmetry: &Symmetry, narrow: fn(Wide) -> T) -> Result<(Chain<T>, Probes)> {
        let graph = &self.process.graph;
        graph.require_room(16, 16)?;
        let merged = |(chance, part): (f64, &Model)| Merged {
            mutation: self.process.mutation.map(|mutation| (mutation, part.law.first)),
            ..Merged::new((chance, part), symmetry, narrow)
        };
        let rules: Vec<_> = self.process.parts().map(merged).collect();
        let chain = Chain::new(&symmetry.shape, &rules, Counted::of(self.process).0, self.control)?;
        graph.require_room(0, 32)?;
        let probes = Probes::new(self.process, symmetry.ranker(|rank| chain.index_of_rank(rank)));
        Ok((chain, probes))
    }

    pub fn merge(&self, symmetry: Option<Symmetry>) -> Result<Solved> {
        let symmetry = self.fitting(symmetry)?;
        let (chain, probes) = self.chain(&symmetry, Wide::to_f64)?;
        let profile = Profile::new(&chain)?;
        let fits = profile.memory::<f64>() <= FACTORS_SHARE * self.memory.bytes && profile.work() <= BEARABLE_WORK;
        if (fits && profile.work() <= QUICK_WORK) || self.needs_wide_numbers() {
            return self.eliminate_on(&symmetry, &chain, &probes, BEARABLE_WORK, false);
        }
        let work = if fits { profile.work() / ITERATION_DIVISOR } else { MOST_WORK_A_STATE * chain.len() as f64 };
        let iterated = self.iterate_on(&chain, &probes, work);
        or_eliminate(iterated, |wide| self.eliminate_on(&symmetry, &chain, &probes, BEARABLE_WORK, wide))
    }

    pub fn eliminate(&self, symmetry: Option<Symmetry>, most_work: f64, wide: bool) -> Result<Solved> {
        if let Some(symmetry) = &symmetry {
            // The band is as wide as a level of the chain, and the average level is no wider than the typical one.
            let least = 8.0 * symmetry.shape.states().powi(2) / (self.process.graph.n_nodes() + 1) as f64;
            self.memory.require(least, "by elimination")?;
            affordable((least / 8.0).powi(2) / symmetry.shape.states(), most_work)?;
        }
        let symmetry = self.fitting(symmetry)?;
        let (chain, probes) = self.chain(&symmetry, Wide::to_f64)?;
        self.eliminate_on(&symmetry, &chain, &probes, most_work, wide)
    }

    /// Elimination in `f64`, unless a `wide` exponent is known to be needed, and with one if anything underflowed.
    fn eliminate_on(
        &self,
        symmetry: &Symmetry,
        chain: &Chain<f64>,
        probes: &Probes,
        most_work: f64,
        wide: bool,
    ) -> Result<Solved> {
        let profile = Profile::new(chain)?;
        let affordable =
            |memory, work| affordable(work, most_work).and_then(|()| self.memory.require(memory, "by elimination"));
        if !wide && !self.needs_wide_numbers() {
            affordable(profile.memory::<f64>(), profile.work())?;
            let solved = Solved::from_states(elimination::solve(chain, &profile, self.higher, self.control)?, probes)?;
            if solved.is_clear_of_underflow(probes) {
                return Ok(solved);
            }
        }
        affordable(profile.memory::<Wide>(), WIDE_COST * profile.work())?;
        let (chain, _) = self.chain(symmetry, |fitness| fitness)?;
        Solved::from_states(elimination::solve(&chain, &profile, self.higher, self.control)?, probes)
    }
}
