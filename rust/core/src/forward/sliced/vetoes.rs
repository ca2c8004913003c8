//! Fitness as a test that a node passes or fails, in 256 lanes at once.
//!
//! A payoff is a mean over the partners, so one random partner can stand in for all. Let s be the shortfall of a node's
//! payoff from its best, as a share of its range. A test is a random number K of *trials*, each of which draws a
//! partner and vetoes with a chance whose mean is s, or 1 − s. The node passes if no trial vetoes.
//!
//! | Chance to pass    | Fitness     | K                                   | A trial vetoes with |
//! |-------------------|-------------|-------------------------------------|---------------------|
//! | f over the best f | linear      | 1 with chance q, and otherwise 0    | s                   |
//! | the least f over f| linear      | geometric, going on with chance q   | 1 − s               |
//! | either            | exponential | Poisson, with the range as its mean | s, or 1 − s         |
//!
//! Here q is 1 less the ratio of the least fitness to the best.

use crate::numeric::simd::Words;
use crate::random::alias::{Rows, Span};
use crate::random::patterns::{Bits, Patterns};
use crate::random::streams::{Dice, threshold, unit};
use crate::{Control, Error, Form, Game, Result};

/// A node's best fitness may be at most this many times its least. Beyond that nearly all work would be wasted.
const WIDEST_RANGE: f64 = 1000.0;
/// The work of a trial, in arrows.
const TRIAL: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Trials {
    OneOrNone,
    Geometric,
    Poisson,
}

struct Test {
    /// A draw below this gives at least one trial.
    any_trial: u64,
    /// The range of the payoff.
    range: f64,
    /// The draw below which a trial vetoes, by the node's own type and then by its partner's.
    vetoes: [[u64; 2]; 2],
    partners: Span,
}

pub(super) struct Vetoes {
    trials: Trials,
    tests: Vec<Test>,
    partners: Rows,
    pub patterns: Box<Patterns>,
}

pub(super) fn too_wide() -> Error {
    Error::Convergence(r#"these fitnesses span too wide a range for sliced runs; use `method="runs"`"#.into())
}

impl Vetoes {
    /// A node passes in proportion to its fitness, or if `inverse` to the inverse of that.
    pub fn new(game: &Game, inverse: bool, control: &Control) -> Result<Self> {
        let graph = &game.partners;
        let trials = match (game.form, inverse) {
            (Form::Linear, false) => Trials::OneOrNone,
            (Form::Linear, true) => Trials::Geometric,
            (Form::Exponential, _) => Trials::Poisson,
        };
        let mut partners = Rows::with_capacity(graph.n_edges() + graph.n_nodes());
        let mut most_failing = 0.0f64;
        let tests = control.tabulate(graph.n_nodes(), |node| {
            let [least, best] = game.range(node);
            let range = best - least;
            let failing = match game.form {
                Form::Linear => range / (1.0 + best),
                Form::Exponential => -(-range).exp_m1(),
            };
            most_failing = most_failing.max(failing);
            let veto = |payoff: f64| threshold(if inverse { payoff - least } else { best - payoff } / range);
            let edges = graph.edge_range(node).map(|edge| (graph.targets()[edge], graph.weight(edge)));
            // The payoff of a node without partners is the same whoever stands in for them.
            let itself = graph.neighbours(node).is_empty().then_some((node as u32, 1.0));
            let vetoes = game.ends[node].map(|ends| ends.map(veto));
            Test { any_trial: threshold(failing), range, vetoes, partners: partners.push(edges.chain(itself)) }
        })?;
        if most_failing > 1.0 - 1.0 / WIDEST_RANGE {
            return Err(too_wide());
        }
        Ok(Self { trials, tests, partners, patterns: Box::new(Patterns::get().clone()) })
    }

    /// The node passes in every lane if its draw is not below this.
    #[inline(always)]
    pub fn any_trial(&self, node: usize) -> u64 {
        self.tests[node].any_trial
    }

    /// Those of the `lanes` in which a node fails. The uniform `draw` decides the number of trials.
    #[inline(always)]
    pub fn failing<W: Words>(
        &self,
        node: usize,
        lanes: W,
        draw: u64,
        cells: &[Bits],
        dice: &mut Dice,
        work: &mut u64,
    ) -> W {
        let test = &self.tests[node];
        let own: W = cells[node].get();
        let mut vetoed = W::splat(0);
        for _ in 0..self.count_trials(test, draw, dice) {
            let partner: W = cells[self.partners.sample(test.partners, dice.roll())].get();
            let draw = dice.roll();
            let [[a, b], [c, d]] = test.vetoes;
            let if_weak = partner.choose(self.patterns.below(b).subset(draw), self.patterns.below(a).subset(draw));
            let if_strong = partner.choose(self.patterns.below(d).subset(draw), self.patterns.below(c).subset(draw));
            vetoed = vetoed.or(own.choose(if_strong, if_weak));
            *work += TRIAL;
        }
        vetoed.and(lanes)
    }

    #[inline(always)]
    fn count_trials(&self, test: &Test, draw: u64, dice: &mut Dice) -> u32 {
        if draw >= test.any_trial {
            return 0;
        }
        let mut count = 1;
        match self.trials {
            Trials::OneOrNone => {}
            Trials::Geometric => {
                while dice.roll() < test.any_trial {
                    count += 1;
                }
            }
            Trials::Poisson => {
                let mut chance = test.range * (1.0 - unit(test.any_trial));
                let mut beyond = unit(draw) - chance;
                while beyond > 0.0 && chance > f64::EPSILON {
                    count += 1;
                    chance *= test.range / f64::from(count);
                    beyond -= chance;
                }
            }
        }
        count
    }
}
