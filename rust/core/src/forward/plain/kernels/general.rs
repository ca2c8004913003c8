//! Steps of any process: every rule, a fitness for each node, and mixtures.
//!
//! Each draw proposes a step as if every node had the higher of its two paces, and is wasted if the node's own is
//! lower.

use rand::Rng;

use super::{Limits, SCANNED_PER_PROPOSAL};
use crate::forward::plain::Slice;
use crate::forward::plain::population::{PaceSum, Population};
use crate::numeric::number::Lanes;
use crate::random::alias::{Rows, Span};
use crate::random::streams::{Stream, pick, split, threshold, unit};
use crate::{Contest, Control, Graph, Model, Result};

pub(in crate::forward::plain) struct Table {
    rule: OneRule,
    /// In a mixture, the draw below which a step is the second rule's, and that rule.
    partner: Option<(u64, OneRule)>,
    /// Each node's paces, by strength; their sums; and the most that one flip changes the pace.
    paces: Vec<[PaceSum; 2]>,
    totals: [PaceSum; 2],
    pub largest_change: f64,
    pub draws_a_generation: f64,
}

enum OneRule {
    Add(Proposals),
    Compete(Vacancies),
}

impl OneRule {
    fn new(model: &Model, control: &Control) -> Result<Self> {
        Ok(match model.law.contest {
            Contest::Add => Self::Add(Proposals::new(model)),
            Contest::Compete => Self::Compete(Vacancies::new(model, control)?),
        })
    }

    #[inline(always)]
    fn draw(&self, cells: &[u8], stream: &mut Stream, extra_work: &mut u64) -> Option<Option<usize>> {
        match self {
            Self::Add(proposals) => proposals.draw(cells, stream),
            Self::Compete(vacancies) => {
                let vacancy = split(stream.next_u64(), cells.len()).0;
                Some((vacancies.fill(vacancy, cells, stream, extra_work).0 != cells[vacancy]).then_some(vacancy))
            }
        }
    }
}

impl Table {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let partner = model
            .parts()
            .nth(1)
            .map(|(chance, part)| OneRule::new(part, control).map(|rule| (threshold(chance), rule)));
        let draws_a_generation = model.highest_pace();
        // Sums of whole multiples of this are exact.
        let grain = (draws_a_generation.log2().ceil() - f64::from(f64::MANTISSA_DIGITS - 2)).exp2();
        let in_parts = |pace: f64| Lanes([pace - pace % grain, pace % grain]);
        let paces = control.tabulate(model.graph.n_nodes(), |v| model.by_strength(model.paces(v)).map(in_parts))?;
        Ok(Self {
            rule: OneRule::new(model, control)?,
            partner: partner.transpose()?,
            totals: [0, 1].map(|kind| paces.iter().fold(0.0.into(), |sum: PaceSum, own| sum + own[kind])),
            largest_change: paces.iter().fold(grain, |most, own| most.max((own[0].0[0] - own[1].0[0]).abs() + grain)),
            paces,
            draws_a_generation,
        })
    }

    /// Makes draws until one of the `limits` is reached.
    #[inline(never)]
    pub fn advance(&self, population: &mut Population, limits: Limits, shared: &mut Stream) -> Slice {
        let mut stream = shared.clone();
        let mut slice = Slice::default();
        while slice.draws + slice.extra_work < limits.draws {
            slice.draws += 1;
            let step = self.counted_draw(&population.cells, &mut stream, &mut slice.extra_work);
            slice.steps += u64::from(step.is_some());
            if let Some(Some(node)) = step {
                population.flip(node, limits.scores);
                slice.flips += 1;
                if population.is_decided() || population.strong.wrapping_sub(limits.low) > limits.width {
                    break;
                }
            }
        }
        *shared = stream;
        Slice { beats: slice.draws, generations: slice.draws as f64 / self.draws_a_generation, ..slice }
    }

    /// One draw, not applied: `None` if it is no step, and otherwise the node that it changes, if any.
    #[inline(always)]
    pub fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        self.counted_draw(cells, stream, &mut 0)
    }

    /// The same. Any further proposals and scans that it needs are added to `extra_work`.
    #[inline(always)]
    fn counted_draw(&self, cells: &[u8], stream: &mut Stream, extra_work: &mut u64) -> Option<Option<usize>> {
        let Some((chance, partner)) = &self.partner else { return self.rule.draw(cells, stream, extra_work) };
        if stream.next_u64() < *chance {
            partner.draw(cells, stream, extra_work)
        } else {
            Some(self.whole_step(cells, stream, extra_work))
        }
    }

    /// A mixture's coin falls once for each step, so its first rule draws until it has made one.
    #[inline(never)]
    fn whole_step(&self, cells: &[u8], stream: &mut Stream, extra_work: &mut u64) -> Option<usize> {
        for _ in 0..cells.len() {
            if let Some(step) = self.rule.draw(cells, stream, extra_work) {
                return step;
            }
            *extra_work += 1;
        }
        let OneRule::Add(proposals) = &self.rule else { unreachable!("no draw of a vacancy is wasted") };
        *extra_work += proposals.all.len() as u64;
        proposals.step_by_scan(cells, stream)
    }

    /// Where parents compete, whether one that pushes harder than it would as the other type wins a vacancy by that.
    #[inline(always)]
    pub fn veto(&self, node: usize, cells: &[u8], stream: &mut Stream) -> bool {
        matches!(&self.rule, OneRule::Compete(vacancies) if vacancies.fill(node, cells, stream, &mut 0).1)
    }

    /// What a node adds to the pace by becoming `kind`.
    #[inline(always)]
    pub fn pace_change(&self, node: usize, kind: u8) -> PaceSum {
        self.paces[node][usize::from(kind & 1)] - self.paces[node][usize::from(!kind & 1)]
    }

    /// The pace when `nodes` are all those of the type `kind`.
    pub fn pace(&self, kind: u8, nodes: &[u32]) -> PaceSum {
        nodes.iter().fold(self.totals[usize::from(kind ^ 1)], |sum, &node| sum + self.pace_change(node as usize, kind))
    }
}

/// A draw makes a step if it is below `step` for the type at the `first` end, and a copy if it is also below `copy`
/// for the parent's type.
struct Proposal {
    parent: u32,
    child: u32,
    first: u32,
    step: [u64; 2],
    copy: [u64; 2],
}

struct Proposals {
    all: Vec<Proposal>,
    table: Rows,
    /// How often each is a step, by the type at its first end.
    rates: Vec<[f64; 2]>,
}

impl Proposals {
    fn new(model: &Model) -> Self {
        let graph = &*model.graph;
        let first = model.law.first;
        let edges = graph.edges().zip(first.shares(graph)).zip(model.pushes());
        let lonely = first.lonely(graph).into_iter().map(|node| (((node, node), 1.0), [0.0; 2]));
        let proposal = |((ends, share), pushes): (((usize, usize), f64), [f64; 2])| {
            let steps = model.by_strength(model.paces(first.of(ends))).map(|pace| pace * share);
            let [step, copy] = [steps, pushes].map(|rates| rates.map(|rate| threshold(rate / steps[0].max(steps[1]))));
            (Proposal { parent: ends.0 as u32, child: ends.1 as u32, first: first.of(ends) as u32, step, copy }, steps)
        };
        let (all, rates): (Vec<_>, Vec<[f64; 2]>) = edges.chain(lonely).map(proposal).unzip();
        Self { all, table: Rows::single(rates.iter().map(|steps| steps[0].max(steps[1])).collect()), rates }
    }

    #[inline(always)]
    fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        let own = &self.all[self.table.sample_only_row(stream.next_u64())];
        let draw = stream.next_u64();
        let kind = |node: u32| usize::from(cells[node as usize] & 1);
        let changes = (kind(own.parent) != kind(own.child)) & (draw < own.copy[kind(own.parent)]);
        (draw < own.step[kind(own.first)]).then_some(changes.then_some(own.child as usize))
    }

    /// A step of a rule that always copies, for when nearly all draws would be wasted.
    fn step_by_scan(&self, cells: &[u8], stream: &mut Stream) -> Option<usize> {
        let rates = self.all.iter().zip(&self.rates).map(|(own, rates)| rates[usize::from(cells[own.first as usize])]);
        let own = &self.all[pick(rates, stream)];
        (cells[own.parent as usize] != cells[own.child as usize]).then_some(own.child as usize)
    }
}

struct Vacancies {
    incoming: Graph,
    /// For each of its edges, the push by strength.
    pushes: Vec<[f64; 2]>,
    /// For each node, a distribution over those edges by their harder push.
    rows: Vec<Span>,
    edges: Rows,
}

impl Vacancies {
    fn new(model: &Model, control: &Control) -> Result<Self> {
        let incoming = model.graph.reversed_with(Some(model.shares()));
        let push = |(edge, (child, parent))| {
            model.by_strength(model.strengths((parent, child))).map(|strength| strength * incoming.weight(edge))
        };
        let pushes: Vec<[f64; 2]> = incoming.edges().enumerate().map(push).collect();
        let mut edges = Rows::with_capacity(pushes.len());
        let rows = control.tabulate(incoming.n_nodes(), |node| {
            edges.push(incoming.edge_range(node).map(|edge| (edge as u32, pushes[edge][0].max(pushes[edge][1]))))
        })?;
        Ok(Self { incoming, pushes, rows, edges })
    }

    /// The type that fills a vacancy, and whether it won by the part of its push that the other type lacks.
    ///
    /// Proposals go on until they have cost about as much as a scan of the in-neighbours.
    #[inline(always)]
    fn fill(&self, vacancy: usize, cells: &[u8], stream: &mut Stream, extra_work: &mut u64) -> (u8, bool) {
        let row = self.rows[vacancy];
        let rivals = self.incoming.edge_range(vacancy);
        let kind = |edge: usize| cells[self.incoming.targets()[edge] as usize] & 1;
        if row.len == 0 {
            return (cells[vacancy], false);
        }
        for _ in 0..=row.len / SCANNED_PER_PROPOSAL {
            let edge = self.edges.sample(row, stream.next_u64());
            let [weak, strong] = self.pushes[edge];
            let point = unit(stream.next_u64()) * weak.max(strong);
            if point < self.pushes[edge][usize::from(kind(edge))] {
                return (kind(edge), point >= weak.min(strong));
            }
            *extra_work += 1;
        }
        *extra_work += rivals.len() as u64;
        let own = |edge: usize| self.pushes[edge][usize::from(kind(edge))];
        let edge = rivals.start + pick(rivals.map(own), stream);
        (kind(edge), unit(stream.next_u64()) * own(edge) >= self.pushes[edge][0].min(self.pushes[edge][1]))
    }
}
