//! From the unknowns at a few states to the answers.

use super::Method;
use super::chain::Counted;
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::{Process, Result, Start, Wide};

/// A smaller variance, in squared means, is the rounding of a time that is certain.
const LEAST_VARIANCE: f64 = 1e-12;
/// What underflows is below 1e-308. Beside a probability above this, that is far less than rounding.
const CLEAR_OF_UNDERFLOW: f64 = 1e-270;

/// The unknowns at one state: the probabilities of fixation and extinction, then each times its conditional time.
pub(crate) type Unknowns<T> = [T; 4];

/// The probability of fixation times the means of T(T + 1)/2 and T(T + 1)(T + 2)/6, where T is the counted time of a
/// fixation. Each solves the equation of the time, with the one before it as the reward.
pub(crate) type Higher<T> = [T; 2];

/// The unknowns at every state, and the higher moments there or at none.
pub(crate) type States<T> = (Vec<Unknowns<T>>, Vec<Higher<T>>);

/// A state whose unknowns are wanted.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub index: usize,
    /// Whether fixation, and whether extinction, has a positive probability.
    pub possible: [bool; 2],
}

/// One mutant on each node in turn, and then the start if it is a set of nodes.
pub(super) struct Probes(pub Vec<Probe>);

impl Probes {
    pub fn new(process: &Process, mut index: impl FnMut(&[u32]) -> usize) -> Self {
        let graph = &*process.graph;
        let rooted = |node: &u32| graph.components().in_root(*node as usize);
        let nodes = 0..graph.n_nodes() as u32;
        let root_size = nodes.clone().filter(rooted).count();
        let mut probe = |mutants: &[u32]| {
            let in_root = mutants.iter().filter(|node| rooted(node)).count();
            Probe {
                index: index(mutants),
                possible: [in_root > 0, in_root < root_size && process.law.ratio.is_finite()],
            }
        };
        let mut probes: Vec<Probe> = nodes.map(|node| probe(&[node])).collect();
        if let Start::Nodes(nodes) = &process.start {
            probes.push(probe(nodes));
        }
        Self(probes)
    }
}

/// What a solver hands back.
pub(super) struct Solved {
    pub probed: Vec<Unknowns<Wide>>,
    /// Empty unless they were asked for.
    pub higher: Vec<Higher<Wide>>,
    pub worst_fixation_time: f64,
    pub worst_absorption_time: f64,
    pub error: f64,
}

/// Whether a probability computed in `f64` is too large to have been touched by underflow, in a chain whose longest
/// absorption time is `longest`. What underflows reaches a result multiplied by two such times.
pub(crate) fn is_clear_of_underflow(probability: f64, longest: f64) -> bool {
    probability > CLEAR_OF_UNDERFLOW * longest * longest
}

impl Solved {
    /// From the result of elimination.
    pub fn from_states<T: Number + Into<Wide>>((states, higher): States<T>, probes: &Probes) -> Result<Self> {
        room::require(probes.0.len() * size_of::<Unknowns<Wide>>())?;
        let mut fixation = 0.0f64;
        let mut absorption = 0.0f64;
        for &[fixed, _, fixing, dying] in &states {
            fixation = fixation.max(fixing.share_of(fixed).into().to_f64());
            let time = (fixing + dying).into().to_f64();
            absorption = absorption.max(if time.is_nan() { f64::INFINITY } else { time });
        }
        Ok(Self {
            probed: probes.0.iter().map(|probe| states[probe.index].map(T::into)).collect(),
            higher: probes.0.iter().filter_map(|probe| Some(higher.get(probe.index)?.map(T::into))).collect(),
            worst_fixation_time: fixation,
            worst_absorption_time: absorption,
            error: super::elimination::rounding(states.len()),
        })
    }

    /// Fixation is least likely from a single mutant, so the probes speak for the worst times too.
    pub fn is_clear_of_underflow(&self, probes: &Probes) -> bool {
        probes.0.iter().zip(&self.probed).all(|(probe, unknowns)| {
            let clear = |outcome: usize| is_clear_of_underflow(unknowns[outcome].to_f64(), self.worst_absorption_time);
            (0..2).all(|outcome| !probe.possible[outcome] || clear(outcome))
        })
    }
}

/// The answers for one start. Times are on the process's clock, and one that is conditioned on an impossible outcome is
/// NaN.
#[derive(Clone, Copy, Debug)]
pub struct Quantities {
    pub fixation_probability: f64,
    pub absorption_time: f64,
    pub fixation_time: f64,
    pub extinction_time: f64,
}

impl Quantities {
    pub(crate) fn new([fixed, extinct, fixing, dying]: Unknowns<Wide>) -> Self {
        // At r = ∞, mutants outside the root of a graph neither fix nor die out.
        let endless = fixed.is_zero() && extinct.is_zero();
        Self {
            fixation_probability: fixed.to_f64().min(1.0),
            absorption_time: if endless { f64::INFINITY } else { (fixing + dying).to_f64() },
            fixation_time: (fixing / fixed).to_f64(),
            extinction_time: (dying / extinct).to_f64(),
        }
    }

    pub fn to_array(self) -> [f64; 4] {
        [self.fixation_probability, self.absorption_time, self.fixation_time, self.extinction_time]
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// For the start of the process.
    pub start: Quantities,
    /// The natural logarithm of its fixation probability, which is right even where that underflows.
    pub log_fixation_probability: f64,
    /// For one mutant on each node.
    pub by_node: Vec<Quantities>,
    /// The longest times from any set of mutants.
    pub worst_fixation_time: f64,
    pub worst_absorption_time: f64,
    /// If they were asked for, the standard deviation and the skewness of the fixation time.
    pub spread: Option<[f64; 2]>,
    /// The relative error of every value but those two, which are differences.
    pub error: f64,
    pub method: Method,
}

impl Solution {
    pub(super) fn new(process: &Process, method: Method, solved: &Solved) -> Self {
        let n = process.graph.n_nodes();
        let (counted, unit) = Counted::of(process);
        let on_clock = |[fixed, extinct, fixing, dying]: Unknowns<Wide>| {
            Quantities::new([fixed, extinct, fixing * unit.into(), dying * unit.into()])
        };
        let by_node: Vec<Quantities> = solved.probed[..n].iter().copied().map(on_clock).collect();
        let is_endless = |node: &Quantities| node.absorption_time.is_infinite();
        let weights = process.start_weights();
        let unknowns = weights.as_ref().map_or_else(|| solved.probed[n], |weights| average(&solved.probed, weights));
        let mut start = on_clock(unknowns);
        let spread = (!solved.higher.is_empty()).then(|| {
            let higher = weights.as_ref().map_or_else(|| solved.higher[n], |weights| average(&solved.higher, weights));
            let [deviation, skewness] = spread(unknowns, higher, counted);
            [deviation * start.fixation_time, skewness]
        });
        if weights.iter().flatten().zip(&by_node).any(|(&weight, node)| weight > 0.0 && is_endless(node)) {
            start.absorption_time = f64::INFINITY;
        }
        Self {
            start,
            log_fixation_probability: unknowns[0].ln().min(0.0),
            spread,
            worst_fixation_time: unit * solved.worst_fixation_time,
            worst_absorption_time: if by_node.iter().any(is_endless) {
                f64::INFINITY
            } else {
                unit * solved.worst_absorption_time
            },
            by_node,
            error: solved.error,
            method,
        }
    }
}

/// The standard deviation of the fixation time over its mean, and its skewness.
fn spread([fixed, _, fixing, _]: Unknowns<Wide>, higher: Higher<Wide>, counted: Counted) -> [f64; 2] {
    let mean = fixing / fixed;
    // One count, in means. The time of T beats has the moments T(T + 1) and T(T + 1)(T + 2) itself.
    let one = match counted {
        Counted::Steps | Counted::Flips => 1.0 / mean.to_f64(),
        Counted::Beats(_) => 0.0,
    };
    let second = 2.0 * (higher[0] / fixing / mean).to_f64() - one;
    let third = 6.0 * (higher[1] / fixing / mean / mean).to_f64() - 3.0 * one * second - 2.0 * one * one;
    match second - 1.0 {
        variance if variance < LEAST_VARIANCE => [0.0, f64::NAN],
        variance => [variance.sqrt(), (third - 3.0 * second + 2.0) / variance.powf(1.5)],
    }
}

/// The unknowns are expectations, so those of a random start are the weighted mean of those of its nodes.
pub(crate) fn average<const K: usize>(nodes: &[[Wide; K]], weights: &[f64]) -> [Wide; K] {
    let total = Wide::from(weights.iter().sum::<f64>());
    let sum = |which: usize| {
        nodes.iter().zip(weights).fold(Wide::ZERO, |sum, (node, &weight)| sum + node[which] * Wide::from(weight))
    };
    std::array::from_fn(|which| sum(which) / total)
}
