//! The process run backward in time: a set of lineages that branch, move and merge.
//!
//! The fixation probability of a set of mutants is the share of time in which some lineage is in it. A *chain* is two
//! such sets under the same arrows. The upper begins on every node of the root and the lower on few, so at every time
//! they bracket the answer in expectation.
//!
//! For r < 1 the chains are those of the residents, whose advantage is 1/r, and so are the shares: the mutants fix just
//! when no lineage is outside them.

mod bundle;
pub(crate) mod events;
mod following;
pub mod horizon;
pub(crate) mod lineages;
pub(crate) mod rates;
pub(crate) mod slots;

use rand::Rng;

use self::bundle::{Bundle, CHAINS, Cell};
use self::events::Events;
use self::lineages::{BOTH, Lineages, UPPER};
use self::rates::Rates;
use crate::numeric::room;
use crate::random::alias::Rows;
use crate::random::arrows::Arrows;
use crate::random::patterns::Bits;
use crate::random::streams::{Stream, Streams, poisson, unit};
use crate::random::turns::in_turns;
use crate::{Contest, Control, Error, Order, Process, Result};

/// The lower set of a single chain begins with this share of the lineages that the product bound allows. A part of the
/// graph that is empty one time in a million then begins empty in four chains out of ten, which shows how slowly it
/// fills. Bundles are used only after single chains have measured that, so their lower sets begin with the whole
/// number and fill sooner.
const THINNING: f64 = 1.0 / 16.0;

/// The memory of a segment, for each node.
const SEGMENT_BYTES: usize = 100;
/// The memory that building the tables takes, for each node and edge.
const TABLE_BYTES: usize = 56;
/// About the size of the finished tables for each node and edge, which decides whether each thread gets a copy.
const RATES_BYTES: usize = 16;
const ARROWS_BYTES: usize = 32;

enum Tables {
    Single(Rates),
    Bundled(Arrows),
}

/// The tables for running chains of one process.
pub struct Ancestry {
    process: Process,
    tables: Tables,
    /// The nodes whose share is the start's: none for a random start, and all for the residents of one.
    watched: Vec<u32>,
    /// Where the first lineages of the lower set fall, and the mean of their Poisson number.
    lower: Rows,
    lower_mean: f64,
    start_weights: Option<Vec<f64>>,
}

/// What one chain, or one bundle of them, did in a segment of time.
pub struct Segment {
    /// The state at the end, from which the chain can go on.
    pub state: Vec<u8>,
    /// For each node and then for the start, the share of the time that the upper and the lower set were there.
    pub shares: Vec<[f64; 2]>,
    pub draws: u64,
}

impl Ancestry {
    /// `log_neutral` holds the logarithms of the fixation probabilities if both types pushed as the weak one does. If
    /// `bundled`, what is called a chain below is 128 correlated ones.
    pub fn new(process: Process, log_neutral: &[f64], bundled: bool, control: &Control) -> Result<Self> {
        let mirrored = !process.law.order.mutants_are_strong();
        let r = process.law.advantage();
        if !r.is_finite()
            || process.law.order == Order::Neither
            || (mirrored && bundled)
            || log_neutral.len() != process.graph.n_nodes()
        {
            return Err(Error::Argument(
                "the ancestral method needs a finite r, one type that is at least as fit as the other on every node, \
                 and a neutral probability for each node"
                    .into(),
            ));
        }
        room::require(
            TABLE_BYTES * (2 * log_neutral.len() + process.graph.n_edges() * (1 + usize::from(process.varies()))),
        )?;
        let top = log_neutral.iter().copied().fold(f64::MIN, f64::max);
        let relative = log_neutral.iter().map(|log| (log - top).exp());
        let (weights, lower_mean): (Vec<f64>, _) = match process.law.contest {
            // The product bound needs one ratio on all edges.
            Contest::Add if !process.varies() => {
                (relative.map(|x| ((r - 1.0) * x).ln_1p()).collect(), if bundled { 1.0 } else { THINNING })
            }
            Contest::Add | Contest::Compete => (relative.collect(), 0.0),
        };
        // For r < 1 the mutants fix only while few lineages are left. So the lower set begins as a single lineage, and
        // shows how long that state lasts.
        let lower_mean = if mirrored { 0.0 } else { lower_mean * weights.iter().sum::<f64>() };
        let mutants = process.start.given_nodes();
        let watched =
            (0..weights.len() as u32).filter(|node| mutants.binary_search(node).is_ok() != mirrored).collect();
        let tables = if bundled {
            Tables::Bundled(Arrows::new(&process, control)?)
        } else {
            Tables::Single(Rates::new(&process, control)?)
        };
        Ok(Self {
            tables,
            watched,
            lower: Rows::single(weights),
            lower_mean,
            start_weights: process.start_weights(),
            process,
        })
    }

    /// Runs chains for `generations`, each from its state, or from the beginning if that is empty. Chain i of those
    /// given has the stream `first + i` of `seed`.
    pub fn advance(
        &self,
        seed: u64,
        first: u64,
        chains: &[&[u8]],
        generations: f64,
        control: &Control,
    ) -> Result<Vec<Segment>> {
        let width = if let Tables::Bundled(_) = self.tables { size_of::<Cell>() } else { 1 };
        if chains.iter().any(|state| !state.is_empty() && state.len() != width * self.process.graph.n_nodes()) {
            return Err(Error::Argument("the state of a chain does not fit the graph".into()));
        }
        let streams = Streams::new(seed);
        let n = self.process.graph.n_nodes();
        let watched = &self.watched[..];
        let stream = |chain: usize| streams.stream(first + chain as u64);
        let entries = 2 * n + self.process.graph.n_edges();
        let groups = match &self.tables {
            Tables::Single(rates) => {
                let size = (chains.len() / control.n_threads()).clamp(1, events::ABREAST);
                in_turns(chains.len().div_ceil(size), (rates, RATES_BYTES * entries), control, |group| {
                    room::require(SEGMENT_BYTES * n * size)?;
                    let states = (group * size..chains.len()).take(size).map(|chain| {
                        let mut stream = stream(chain);
                        match chains[chain] {
                            [] => (Lineages::new(rates, &self.first_marks(&mut stream), watched), stream),
                            state => (Lineages::new(rates, state, watched), stream),
                        }
                    });
                    Ok(Events::new(&self.process, rates, states, generations))
                })
            }
            Tables::Bundled(arrows) => in_turns(chains.len(), (arrows, ARROWS_BYTES * entries), control, |chain| {
                room::require((SEGMENT_BYTES + size_of::<Cell>()) * n)?;
                let state = chains[chain];
                let mut stream = stream(chain);
                let cells = if state.is_empty() { self.first_cells(&mut stream) } else { bundle::cells_of(state) };
                Ok(Bundle::new(arrows, cells, watched, generations, stream))
            }),
        }?;
        control.spend(groups.iter().flatten().map(|segment| segment.draws).sum())?;
        Ok(groups.into_iter().flatten().map(|segment| self.with_random_start(segment)).collect())
    }

    fn with_random_start(&self, mut segment: Segment) -> Segment {
        if let Some(weights) = &self.start_weights {
            let shares = weights.iter().zip(&segment.shares);
            let sums = shares.fold([0.0; 3], |sums, (weight, share)| {
                [sums[0] + weight * share[0], sums[1] + weight * share[1], sums[2] + weight]
            });
            segment.shares[weights.len()] = [sums[0] / sums[2], sums[1] / sums[2]];
        }
        segment
    }

    fn in_root(&self) -> impl Iterator<Item = bool> {
        let graph = &self.process.graph;
        (0..graph.n_nodes()).map(|node| graph.components().in_root(node))
    }

    /// Draws the first nodes of a lower set: the first point of a Poisson process that has one, and then the others.
    fn scatter(&self, stream: &mut Stream, mut place: impl FnMut(usize)) {
        let first = -(unit(stream.next_u64()) * (-self.lower_mean).exp_m1()).ln_1p();
        for _ in 0..=poisson(self.lower_mean - first, stream) as u64 {
            place(self.lower.sample_only_row(stream.next_u64()));
        }
    }

    fn first_marks(&self, stream: &mut Stream) -> Vec<u8> {
        let mut state: Vec<u8> = self.in_root().map(|inside| UPPER * u8::from(inside)).collect();
        self.scatter(stream, |node| state[node] = BOTH);
        state
    }

    fn first_cells(&self, stream: &mut Stream) -> Vec<Cell> {
        let cell = |inside: bool| [Bits([u64::MAX, u64::MAX, 0, 0].map(|word| word * u64::from(inside)))];
        let mut cells: Vec<Cell> = self.in_root().map(cell).collect();
        for lane in CHAINS..2 * CHAINS {
            self.scatter(stream, |node| {
                if !cells[node][0].has(lane) {
                    cells[node][0].toggle(lane);
                }
            });
        }
        cells
    }
}

#[cfg(test)]
mod tests;
