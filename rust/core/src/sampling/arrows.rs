//! One stream of arrows for 256 lanes, each of which takes its own thinned copy.
//!
//! Lanes that all wait for one light edge, or for one cold node, would all move together. So such an arrow goes to
//! fewer lanes, and is drawn as much more often.

use rand::Rng;

use super::alias::Rows;
use super::patterns::{Chance, LANES, Patterns};
use super::rivals::Rivals;
use super::streams::{Stream, next_of_four, split, threshold};
use crate::model::law::End;
use crate::numeric::room;
use crate::numeric::simd::Words;
use crate::{Contest, Control, Graph, Process, Result};

/// The arrows whose draws are made together.
pub(crate) const GROUP: usize = 256;
/// The memory that building the tables takes, for each node and edge.
const TABLE_BYTES: usize = 112;

#[derive(Clone, Copy, Default)]
pub(crate) struct Arrow {
    parent: u32,
    pub child: u32,
    /// How many of the 256 lanes take it, on average.
    lanes: u8,
    /// Whether the weak type pushes harder along it, as it may where neither type is ahead.
    reversed: bool,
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
    /// Where pushes add, the chance that either type may use an arrow. If that varies, each column has its two.
    neutral: f64,
    neutrals: Vec<[u64; 2]>,
    pub rivals: Option<Rivals>,
    pub in_a_generation: f64,
}

impl Arrows {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let (graph, law) = (&*process.graph, process.law);
        process.require_one_rule("a stream of arrows")?;
        room::require(TABLE_BYTES * (graph.n_nodes() + graph.n_edges()) * (1 + usize::from(process.varies())))?;
        let incoming = process.incoming();
        let lanes = lanes_of(&incoming);
        let edges = incoming.edges().enumerate().map(|(edge, (child, parent))| {
            ((parent, child), incoming.weight(edge), lanes[edge], process.strengths((parent, child)))
        });
        // The idle steps of a node with no edge to use are arrows to itself, which its faster type is favoured on.
        let lonely = law.first.lonely(graph).into_iter().map(|node| {
            let paces @ [resident, mutant] = process.paces(node);
            ((node, node), resident.max(mutant), 128, if law.first == End::Child { [mutant, resident] } else { paces })
        });
        let (mut arrows, mut rates, mut chances) = (Vec::new(), Vec::new(), Vec::new());
        for ((parent, child), rate, lanes, strengths) in edges.chain(lonely) {
            let [weak, strong] = process.by_strength(strengths);
            arrows.push(Arrow { parent: parent as u32, child: child as u32, lanes, reversed: weak > strong });
            rates.push(boosted(rate, lanes));
            if process.varies() && law.contest == Contest::Add {
                chances.push(threshold(weak.min(strong) / weak.max(strong)));
            }
        }
        control.checkpoint()?;
        let in_a_generation = rates.iter().sum();
        let table = Rows::single(rates).columns;
        let columns = control.tabulate(table.len(), |index| Column {
            threshold: table[index].threshold,
            arrows: table[index].outcomes.map(|arrow| arrows[arrow as usize]),
        })?;
        let varied = table.iter().take(chances.len());
        let neutrals = varied.map(|column| column.outcomes.map(|arrow| chances[arrow as usize])).collect();
        let rivals = match law.contest {
            Contest::Add => None,
            Contest::Compete => Some(Rivals::new(process, incoming, control)?),
        };
        let patterns = Box::new(Patterns::get().clone());
        Ok(Self { columns, patterns, neutral: law.weakness(), neutrals, rivals, in_a_generation })
    }

    /// Whether arrows differ in their chance to be neutral.
    pub fn vary(&self) -> bool {
        !self.neutrals.is_empty()
    }

    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        let neutral = self.patterns.chance(self.neutral);
        Reader { columns: &self.columns, patterns: &self.patterns, neutral, neutrals: &self.neutrals }
    }
}

/// The table in a form that a loop keeps in registers.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    columns: &'a [Column],
    pub patterns: &'a Patterns,
    neutral: Chance<'a>,
    neutrals: &'a [[u64; 2]],
}

impl Reader<'_> {
    /// Finds the arrow that each pair of draws stands for.
    ///
    /// All are found before any is applied, so that their waits for memory overlap. Otherwise a processor may hold
    /// each arrow back until it knows which nodes the ones before it write to, which can take twice as long.
    #[inline(always)]
    pub fn look_up(self, draws: &[[u64; 2]], arrows: &mut [Arrow; GROUP]) {
        for (&[first, _], arrow) in draws.iter().zip(arrows) {
            let (index, rest) = split(first, self.columns.len());
            *arrow = self.columns[index].arrows[usize::from(rest >= self.columns[index].threshold)];
        }
    }

    /// The parent, the child and the lanes of an arrow that was found for a pair of draws.
    #[inline(always)]
    pub fn opened<W: Words>(self, arrow: &Arrow, [_, second]: [u64; 2]) -> (usize, usize, W) {
        (arrow.parent as usize, arrow.child as usize, self.patterns.subset(arrow.lanes as usize, second as u8))
    }

    /// Like [`Self::neutral`] for arrows that may vary, and whether the weak type is the one that may always use it.
    #[inline(always)]
    pub fn own_neutral<W: Words>(self, pair @ [first, second]: [u64; 2]) -> (W, bool) {
        let (index, rest) = split(first, self.columns.len());
        let side = usize::from(rest >= self.columns[index].threshold);
        match self.neutrals.get(index) {
            Some(chances) => {
                (self.patterns.below(chances[side]).subset(second), self.columns[index].arrows[side].reversed)
            }
            None => (self.neutral(pair), false),
        }
    }

    /// Where pushes add and arrows do not vary, the lanes in which the weak type may use that arrow too.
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
pub(super) fn lanes_of(incoming: &Graph) -> Vec<u8> {
    let (n, heat) = (incoming.n_nodes(), |node: usize| {
        incoming
            .edge_range(node)
            .filter(|&edge| incoming.targets()[edge] as usize != node)
            .map(|edge| incoming.weight(edge))
            .sum::<f64>()
    });
    let temperatures: Vec<f64> = (0..n).map(heat).collect();
    let cold = 0.75 * *temperatures.clone().select_nth_unstable_by(n / 4, f64::total_cmp).1;
    let mean = (0..incoming.n_edges()).map(|edge| incoming.weight(edge)).sum::<f64>() / incoming.n_edges() as f64;
    let lanes = |(edge, (child, parent)): (usize, (usize, usize))| {
        let coldness = if child == parent { 0.0 } else { (cold / temperatures[child]).powi(2) };
        128 >> ((mean / 2.0 / incoming.weight(edge)).max(coldness) as u64).max(1).ilog2().min(7)
    };
    incoming.edges().enumerate().map(lanes).collect()
}

pub(super) fn boosted(rate: f64, lanes: impl Into<f64>) -> f64 {
    rate * LANES as f64 / lanes.into()
}
