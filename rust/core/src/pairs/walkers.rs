//! Two random walkers that begin on one node, and the steps until they meet again. One of them moves at each step.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use rand::Rng;

use crate::model::law::End;
use crate::random::alias::{Rows, Span};
use crate::random::streams::{Stream, split};
use crate::random::tasks::each;
use crate::{Control, Error, Graph, Process, Result};

/// The pairs that walk side by side, so that their waits for memory overlap.
const ABREAST: usize = 8;
/// The steps of each of them between two checkpoints.
const SLICE: u64 = 1 << 12;

pub struct Walkers {
    graph: Arc<Graph>,
    /// For a weighted graph, each node's distribution over its neighbours.
    rows: Vec<Span>,
    neighbours: Rows,
    starts: Rows,
}

/// Where a pair began, and its steps. One more than the limit means that it had not met by then.
pub type Walk = (u32, u64);

impl Walkers {
    /// Pairs begin on each node in proportion to its weight in `starts`.
    pub fn new(process: &Process, starts: Vec<f64>, control: &Control) -> Result<Self> {
        let graph = process.graph.clone();
        if starts.len() != graph.n_nodes() || !End::Parent.lonely(&graph).is_empty() {
            return Err(Error::Argument(
                "random walks need a starting weight and an outgoing edge at every node".into(),
            ));
        }
        graph.require_room(if graph.is_weighted() { 32 } else { 0 }, 64)?;
        let mut neighbours = Rows::default();
        let mut rows = Vec::new();
        if graph.is_weighted() {
            let shares = End::Parent.shares(&graph);
            let row = |node| neighbours.push(graph.edge_range(node).map(|edge| (graph.targets()[edge], shares[edge])));
            rows = control.tabulate(graph.n_nodes(), row)?;
        }
        Ok(Self { graph, rows, neighbours, starts: Rows::single(starts) })
    }

    /// The blocks of a seed that have these numbers, each with the given number of `walks` of at most `limit` steps.
    pub fn run(
        &self,
        seed: u64,
        blocks: Range<u64>,
        walks: usize,
        limit: u64,
        control: &Control,
    ) -> Result<Vec<Vec<Walk>>> {
        each(seed, blocks, control, |_, mut stream, meter| {
            let mut made = Vec::with_capacity(walks);
            let mut pairs = Vec::<Pair>::new();
            let mut begun = 0;
            while made.len() < walks {
                for _ in 0..SLICE {
                    while pairs.len() < ABREAST && begun < walks {
                        let start = self.starts.sample_only_row(stream.next_u64()) as u32;
                        pairs.push(Pair { start, nodes: [start; 2], steps: 0 });
                        begun += 1;
                    }
                    pairs.iter_mut().for_each(|pair| self.step(pair, &mut stream));
                    pairs.retain(|pair| {
                        let has_met = pair.nodes[0] == pair.nodes[1];
                        let ends = has_met || pair.steps >= limit;
                        made.extend(ends.then_some((pair.start, pair.steps + u64::from(!has_met))));
                        !ends
                    });
                }
                meter.reach(made.len() as f64 / walks as f64)?;
            }
            meter.control().spend(made.iter().map(|walk| walk.1).sum())?;
            Ok(made)
        })
    }

    #[inline(always)]
    fn step(&self, pair: &mut Pair, stream: &mut Stream) {
        let (mover, draw) = split(stream.next_u64(), 2);
        let [one, other] = pair.nodes;
        let (from, staying) = select_unpredictable(mover == 0, (one as usize, other), (other as usize, one));
        let to = match self.rows.get(from) {
            Some(&row) => self.neighbours.sample(row, draw) as u32,
            None => self.graph.neighbours(from)[split(draw, self.graph.neighbours(from).len()).0],
        };
        pair.nodes = [to, staying];
        pair.steps += 1;
    }
}

struct Pair {
    start: u32,
    nodes: [u32; 2],
    steps: u64,
}
