//! What is asked about a population at some finite times, and the sums that answer it.

use crate::numeric::room;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub enum Observed {
    /// Whether there is a mutant.
    Survival,
    /// The mutants' share of the nodes. These are the sizes of the nodes, which add up to 1.
    Spread(Vec<f64>),
    /// Which nodes are mutants, and how many.
    Occupancy,
}

#[derive(Clone, Debug)]
pub struct Horizon {
    /// The continuous time until the first observation, and between each later one and the one before it.
    pub(crate) waits: Vec<f64>,
    pub(crate) observed: Observed,
    pub(crate) n_nodes: usize,
}

impl Horizon {
    pub fn new(times: &[f64], observed: Observed, n_nodes: usize) -> Result<Self> {
        let waits: Vec<f64> = times.iter().zip([0.0].iter().chain(times)).map(|(time, before)| time - before).collect();
        if waits.is_empty() || !waits.iter().all(|wait| (0.0..f64::INFINITY).contains(wait)) {
            return Err(Error::Argument("the times must be finite, not negative, and increasing".into()));
        }
        if matches!(&observed, Observed::Spread(sizes) if sizes.len() != n_nodes) {
            return Err(Error::Argument("each node needs a size".into()));
        }
        Ok(Self { waits, observed, n_nodes })
    }

    pub(crate) fn last_time(&self) -> f64 {
        self.waits.iter().sum()
    }
}

/// The sums over the runs, or the ancestral chains, of one block. A run's *score* is 1 for survival, and its share for
/// spread. It is 0 once the mutants have died out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub runs: f64,
    /// The part of the work that went to lanes which were idle because no more runs were to begin.
    pub idle_work: f64,
    /// For each time, the runs that had a mutant and the sum of the scores.
    pub survivors: Vec<f64>,
    pub scores: Vec<f64>,
    /// For each node, the runs that began with one mutant there, and the sum of their scores at the last time.
    pub runs_by_node: Vec<f64>,
    pub scores_by_node: Vec<f64>,
    /// For occupancy, a row for each time: the runs in which each node was a mutant; and those with 1 to N mutants.
    pub occupied: Vec<f64>,
    pub with_count: Vec<f64>,
}

impl Tally {
    pub(crate) fn new(horizon: &Horizon) -> Result<Self> {
        let n_times = horizon.waits.len();
        let (by_node, cells) = match horizon.observed {
            Observed::Occupancy => (0, n_times * horizon.n_nodes),
            Observed::Survival | Observed::Spread(_) => (horizon.n_nodes, 0),
        };
        room::require(2 * size_of::<f64>() * (n_times + by_node + cells))?;
        Ok(Self {
            runs: 0.0,
            idle_work: 0.0,
            survivors: vec![0.0; n_times],
            scores: vec![0.0; n_times],
            runs_by_node: vec![0.0; by_node],
            scores_by_node: vec![0.0; by_node],
            occupied: vec![0.0; cells],
            with_count: vec![0.0; cells],
        })
    }
}

/// What one run is like at one time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sighting {
    pub mutants: usize,
    pub share: f64,
}

/// Makes a [`Tally`] of forward runs. An `origin` is the node of a run's first mutant, unless it began with a set.
pub(crate) struct Observer<'a> {
    horizon: &'a Horizon,
    tally: Tally,
    /// For each time, the runs that fixed since the time before.
    fixed: Vec<f64>,
}

impl<'a> Observer<'a> {
    pub fn new(horizon: &'a Horizon) -> Result<Self> {
        Ok(Self { horizon, tally: Tally::new(horizon)?, fixed: vec![0.0; horizon.waits.len()] })
    }

    /// Whether [`Self::see_mutant`] must be called for each mutant.
    pub fn needs_nodes(&self) -> bool {
        !matches!(self.horizon.observed, Observed::Survival)
    }

    pub fn begin_run(&mut self, origin: Option<u32>) {
        self.tally.runs += 1.0;
        add_at(&mut self.tally.runs_by_node, origin, 1.0);
    }

    /// Adds a mutant to the sighting of its run at the time with this number.
    #[inline(always)]
    pub fn see_mutant(&mut self, time: usize, node: usize, sighting: &mut Sighting) {
        sighting.mutants += 1;
        match &self.horizon.observed {
            Observed::Survival => {}
            Observed::Spread(sizes) => sighting.share += sizes[node],
            Observed::Occupancy => self.tally.occupied[time * self.horizon.n_nodes + node] += 1.0,
        }
    }

    /// Records a run that has a mutant at that time.
    pub fn see_survivor(&mut self, time: usize, origin: Option<u32>, sighting: Sighting) {
        let score = match self.horizon.observed {
            Observed::Spread(_) => sighting.share,
            Observed::Survival => 1.0,
            Observed::Occupancy => {
                self.tally.with_count[time * self.horizon.n_nodes + sighting.mutants - 1] += 1.0;
                1.0
            }
        };
        self.tally.survivors[time] += 1.0;
        self.tally.scores[time] += score;
        if time + 1 == self.fixed.len() {
            add_at(&mut self.tally.scores_by_node, origin, score);
        }
    }

    /// Records a run in which the mutants hold every node at that time, and so at all later ones.
    pub fn see_fixation(&mut self, time: usize, origin: Option<u32>) {
        self.fixed[time] += 1.0;
        add_at(&mut self.tally.scores_by_node, origin, 1.0);
    }

    pub fn end(mut self) -> Tally {
        let n = self.horizon.n_nodes;
        let mut fixed = 0.0;
        for (time, newly_fixed) in self.fixed.into_iter().enumerate() {
            fixed += newly_fixed;
            self.tally.survivors[time] += fixed;
            self.tally.scores[time] += fixed;
            if let Observed::Occupancy = self.horizon.observed {
                self.tally.occupied[time * n..][..n].iter_mut().for_each(|runs| *runs += fixed);
                self.tally.with_count[time * n + n - 1] += fixed;
            }
        }
        self.tally
    }
}

fn add_at(by_node: &mut [f64], origin: Option<u32>, value: f64) {
    if let Some(sum) = origin.and_then(|node| by_node.get_mut(node as usize)) {
        *sum += value;
    }
}

#[cfg(test)]
mod tests;
