//! The process run backward in time, for r > 1: a set of lineages that branch, move and merge.
//!
//! The fixation probability of a set of mutants is the share of time in which some lineage is in it. A *chain* is two
//! such sets under the same arrows. The upper begins on every node of the root and the lower on few, so at every time
//! they bracket the answer in expectation.

mod events;
mod lineages;
mod rates;

use rand::Rng;

use self::lineages::{BOTH, Lineages, UPPER};
use self::rates::Rates;
use crate::numeric::room;
use crate::sampling::alias::Rows;
use crate::sampling::streams::{Stream, Streams, poisson, unit};
use crate::sampling::tasks::{Meter, each};
use crate::{Control, Error, Process, Result, Rule, Start};

/// The lower set begins with this share of the lineages that the product bound allows. A part of the graph that is
/// empty one time in a million then begins empty in four chains out of ten, which shows how slowly it fills.
const THINNING: f64 = 1.0 / 16.0;

/// The memory of a stretch for each node, and that of the tables for each node and edge.
const STRETCH_BYTES: usize = 64;
const TABLE_BYTES: usize = 56;

/// The tables for running chains of one process.
pub struct Ancestry {
    process: Process,
    rates: Rates,
    /// Where the first lineages of the lower set fall, and the mean of their Poisson number.
    lower: Rows,
    lower_mean: f64,
    start_weights: Option<Vec<f64>>,
}

/// What one chain did in a stretch of time.
pub struct Stretch {
    /// The state at the end, from which the chain can go on.
    pub marks: Vec<u8>,
    /// For each node and then for the start, the share of the time that the upper and the lower set were there.
    pub shares: Vec<[f64; 2]>,
    pub draws: u64,
}

impl Ancestry {
    /// `log_neutral` holds the logarithms of the neutral fixation probabilities.
    pub fn new(process: Process, log_neutral: &[f64], control: &Control) -> Result<Self> {
        let r = process.fitness.r();
        if !(r > 1.0 && r.is_finite()) || log_neutral.len() != process.graph.n_nodes() {
            return Err(Error::Argument("the ancestral method needs a finite r above 1, and a value a node".into()));
        }
        room::require(TABLE_BYTES * (2 * log_neutral.len() + process.graph.n_edges()))?;
        let top = log_neutral.iter().copied().fold(f64::MIN, f64::max);
        let relative = log_neutral.iter().map(|log| (log - top).exp());
        let (weights, lower_mean): (Vec<f64>, _) = match process.rule {
            Rule::BirthDeath => (relative.map(|x| ((r - 1.0) * x).ln_1p()).collect(), THINNING),
            Rule::DeathBirth => (relative.collect(), 0.0),
        };
        let lower_mean = lower_mean * weights.iter().sum::<f64>();
        let (rates, start_weights) = (Rates::new(&process, control)?, process.start_weights());
        Ok(Self { process, rates, lower: Rows::single(weights), lower_mean, start_weights })
    }

    /// Runs chains for `sweeps`, each from its marks, or from the beginning if they are empty. Chain i of those given
    /// has the stream `first + i` of `seed`.
    pub fn advance(
        &self,
        seed: u64,
        first: u64,
        chains: &[&[u8]],
        sweeps: f64,
        control: &Control,
    ) -> Result<Vec<Stretch>> {
        if chains.iter().any(|marks| !marks.is_empty() && marks.len() != self.process.graph.n_nodes()) {
            return Err(Error::Argument("a chain needs one mark a node".into()));
        }
        let streams = Streams::new(seed);
        each(chains.len(), control, |chain, meter| {
            let mut stream = streams.stream(first + chain as u64);
            match chains[chain] {
                [] => self.stretch(&self.first_marks(&mut stream), sweeps, stream, meter),
                marks => self.stretch(marks, sweeps, stream, meter),
            }
        })
    }

    fn first_marks(&self, stream: &mut Stream) -> Vec<u8> {
        let (graph, mean) = (&self.process.graph, self.lower_mean);
        let mut marks: Vec<u8> =
            (0..graph.n_nodes()).map(|v| UPPER * u8::from(graph.components().in_root(v))).collect();
        // The first point of a Poisson process that has one, and then the others.
        let first = -(unit(stream.next_u64()) * (-mean).exp_m1()).ln_1p();
        for _ in 0..=poisson(mean - first, stream) as u64 {
            marks[self.lower.sample_only_row(stream.next_u64())] = BOTH;
        }
        marks
    }

    fn stretch(&self, marks: &[u8], sweeps: f64, stream: Stream, meter: &mut Meter) -> Result<Stretch> {
        let watched = if let Start::Nodes(nodes) = &self.process.start { &nodes[..] } else { &[] };
        room::require(STRETCH_BYTES * marks.len())?;
        let mut lineages = Lineages::new(&self.rates, marks, watched);
        let draws = events::run(&self.process, &self.rates, &mut lineages, sweeps, stream, meter)?;
        let (marks, mut shares) = lineages.end();
        if let Some(weights) = &self.start_weights {
            let mean =
                |side: usize| weights.iter().zip(&shares).map(|(weight, share)| weight * share[side]).sum::<f64>();
            let total: f64 = weights.iter().sum();
            shares[weights.len()] = [mean(0) / total, mean(1) / total];
        }
        Ok(Stretch { marks, shares, draws })
    }
}
