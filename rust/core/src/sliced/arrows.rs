//! The stream of arrows, and what each does to the lanes.
//!
//! Lanes that all wait for one light edge would all end together. So a light edge goes to fewer lanes, and is drawn as
//! much more often.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::counters::Bits;
use super::patterns::{Chance, LANES, Patterns};
use crate::numeric::simd::Words;
use crate::sampling::alias::{Rows, Span};
use crate::sampling::streams::{Stream, split, threshold};
use crate::{Control, Graph, Process, Result, Rule};

/// The work of drawing one more parent under death-Birth, and of trying one edge by its chance, in arrows.
const FURTHER_PARENT: u64 = 4;
const TRIED_EDGE: u64 = 8;

#[derive(Clone, Copy)]
struct Arrow {
    parent: u32,
    child: u32,
    /// How many of the 256 lanes take it, on average.
    lanes: u32,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Column {
    threshold: u64,
    arrows: [Arrow; 2],
}

/// What an arrow did: the lanes in which it was a step, and those in which it changed a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub step: Bits,
    pub flip: Bits,
}

pub(super) struct Arrows {
    columns: Vec<Column>,
    patterns: &'static Patterns,
    /// The chance that the weak type may use an arrow.
    neutral: Chance,
    rivals: Option<Rivals>,
}

impl Arrows {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let (graph, rule) = (&*process.graph, process.rule);
        let [resident, mutant] = process.fitness.scaled();
        let (n, weakness) = (graph.n_nodes(), resident.min(mutant));
        let incoming = graph.reversed_with(Some(&rule.influence(graph)));
        let lanes_for = lanes_for(n as f64 / graph.n_edges() as f64);
        // A node with no edge to use makes an idle step.
        let owners = if rule == Rule::BirthDeath { graph } else { &incoming };
        let lonely = (0..n).filter(|&node| owners.neighbours(node).is_empty()).map(|node| ((node, node), 1.0));
        let edges = incoming.edges().zip((0..).map(|edge| incoming.weight(edge))).chain(lonely);
        let (arrows, rates): (Vec<Arrow>, Vec<f64>) = edges
            .map(|((child, parent), rate)| {
                let lanes = lanes_for(rate);
                (Arrow { parent: parent as u32, child: child as u32, lanes }, boosted(rate, lanes))
            })
            .unzip();
        control.checkpoint()?;
        let table = Rows::single(rates).columns;
        let columns = control.tabulate(table.len(), |index| Column {
            threshold: table[index].threshold,
            arrows: table[index].outcomes.map(|arrow| arrows[arrow as usize]),
        })?;
        let rivals =
            (rule == Rule::DeathBirth).then(|| Rivals::new(incoming, weakness, lanes_for, control)).transpose()?;
        Ok(Self { columns, patterns: Patterns::get(), neutral: Chance::new(weakness), rivals })
    }

    /// Applies one arrow for each pair of draws to `strong`, the lanes in which each node is of the fitter type.
    /// Returns the work beyond one unit an arrow.
    #[inline(always)]
    pub fn apply<W: Words>(
        &self,
        draws: &[[u64; 2]],
        strong: &mut [Bits],
        log: &mut [Entry],
        stream: &mut Stream,
    ) -> u64 {
        let (columns, patterns, neutral, mut work) = (&self.columns[..], self.patterns, self.neutral, 0);
        macro_rules! each_arrow {
            (|$arrow:ident, $lanes:ident, $offspring:ident, $draw:ident| $step:expr) => {
                for (&[first, $draw], entry) in draws.iter().zip(log) {
                    let (index, rest) = split(first, columns.len());
                    let $arrow = &columns[index].arrows[usize::from(rest >= columns[index].threshold)];
                    let $lanes: W = patterns.subset($arrow.lanes as usize, $draw as u8);
                    let $offspring: W = strong[$arrow.parent as usize].get();
                    let (step, offspring): (W, W) = $step;
                    let child = &mut strong[$arrow.child as usize];
                    let flip = offspring.xor(child.get()).and(step);
                    *child = Bits::of(flip.xor(child.get()));
                    *entry = Entry { step: Bits::of(step), flip: Bits::of(flip) };
                }
            };
        }
        match &self.rivals {
            None => each_arrow!(|arrow, lanes, offspring, draw| {
                (lanes.and(offspring.or(patterns.by_chance(neutral, draw))), offspring)
            }),
            Some(rivals) => each_arrow!(|arrow, lanes, offspring, draw| {
                match draw < rivals.nodes[arrow.child as usize].more {
                    true => (lanes, offspring.or(rivals.any_strong(arrow.child, strong, patterns, stream, &mut work))),
                    false => (lanes, offspring),
                }
            }),
        }
        work
    }
}

/// Half of the lanes, and half as many again for each halving of a rate below half the mean.
fn lanes_for(mean: f64) -> impl Fn(f64) -> u32 + Copy {
    move |rate| 128 >> ((mean / 2.0 / rate) as u64).max(1).ilog2().min(7)
}

fn boosted(rate: f64, lanes: u32) -> f64 {
    rate * LANES as f64 / f64::from(lanes)
}

/// Under death-Birth a vacancy has one parent and a geometric number of further ones, and goes to the strong type if
/// any of them is strong.
struct Rivals {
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
    fn new(incoming: Graph, weakness: f64, lanes_for: impl Fn(f64) -> u32, control: &Control) -> Result<Self> {
        let lanes: Vec<u8> = (0..incoming.n_edges()).map(|edge| lanes_for(incoming.weight(edge)) as u8).collect();
        let (further, mut edges) = ((1.0 / weakness - 1.0).min(f64::MAX), Rows::with_capacity(incoming.n_edges()));
        let nodes = control.tabulate(incoming.n_nodes(), |node| {
            let range = incoming.edge_range(node);
            let rates = range.clone().map(|edge| (edge as u32, boosted(incoming.weight(edge), lanes[edge].into())));
            let mean = further * rates.clone().map(|edge| edge.1).sum::<f64>();
            match range.len() {
                ..2 => Vacancy { more: 0, row: Span::default() },
                degree if mean > 2.0 * degree as f64 => Vacancy { more: u64::MAX, row: Span::default() },
                _ => Vacancy { more: threshold(mean / (1.0 + mean)), row: edges.push(rates) },
            }
        })?;
        Ok(Self { incoming, lanes, edges, nodes, further })
    }

    /// The lanes in which a further parent is strong, given that a draw has asked for one.
    #[inline(always)]
    fn any_strong<W: Words>(
        &self,
        node: u32,
        strong: &[Bits],
        patterns: &Patterns,
        stream: &mut Stream,
        work: &mut u64,
    ) -> W {
        let (Vacancy { more, row }, mut found) = (self.nodes[node as usize], W::splat(0));
        let parents = self.incoming.targets();
        if more == u64::MAX {
            // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
            let length: f64 = Exp1.sample(stream);
            for edge in self.incoming.edge_range(node as usize) {
                let chance = Chance::new(-(-length * self.further * self.incoming.weight(edge)).exp_m1());
                let lanes: W = patterns.by_chance(chance, stream.next_u64());
                found = found.or(lanes.and(strong[parents[edge] as usize].get()));
                *work += TRIED_EDGE;
            }
            return found;
        }
        loop {
            let (edge, draw) = (self.edges.sample(row, stream.next_u64()), stream.next_u64());
            let lanes: W = patterns.subset(self.lanes[edge].into(), draw as u8);
            found = found.or(lanes.and(strong[parents[edge] as usize].get()));
            *work += FURTHER_PARENT;
            if draw >= more {
                return found;
            }
        }
    }
}
