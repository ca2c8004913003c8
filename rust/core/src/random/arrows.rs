//! One stream of arrows for 256 lanes, each of which takes its own thinned copy.

use super::alias::Rows;
use super::draws::GROUP;
use super::patterns::{Chance, Patterns};
use super::rivals::Rivals;
use super::streams::{split, threshold};
use super::thinning::{MOST_LANES, boosted, lanes_of, thin_by_influence};
use crate::model::law::End;
use crate::numeric::room;
use crate::numeric::simd::Words;
use crate::{Contest, Control, Process, Result};

/// The memory that building the tables takes, for each node and edge.
const TABLE_BYTES: usize = 112;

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
    /// The number of arrows that are drawn, for any lane, in a generation of the law.
    pub in_a_generation: f64,
    /// The number of arrows that one lane takes in a generation.
    pub in_a_lane: f64,
    /// The number of further arrows that the lane would take, but that are not drawn because they change nothing.
    pub left_out: f64,
}

impl Arrows {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        Self::build(process, None, control)
    }

    /// For runs or chains that stop after the given continuous `time`.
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
            thin_by_influence(&mut lanes, &incoming, generations, control)?;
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
            (
                (node, node),
                resident.max(mutant),
                MOST_LANES,
                if law.first == End::Child { [mutant, resident] } else { paces },
            )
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
