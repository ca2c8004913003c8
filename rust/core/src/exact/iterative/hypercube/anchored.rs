//! The four equations on a chain with traps, as where mutants hold out downstream of a root that has lost them.
//!
//! Iteration cannot resolve a run of 1e20 flips. But if it is stopped at one *anchor* in each trap, every run is short.
//! The chances of going from each anchor to the next anchor or end make a small chain, which is solved by elimination,
//! and its solution gives the boundary values for the rest. Every term is positive, so relative errors only add up.

use rayon::prelude::*;

use super::Hypercube;
use super::anchors;
use crate::exact::iterative::refinement::{Equation, Extra, Goal, Refiner, System};
use crate::exact::iterative::{Pair, combine, vouch};
use crate::exact::solution::{Probes, Solved};
use crate::numeric::passes::largest;
use crate::numeric::vector::Vector;
use crate::{Control, Result};

/// The relative residual of each solve. It is near rounding, because the errors of all the solves add up.
const TOLERANCE: f64 = 1e-14;

struct Anchor {
    /// The place of each set that a flip leads to, and its probability.
    moves: Vec<(usize, f64)>,
    /// The mean steps until that flip.
    wait: f64,
    /// The probability of stopping next at each anchor, at fixation and at extinction.
    next: Vec<f64>,
}

impl Anchor {
    fn after_a_flip(&self, x: &[f64]) -> f64 {
        self.moves.iter().map(|&(place, share)| share * x[place]).sum()
    }
}

struct Solver<'a, 'b> {
    system: &'a mut Hypercube<'b>,
    refiner: Refiner,
    control: &'a Control<'a>,
}

/// `None` if the chain has no traps, or too many.
pub(in crate::exact) fn solve(system: &mut Hypercube, probes: &Probes, control: &Control) -> Result<Option<Solved>> {
    let sets = anchors::find(system.flips(), system.n_nodes(), control)?;
    if sets.is_empty() {
        return Ok(None);
    }
    Extra::ALL.into_iter().try_for_each(|extra| system.afford(extra))?;
    let anchor = |&set: &usize| {
        let (moves, wait) = system.flips().moves(set);
        let moves = moves.into_iter().map(|(set, share)| (system.place(set), share)).collect();
        Anchor { moves, wait, next: Vec::new() }
    };
    let mut anchors: Vec<Anchor> = sets.iter().map(anchor).collect();
    system.stop_at(sets.iter().map(|&set| system.place(set)).collect());
    let count = sets.len();
    let mut solver = Solver { refiner: Refiner::new(system)?, system, control };
    // There is one solve for each anchor and each end, and three more for each of the two outcomes.
    control.set_total(count as u64 + 8);

    let mut worst = 0.0f64;
    for stop in 0..count + 2 {
        let equation = stop.checked_sub(count).map_or(Equation::Anchored, Equation::Probability);
        let at_anchors: Vec<f64> = (0..count).map(|anchor| f64::from(anchor == stop)).collect();
        let (chances, error) = solver.solve(equation, &at_anchors)?;
        anchors.iter_mut().for_each(|anchor| anchor.next.push(anchor.after_a_flip(&chances)));
        worst = worst.max(error);
    }
    // A solution of the small chain is a ratio of two sums of products, each with a factor for every anchor.
    let inherited = 2.0 * count as f64 * worst;

    let mut pair = |outcome: usize| -> Result<Pair> {
        let ending = anchors.iter().map(|anchor| anchor.next[count + outcome]).collect();
        let (probability, first) = solver.solve(Equation::Probability(outcome), &eliminate(&anchors, ending))?;
        let (leg, second) = solver.solve(Equation::Steps(&probability), &vec![0.0; count])?;
        let with_places = anchors.iter().zip(solver.system.anchors());
        let legs = with_places.map(|(anchor, &place)| anchor.wait * probability[place] + anchor.after_a_flip(&leg));
        let at_anchors = eliminate(&anchors, legs.collect());
        drop(leg);
        let (time, third) = solver.solve(Equation::Steps(&probability), &at_anchors)?;
        let longest = largest(&time, &probability, |time, probability| time / probability);
        // The error of the probability enters its time once, and the conditional time once more.
        let error = 2.0 * (inherited + first) + second + inherited + third;
        Ok(Pair { probability, time, longest, error })
    };
    let fixation = pair(0)?.probed(probes).0;
    let solved = combine(fixation, pair(1)?.probed(probes).0);
    vouch(solved.error).map(|()| Some(solved))
}

impl Solver<'_, '_> {
    /// The solution with the given values at the anchors, and its relative error in every state.
    fn solve(&mut self, equation: Equation, at_anchors: &[f64]) -> Result<(Vector, f64)> {
        let mut x = Vector::zeros(2 * self.system.n_unknowns())?;
        self.system.anchors().iter().zip(at_anchors).for_each(|(&place, &value)| x[place] = value);
        // Passes from 0 leave a 0 only where it is the solution, and iteration keeps those.
        let mut passes = 0;
        let mut reached = 0;
        loop {
            self.system.smooth(equation, &mut x)?;
            let before = std::mem::replace(&mut reached, x.par_iter().filter(|&&value| value > 0.0).count());
            passes += 1;
            if reached == before && passes >= 2 * self.system.n_nodes() {
                break;
            }
        }
        // One end has the value 0. With the ends as the wanted states, no value therefore counts as negligible.
        let ends = self.system.ends(equation).map(|(place, _)| place);
        let goal = Goal { tolerance: TOLERANCE, wanted: &ends };
        let residual = self.refiner.refine(self.system, equation, &mut x, goal, &mut |_| ())?;
        vouch(residual)?;
        let error = residual * self.refiner.magnification(self.system, &x, &ends)?;
        self.control.advance(1);
        vouch(error).map(|()| (x, error))
    }
}

/// The expected sum of `rewards` over the anchors that a run from each anchor stops at, by elimination without
/// subtraction.
fn eliminate(anchors: &[Anchor], rewards: Vec<f64>) -> Vec<f64> {
    let with_reward = |(anchor, reward): (&Anchor, f64)| [&anchor.next[..], &[reward]].concat();
    let (mut rows, last): (Vec<Vec<f64>>, _) =
        (anchors.iter().zip(rewards).map(with_reward).collect(), anchors.len() + 2);
    for pivot in 0..rows.len() {
        let mut row = std::mem::take(&mut rows[pivot]);
        row[pivot] = 0.0;
        let leaving: f64 = row[..last].iter().sum();
        row.iter_mut().for_each(|entry| *entry /= leaving);
        for other in rows.iter_mut().filter(|other| !other.is_empty()) {
            let share = std::mem::take(&mut other[pivot]);
            other.iter_mut().zip(&row).for_each(|(entry, through)| *entry += share * through);
        }
        rows[pivot] = row;
    }
    rows.into_iter().map(|row| row[last]).collect()
}
