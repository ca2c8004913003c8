//! The neutral process as a control variate.
//!
//! Give each node its value x in the process in which every test passes, and let Z be the sum over the mutants. Only a
//! failed test changes the mean of Z. So the fixation probability is Z at the start, plus the mean changes that failed
//! tests make in the course of a run. Under mutation, x solves the same equations with a loss of the mutation rate, and
//! the abundance is the bias plus those changes for each generation.
//!
//! The changes are estimated by *virtual steps*, which are drawn among the proposals that have a trial, and not
//! applied.

use super::proposals::{Kind, Proposals, Target, Watcher};
use crate::neutral::{Method, log_probabilities};
use crate::numeric::simd::Words;
use crate::random::alias::Rows;
use crate::random::patterns::Bits;
use crate::random::streams::{Dice, split, unit};
use crate::{Control, Error, Graph, Model, Mutation, Result, Rule};

/// The proposals for each virtual step, if every proposal has a trial. With fewer trials the control variate gains
/// more, and its own noise is what is left. So the spacing falls in proportion.
const WIDEST_SPACING: f64 = 32.0;
/// The work of a virtual step beside that of its proposals, in arrows.
const COUNTING: u64 = 3;
/// The fewest proposals for each virtual step.
const NARROWEST_SPACING: usize = 2;

pub(super) struct ControlVariate {
    /// Each node's x.
    pub values: Vec<f64>,
    /// The distribution of the virtual steps, unless no test can fail; and the sum of its weights.
    virtual_steps: Option<Rows>,
    pub weight: f64,
    /// The number of proposals for each virtual step. It divides a group of draws.
    pub spacing: usize,
    /// Each proposal's weight is its rate of trials times its importance. That is the x of its child, plus this if a
    /// failed test leads to another child.
    elsewhere: f64,
    mutation: Mutation,
}

impl ControlVariate {
    /// `None` if the neutral equations cannot be solved.
    pub fn new(model: &Model, proposals: &Proposals, control: &Control) -> Result<Option<Self>> {
        let mutation = model.mutation.unwrap_or(Mutation { chance: 0.0, bias: 0.0 });
        let values = match neutral_values(model.graph.n_nodes(), proposals, mutation.chance, control) {
            Err(Error::Convergence(_) | Error::Graph(_)) => return Ok(None),
            values => values?,
        };
        let elsewhere = if proposals.moving.is_some() { values.iter().sum::<f64>() / values.len() as f64 } else { 0.0 };
        let mut variate = Self { values, virtual_steps: None, weight: 0.0, spacing: 1, elsewhere, mutation };
        let weight = |number: usize| {
            let proposal = &proposals.all[number];
            let has_trial =
                if proposal.kind == Kind::Untested { 0 } else { proposals.vetoes.any_trial(proposal.tested()) };
            proposals.rates[number] * unit(has_trial) * variate.importance(proposals, number)
        };
        let weights: Vec<f64> = (0..proposals.all.len()).map(weight).collect();
        variate.weight = weights.iter().sum();
        let has_trial = variate.weight
            / (0..proposals.all.len())
                .map(|number| proposals.rates[number] * variate.importance(proposals, number))
                .sum::<f64>();
        variate.spacing = 1 << ((WIDEST_SPACING * has_trial) as usize).max(NARROWEST_SPACING).ilog2();
        variate.virtual_steps = (variate.weight > 0.0).then(|| Rows::single(weights));
        Ok(Some(variate))
    }

    #[inline(always)]
    fn importance(&self, proposals: &Proposals, number: usize) -> f64 {
        let proposal = &proposals.all[number];
        self.values[proposal.child as usize] + if proposal.may_move() { self.elsewhere } else { 0.0 }
    }
}

/// Under mutation a lineage ends in a further node, from which it begins again on a uniform one.
fn neutral_values(n: usize, proposals: &Proposals, mutation: f64, control: &Control) -> Result<Vec<f64>> {
    let further = n as u32;
    let steps = proposals.all.iter().zip(&proposals.rates).filter(|(proposal, _)| proposal.kind != Kind::Barren);
    let moves = steps.flat_map(|(proposal, rate)| {
        [(proposal.parent, proposal.child, (1.0 - mutation) * rate), (further, proposal.child, mutation * rate)]
    });
    let beginnings = (0..further).filter(|_| mutation > 0.0).map(|node| (node, further, 1.0 / n as f64));
    let (parents, children, rates): (Vec<_>, Vec<_>, Vec<_>) =
        moves.chain(beginnings).filter(|&(parent, child, rate)| parent != child && rate > 0.0).collect();
    let graph = Graph::new(n + usize::from(mutation > 0.0), &parents, &children, Some(&rates))?;
    let logs = log_probabilities(&graph, Rule::Link, Method::Auto, control)?;
    let unit = logs.get(n).copied().unwrap_or(0.0);
    Ok(logs[..n].iter().map(|log| (log - unit).exp()).collect())
}

/// The virtual steps of one block.
pub(super) struct Correction<'a> {
    proposals: &'a Proposals,
    variate: &'a ControlVariate,
    dice: Dice,
    /// The place of the first in the present group.
    phase: usize,
    /// Over the virtual steps and the lanes, the changes in Z over the importance of the step.
    pub sum: f64,
}

impl<'a> Correction<'a> {
    pub fn new(proposals: &'a Proposals, variate: &'a ControlVariate, seed: u64) -> Self {
        Self { proposals, variate, dice: Dice(seed), phase: 0, sum: 0.0 }
    }
}

impl<W: Words> Watcher<W> for Correction<'_> {
    #[inline(always)]
    fn see(&mut self, number: usize, strong: &[Bits], work: &mut u64) {
        if number == 0 {
            self.phase = split(self.dice.roll(), self.variate.spacing).0;
        }
        let Some(virtual_steps) =
            self.variate.virtual_steps.as_ref().filter(|_| number & (self.variate.spacing - 1) == self.phase)
        else {
            return;
        };
        let drawn = virtual_steps.sample_only_row(self.dice.roll());
        let proposal = self.proposals.all[drawn];
        let all = W::splat(u64::MAX);
        let is_first = proposal.kind != Kind::Barren;
        let mut target = Virtual { cells: strong, variate: self.variate, is_first, change: 0.0 };
        let draw = split(self.dice.roll(), self.proposals.vetoes.any_trial(proposal.tested()) as usize).0 as u64;
        self.proposals.complete((proposal, draw), all, &mut target, &mut self.dice, work);
        self.sum += target.change / self.variate.importance(self.proposals, drawn);
        *work += COUNTING;
    }
}

/// The mean change in Z that a step makes beyond that of its first proposal, summed over the lanes.
struct Virtual<'a> {
    cells: &'a [Bits],
    variate: &'a ControlVariate,
    /// Whether the next write is that of the first proposal.
    is_first: bool,
    change: f64,
}

impl<W: Words> Target<W> for Virtual<'_> {
    #[inline(always)]
    fn cells(&self) -> &[Bits] {
        self.cells
    }

    #[inline(always)]
    fn write(&mut self, child: usize, new: W, lanes: W) {
        let Mutation { chance, bias } = self.variate.mutation;
        // The first proposal matters only where it fails, since it is then not made.
        let (lanes, sign) = if self.is_first { (lanes.xor(W::splat(u64::MAX)), -1.0) } else { (lanes, 1.0) };
        self.is_first = false;
        let copied = Bits::of(new.and(lanes)).count() as i32;
        let before = Bits::of(lanes.and(self.cells[child].get())).count() as i32;
        let mut gain = f64::from(copied - before);
        if chance > 0.0 {
            gain += chance * (bias * f64::from(Bits::of(lanes).count() as i32) - f64::from(copied));
        }
        self.change += sign * self.variate.values[child] * gain;
    }
}
