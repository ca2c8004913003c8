//! One stream of arrows for 256 lanes, each of which takes its own thinned copy.
//!
//! Lanes that all wait for one light edge, or for one cold node, would all move together. So such an arrow goes to fewer
//! lanes, and is drawn as much more often.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::alias::{Rows, Span};
use super::patterns::{Chance, LANES, Patterns};
use super::streams::{Stream, next_of_four, split, threshold};
use crate::numeric::room;
use crate::numeric::simd::Words;
use crate::{Contest, Control, Graph, Process, Result};

/// The arrows whose draws are made together.
pub(crate) const GROUP: usize = 256;
/// The work of drawing one more rival parent, and of trying one edge by its chance, in arrows.
const FURTHER_PARENT: u64 = 4;
const TRIED_EDGE: u64 = 8;
/// The memory that building the tables takes, for each node and edge.
const TABLE_BYTES: usize = 112;

#[derive(Clone, Copy)]
struct Arrow {
    parent: u32,
    child: u32,
    /// How many of the 256 lanes take it, on average.
    lanes: u8,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Column {
    threshold: u64,
    arrows: [Arrow; 2],
}

#[derive(Clone)]
pub(crate) struct Arrows {
    columns: Vec<Column>,
    patterns: Box<Patterns>,
    /// The chance that the weak type may use an arrow.
    neutral: f64,
    pub rivals: Option<Rivals>,
    pub in_a_sweep: f64,
}

impl Arrows {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let (graph, law) = (&*process.graph, process.law);
        room::require(TABLE_BYTES * (graph.n_nodes() + graph.n_edges()))?;
        let (incoming, weakness) = (process.incoming(), law.weakness());
        let lanes = lanes_of(&incoming);
        let edges = incoming.edges().enumerate().map(|(edge, ends)| (ends, incoming.weight(edge), lanes[edge]));
        let lonely = law.first.lonely(graph).into_iter().map(|node| ((node, node), 1.0, 128));
        let arrow = |((child, parent), rate, lanes)| {
            (Arrow { parent: parent as u32, child: child as u32, lanes }, boosted(rate, lanes))
        };
        let (arrows, rates): (Vec<Arrow>, Vec<f64>) = edges.chain(lonely).map(arrow).unzip();
        control.checkpoint()?;
        let in_a_sweep = rates.iter().sum();
        let table = Rows::single(rates).columns;
        let columns = control.tabulate(table.len(), |index| Column {
            threshold: table[index].threshold,
            arrows: table[index].outcomes.map(|arrow| arrows[arrow as usize]),
        })?;
        let rivals = match law.contest {
            Contest::Add => None,
            Contest::Compete => Some(Rivals::new(incoming, lanes, weakness, control)?),
        };
        Ok(Self { columns, patterns: Box::new(Patterns::get().clone()), neutral: weakness, rivals, in_a_sweep })
    }

    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        Reader { columns: &self.columns, patterns: &self.patterns, neutral: self.patterns.chance(self.neutral) }
    }
}

/// The table in a form that a loop keeps in registers.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    columns: &'a [Column],
    pub patterns: &'a Patterns,
    neutral: Chance<'a>,
}

impl Reader<'_> {
    /// The parent, the child and the lanes of the arrow that a pair of draws stands for.
    #[inline(always)]
    pub fn arrow<W: Words>(self, [first, second]: [u64; 2]) -> (usize, usize, W) {
        let (index, rest) = split(first, self.columns.len());
        let arrow = &self.columns[index].arrows[usize::from(rest >= self.columns[index].threshold)];
        (arrow.parent as usize, arrow.child as usize, self.patterns.subset(arrow.lanes as usize, second as u8))
    }

    /// Where pushes add, the lanes in which the weak type may use that arrow too.
    #[inline(always)]
    pub fn neutral<W: Words>(self, [_, second]: [u64; 2]) -> W {
        self.neutral.subset(second)
    }
}

/// Pairs of draws, a group at a time.
#[repr(align(32))]
pub(crate) struct Draws<W> {
    streams: [W; 4],
    group: [[u64; 4]; GROUP / 2],
}

/// The state of the four streams behind [`Draws`], in a form that any thread can go on from.
pub(crate) type Seeds = [[u64; 4]; 4];

pub(crate) fn seeds(stream: &mut Stream) -> Seeds {
    std::array::from_fn(|_| std::array::from_fn(|_| stream.next_u64()))
}

impl<W: Words> Draws<W> {
    #[inline(always)]
    pub fn new([a, b, c, d]: Seeds) -> Self {
        Self { streams: [W::load(a), W::load(b), W::load(c), W::load(d)], group: [[0; 4]; GROUP / 2] }
    }

    #[inline(always)]
    pub fn seeds(&self) -> Seeds {
        let [a, b, c, d] = self.streams;
        [a.to_array(), b.to_array(), c.to_array(), d.to_array()]
    }

    #[inline(always)]
    pub fn next(&mut self) -> &[[u64; 2]] {
        let mut streams = self.streams;
        for four in &mut self.group {
            *four = next_of_four(&mut streams).to_array();
        }
        self.streams = streams;
        self.group.as_flattened().as_chunks().0
    }
}

/// For each edge: half of the lanes; half as many again for each halving of its rate below half the mean, and a quarter
/// for each halving of its child's temperature below that of most nodes; and at least one.
fn lanes_of(incoming: &Graph) -> Vec<u8> {
    let (n, heat) = (incoming.n_nodes(), |node: usize| {
        incoming
            .edge_range(node)
            .filter(|&edge| incoming.targets()[edge] as usize != node)
            .map(|edge| incoming.weight(edge))
            .sum::<f64>()
    });
    let temperatures: Vec<f64> = (0..n).map(heat).collect();
    let cold = 0.75 * *temperatures.clone().select_nth_unstable_by(n / 4, f64::total_cmp).1;
    let mean = n as f64 / incoming.n_edges() as f64;
    let lanes = |(edge, (child, parent)): (usize, (usize, usize))| {
        let coldness = if child == parent { 0.0 } else { (cold / temperatures[child]).powi(2) };
        128 >> ((mean / 2.0 / incoming.weight(edge)).max(coldness) as u64).max(1).ilog2().min(7)
    };
    incoming.edges().enumerate().map(lanes).collect()
}

fn boosted(rate: f64, lanes: u8) -> f64 {
    rate * LANES as f64 / f64::from(lanes)
}

/// Where parents compete, a vacancy has one parent and a geometric number of further ones, and goes to the strong type if
/// any of them is strong.
#[derive(Clone)]
pub(crate) struct Rivals {
    incoming: Graph,
    lanes: Vec<u8>,
    /// For each node, a distribution over the edges into it.
    edges: Rows,
    nodes: Vec<Vacancy>,
    /// The mean number of further parents in a lane.
    further: f64,
}

#[derive(Clone, Copy)]
struct Vacancy {
    /// A draw below this asks for one more parent. It is all ones where trying each edge is cheaper.
    more: u64,
    row: Span,
}

impl Rivals {
    fn new(incoming: Graph, lanes: Vec<u8>, weakness: f64, control: &Control) -> Result<Self> {
        let (further, mut edges) = ((1.0 / weakness - 1.0).min(f64::MAX), Rows::with_capacity(incoming.n_edges()));
        let nodes = control.tabulate(incoming.n_nodes(), |node| {
            let range = incoming.edge_range(node);
            let rates = range.clone().map(|edge| (edge as u32, boosted(incoming.weight(edge), lanes[edge])));
            let mean = further * rates.clone().map(|edge| edge.1).sum::<f64>();
            match range.len() {
                ..2 => Vacancy { more: 0, row: Span::default() },
                degree if mean > 2.0 * degree as f64 => Vacancy { more: u64::MAX, row: Span::default() },
                _ => Vacancy { more: threshold(mean / (1.0 + mean)), row: edges.push(rates) },
            }
        })?;
        Ok(Self { incoming, lanes, edges, nodes, further })
    }

    /// Calls `visit(parent, lanes)` for the further parents of the arrow that a pair of draws stands for. Returns the
    /// work.
    #[inline(always)]
    pub fn each<W: Words>(
        &self,
        (child, [_, second]): (usize, [u64; 2]),
        patterns: &Patterns,
        stream: &mut Stream,
        mut visit: impl FnMut(usize, W),
    ) -> u64 {
        let (Vacancy { more, row }, parents) = (self.nodes[child], self.incoming.targets());
        if more == u64::MAX {
            // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
            let length: f64 = Exp1.sample(stream);
            for edge in self.incoming.edge_range(child) {
                let chance = patterns.chance(-(-length * self.further * self.incoming.weight(edge)).exp_m1());
                visit(parents[edge] as usize, chance.subset(stream.next_u64()));
            }
            return TRIED_EDGE * self.incoming.edge_range(child).len() as u64;
        }
        let (mut draw, mut work) = (second, 0);
        while draw < more {
            let edge = self.edges.sample(row, stream.next_u64());
            draw = stream.next_u64();
            visit(parents[edge] as usize, patterns.subset(self.lanes[edge].into(), draw as u8));
            work += FURTHER_PARENT;
        }
        work
    }
}
