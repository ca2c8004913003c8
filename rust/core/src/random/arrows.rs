//! One stream of arrows for 256 lanes, each of which takes its own thinned copy.
//!
//! Lanes that all wait for one light edge, or for one cold node, would all move together. So such an arrow goes to
//! fewer lanes, and is drawn as much more often.

use super::alias::Rows;
use super::draws::GROUP;
use super::patterns::{Chance, LANES, Patterns};
use super::rivals::Rivals;
use super::streams::{split, threshold};
use crate::model::law::End;
use crate::numeric::room;
use crate::numeric::simd::Words;
use crate::{Contest, Control, Graph, Process, Result};

/// The memory that building the tables takes, for each node and edge.
const TABLE_BYTES: usize = 112;
/// Lineages have gathered on the nodes that matter after so many parents.
const INFLUENCE_PASSES: usize = 40;

#[derive(Clone, Copy, Default)]
pub(crate) struct Arrow {
    parent: u32,
    child: u32,
    /// How many of the 256 lanes take it, on average.
    lanes: u8,
    /// Whether the weak type pushes harder along it, as it may where neither type is ahead.
    reversed: bool,
    /// Where parents compete, an upper bound on the chance of further parents, as the leading bits of a draw.
    rivalry: u16,
}

impl Arrow {
    /// False if the pair of draws that this was found for gives it no further parents.
    #[inline(always)]
    pub fn may_have_rivals(&self, [_, second]: [u64; 2]) -> bool {
        leading(second) <= self.rivalry
    }
}

#[inline(always)]
pub(crate) fn leading(draw: u64) -> u16 {
    (draw >> (u64::BITS - u16::BITS)) as u16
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
    /// Those that are drawn, for any lane, in a generation of the law.
    pub in_a_generation: f64,
    /// Those of one lane in a generation, and the idle ones that are left out beside them.
    pub in_a_lane: f64,
    pub left_out: f64,
}

impl Arrows {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        Self::build(process, None, control)
    }

    /// For runs or chains of so much continuous time. What happens at a node with much influence over that time would
    /// decide many lanes alike, so the arrows into it go to fewer lanes.
    pub fn for_a_time(process: &Process, time: f64, control: &Control) -> Result<Self> {
        Self::build(process, Some(time / process.law.generation), control)
    }

    fn build(process: &Process, generations: Option<f64>, control: &Control) -> Result<Self> {
        let graph = &*process.graph;
        let law = process.law;
        process.require_one_rule("a stream of arrows")?;
        room::require(TABLE_BYTES * (graph.n_nodes() + graph.n_edges()) * (1 + usize::from(process.varies())))?;
        let incoming = process.incoming();
        let mut lanes = lanes_of(&incoming);
        if let Some(generations) = generations {
            for (child, influence) in influences(&incoming, generations, control)?.into_iter().enumerate() {
                let halvings = (influence as u64).max(1).ilog2().min(7);
                lanes[incoming.edge_range(child)].iter_mut().for_each(|lanes| *lanes = (*lanes >> halvings).max(1));
            }
        }
        let rivals = match law.contest {
            Contest::Add => None,
            Contest::Compete => Some(Rivals::new(process, incoming.clone(), control)?),
        };
        let edges = incoming.edges().enumerate().map(|(edge, (child, parent))| {
            ((parent, child), incoming.weight(edge), lanes[edge], process.strengths((parent, child)))
        });
        // The idle steps of a node with no edge to use are arrows to itself, which its faster type is favoured on.
        let lonely = law.first.lonely(graph).into_iter().map(|node| {
            let paces @ [resident, mutant] = process.paces(node);
            ((node, node), resident.max(mutant), 128, if law.first == End::Child { [mutant, resident] } else { paces })
        });
        let mut arrows = Vec::new();
        let mut rates = Vec::new();
        let mut chances = Vec::new();
        let mut in_a_lane = 0.0;
        let mut left_out = 0.0;
        for ((parent, child), rate, lanes, strengths) in edges.chain(lonely) {
            let [weak, strong] = process.by_strength(strengths);
            // Where parents compete, an arrow from a node to itself does nothing without rivals, and is left out then.
            let (rivalry, kept) = match rivals.as_ref().map(|rivals| rivals.more(child)) {
                Some(more) if parent == child => (u16::MAX, more as f64 / u64::MAX as f64),
                more => (more.map_or(0, leading), 1.0),
            };
            arrows.push(Arrow { parent: parent as u32, child: child as u32, lanes, reversed: weak > strong, rivalry });
            rates.push(boosted(kept * rate, lanes));
            in_a_lane += kept * rate;
            left_out += (1.0 - kept) * rate;
            if process.varies() && law.contest == Contest::Add {
                chances.push(threshold(weak.min(strong) / weak.max(strong)));
            }
        }
        control.checkpoint()?;
        let in_a_generation = rates.iter().sum();
        if in_a_generation == 0.0 {
            // Every node can only replace itself, and no arrow is ever due.
            rates.fill(1.0);
        }
        let table = Rows::single(rates).columns;
        let columns = control.tabulate(table.len(), |index| Column {
            threshold: table[index].threshold,
            arrows: table[index].outcomes.map(|arrow| arrows[arrow as usize]),
        })?;
        let varied = table.iter().take(chances.len());
        let neutrals = varied.map(|column| column.outcomes.map(|arrow| chances[arrow as usize])).collect();
        let patterns = Box::new(Patterns::get().clone());
        Ok(Self { columns, patterns, neutral: law.weakness(), neutrals, rivals, in_a_generation, in_a_lane, left_out })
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
            *arrow = self.arrow_of(first);
        }
    }

    #[inline(always)]
    fn arrow_of(self, first: u64) -> Arrow {
        let (index, rest) = split(first, self.columns.len());
        self.columns[index].arrows[usize::from(rest >= self.columns[index].threshold)]
    }

    /// The child of the arrow that a pair of draws stands for.
    pub fn child_of(self, [first, _]: [u64; 2]) -> u32 {
        self.arrow_of(first).child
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

/// For each edge: half of the lanes; half as many again for each halving of its rate below half the mean, and a quarter
/// for each halving of its child's temperature below that of most nodes; and at least one.
pub(crate) fn lanes_of(incoming: &Graph) -> Vec<u8> {
    let n = incoming.n_nodes();
    let heat = |node: usize| {
        incoming
            .edge_range(node)
            .filter(|&edge| incoming.targets()[edge] as usize != node)
            .map(|edge| incoming.weight(edge))
            .sum::<f64>()
    };
    let temperatures: Vec<f64> = (0..n).map(heat).collect();
    let cold = 0.75 * *temperatures.clone().select_nth_unstable_by(n / 4, f64::total_cmp).1;
    let mean = (0..incoming.n_edges()).map(|edge| incoming.weight(edge)).sum::<f64>() / incoming.n_edges() as f64;
    let lanes = |(edge, (child, parent)): (usize, (usize, usize))| {
        let coldness = if child == parent { 0.0 } else { (cold / temperatures[child]).powi(2) };
        128 >> ((mean / 2.0 / incoming.weight(edge)).max(coldness) as u64).max(1).ilog2().min(7)
    };
    incoming.edges().enumerate().map(lanes).collect()
}

/// For each node, roughly how many nodes descend from it after so many generations of drift. The mean is 1.
fn influences(incoming: &Graph, generations: f64, control: &Control) -> Result<Vec<f64>> {
    let n = incoming.n_nodes();
    // The lineages go back for an exponential time. Each pass takes them one parent further.
    let ending = 1.0 / generations.max(1.0);
    let leaving = |node: usize| incoming.edge_range(node).map(|edge| incoming.weight(edge)).sum::<f64>();
    let totals = control.tabulate(n, |node| ending + leaving(node))?;
    let mut influences = vec![0.0; n];
    let mut moving = vec![1.0; n];
    for _ in 0..INFLUENCE_PASSES {
        control.checkpoint()?;
        let mut arriving = vec![0.0; n];
        for (edge, (child, parent)) in incoming.edges().enumerate() {
            arriving[parent] += moving[child] * incoming.weight(edge) / totals[child];
        }
        (0..n).for_each(|node| influences[node] += moving[node] * ending / totals[node]);
        moving = arriving;
    }
    Ok(influences.into_iter().zip(moving).map(|(ended, moving)| ended + moving).collect())
}

pub(crate) fn boosted(rate: f64, lanes: impl Into<f64>) -> f64 {
    rate * LANES as f64 / lanes.into()
}
