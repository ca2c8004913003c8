//! The further parents of a vacancy, in 256 lanes.
//!
//! Where parents compete, a vacancy has one parent and a geometric number of further ones. Each of those takes it, from
//! whoever had it before, if it is of the type that pushes harder along its edge.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::alias::{Rows, Span};
use super::patterns::{LANES, Patterns};
use super::streams::{Stream, threshold};
use super::thinning::{boosted, lanes_of};
use crate::numeric::simd::Words;
use crate::{Control, Error, Graph, Process, Result};

/// The work of drawing one more parent, and of trying one edge by its chance, in arrows.
const FURTHER_PARENT: u64 = 4;
const TRIED_EDGE: u64 = 8;
/// With more further parents than this on average, one vacancy would hold up the work.
const MOST_DRAWN: f64 = 1e5;
/// With more further parents than this for each edge into a node, trying each edge once is cheaper than drawing them.
pub(crate) const MOST_DRAWN_PER_EDGE: f64 = 2.0;

#[derive(Clone)]
pub(crate) struct Rivals {
    /// The weight of an edge times `further` is its mean number of further parents in a lane.
    incoming: Graph,
    /// For each edge, its lanes, and whether the weak type pushes harder along it.
    lanes: Vec<(u16, bool)>,
    /// For each node, a distribution over the edges into it.
    edges: Rows,
    nodes: Vec<Vacancy>,
    further: f64,
}

#[derive(Clone, Copy)]
struct Vacancy {
    /// A draw below this asks for one more parent. It is all ones where trying each edge is cheaper.
    more: u64,
    row: Span,
}

impl Rivals {
    /// `first` is the process's graph of incoming arrows.
    pub(super) fn new(process: &Process, first: Graph, control: &Control) -> Result<Self> {
        let (lanes, incoming, further) = if process.varies() {
            let incoming = process.further_parents();
            let both = (0..first.n_edges()).map(|edge| first.weight(edge) + incoming.weight(edge));
            (lanes_of(&first.reweighted(both.collect())), incoming, 1.0)
        } else {
            (lanes_of(&first), first, (1.0 / process.law.weakness() - 1.0).min(f64::MAX))
        };
        let strengths = incoming.edges().map(|(child, parent)| process.by_strength(process.strengths((parent, child))));
        let lanes: Vec<_> = widened(&incoming, &lanes).zip(strengths.map(|[weak, strong]| weak > strong)).collect();
        let mut edges = Rows::with_capacity(incoming.n_edges());
        let mut most_drawn = 0.0f64;
        let nodes = control.tabulate(incoming.n_nodes(), |node| {
            let range = incoming.edge_range(node);
            let rates = range.clone().map(|edge| (edge as u32, boosted(incoming.weight(edge), lanes[edge].0)));
            let mean = further * rates.clone().map(|edge| edge.1).sum::<f64>();
            // Edges are tried in a fixed order, which is fair only if all favour the same type.
            let favour = |reversed| range.clone().any(|edge| lanes[edge].1 == reversed && incoming.weight(edge) > 0.0);
            match range.len() {
                ..2 => Vacancy { more: 0, row: Span::default() },
                degree if mean > MOST_DRAWN_PER_EDGE * degree as f64 && !(favour(true) && favour(false)) => {
                    Vacancy { more: u64::MAX, row: Span::default() }
                }
                _ => {
                    most_drawn = most_drawn.max(mean);
                    Vacancy { more: threshold(mean / (1.0 + mean)), row: edges.push(rates) }
                }
            }
        })?;
        if most_drawn > MOST_DRAWN.max(MOST_DRAWN_PER_EDGE * incoming.n_nodes() as f64) {
            return Err(Error::Convergence(
                r#"these fitnesses span too wide a range for sliced runs under this rule; use `method="runs"`"#.into(),
            ));
        }
        Ok(Self { incoming, lanes, edges, nodes, further })
    }

    /// No second draw above this gives a vacancy of the node further parents.
    pub(super) fn more(&self, node: usize) -> u64 {
        self.nodes[node].more
    }

    /// Calls `visit(parent, lanes, the weak type pushes harder)` for the further parents of the arrow that a pair of
    /// draws stands for. An arrow from a node to itself is drawn only when it has some. Returns the work.
    #[inline(always)]
    pub fn each<W: Words>(
        &self,
        (parent, child, [_, second]): (usize, usize, [u64; 2]),
        patterns: &Patterns,
        stream: &mut Stream,
        mut visit: impl FnMut(usize, W, bool),
    ) -> u64 {
        let (Vacancy { more, row }, parents) = (self.nodes[child], self.incoming.targets());
        if more == u64::MAX {
            // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
            let length: f64 = Exp1.sample(stream);
            for edge in self.incoming.edge_range(child) {
                let chance = patterns.chance(-(-length * self.further * self.incoming.weight(edge)).exp_m1());
                visit(parents[edge] as usize, chance.subset(stream.next_u64()), self.lanes[edge].1);
            }
            return TRIED_EDGE * self.incoming.edge_range(child).len() as u64;
        }
        let mut draw = if parent == child { 0 } else { second };
        let mut work = 0;
        while draw < more {
            let edge = self.edges.sample(row, stream.next_u64());
            draw = stream.next_u64();
            let (lanes, reversed) = self.lanes[edge];
            visit(parents[edge] as usize, patterns.subset(lanes.into(), draw as u8), reversed);
            work += FURTHER_PARENT;
        }
        work
    }
}

/// A further parent counts only in the lanes of its vacancy, which are thinned already. So the heaviest edges into a
/// node take all lanes, and the others keep their proportion to those.
fn widened(incoming: &Graph, lanes: &[u8]) -> impl Iterator<Item = u16> {
    (0..incoming.n_nodes()).flat_map(|node| {
        let own = &lanes[incoming.edge_range(node)];
        let most = own.iter().copied().max().map_or(1, u16::from);
        own.iter().map(move |&count| LANES as u16 / most * u16::from(count))
    })
}
