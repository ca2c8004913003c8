//! Steps of a game, under any rule or mixture.
//!
//! Where the child of a step is uniform, the steps whose child has no parent of the other type can be skipped.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::Limits;
use super::standing::{Bookkeeping, Standing};
use crate::forward::plain::Slice;
use crate::forward::plain::population::Population;
use crate::model::law::{End, Stage};
use crate::numeric::number::Number;
use crate::random::alias::{Rows, Span};
use crate::random::streams::{Stream, split, threshold, unit};
use crate::{Control, Graph, Model, Result};

/// The work of a step, in the draws of the general kernel.
const STEP: u64 = 2;
/// Scanning this many parents of a vacancy costs as much as one of those draws.
const SCANNED_PER_DRAW: u64 = 2;

pub(in crate::forward::plain) struct Table {
    pub books: Bookkeeping,
    first: OneRule,
    /// In a mixture, the draw below which a step is the second rule's, and that rule.
    second: Option<(u64, OneRule)>,
    pub draws_a_generation: f64,
}

struct OneRule {
    stage: Stage,
    /// Row v lists the neighbours that a step can pick once it has picked v, weighted by their neutral rates.
    neighbours: Graph,
    choices: Rows,
    rows: Vec<Span>,
}

impl OneRule {
    fn new(model: &Model, control: &Control) -> Result<Self> {
        let neighbours = match model.law.first {
            End::Parent => model.graph.reweighted(model.shares().to_vec()),
            End::Child => model.graph.reversed_with(Some(model.shares())),
        };
        let mut choices = Rows::with_capacity(neighbours.n_edges());
        let rows = control.tabulate(neighbours.n_nodes(), |node| {
            choices.push(neighbours.edge_range(node).map(|edge| (neighbours.targets()[edge], neighbours.weight(edge))))
        })?;
        Ok(Self { stage: model.rule.stage(), neighbours, choices, rows })
    }

    /// The node that a step picks first.
    #[inline(always)]
    fn first_node(&self, standing: &mut Standing, stream: &mut Stream) -> usize {
        let n = standing.cells.len();
        if !self.stage.sets_pace() {
            return split(stream.next_u64(), n).0;
        }
        let mut index = 1;
        while index < n {
            index = 2 * index + usize::from(wins(standing.paces[2 * index + 1], standing.paces[2 * index], stream));
            standing.work += 1;
        }
        index - n
    }

    #[inline(always)]
    fn neighbour(&self, node: usize, stream: &mut Stream) -> Option<usize> {
        (self.rows[node].len > 0).then(|| self.choices.sample(self.rows[node], stream.next_u64()))
    }

    /// The rest of a step that has picked this node first.
    #[inline(always)]
    fn go_on(
        &self,
        node: usize,
        books: &Bookkeeping,
        standing: &mut Standing,
        stream: &mut Stream,
    ) -> Option<(usize, u8)> {
        standing.work += STEP;
        let cells = &standing.cells;
        match self.stage {
            Stage::Birth => Some((self.neighbour(node, stream)?, cells[node])),
            Stage::Death => Some((node, cells[self.neighbour(node, stream).unwrap_or(node)])),
            Stage::Comparison => {
                let parent = self.neighbour(node, stream).unwrap_or(node);
                let differ = cells[parent] != cells[node];
                let copies = differ && wins(books.fitness(standing, parent), books.fitness(standing, node), stream);
                Some((node, cells[node] ^ u8::from(copies)))
            }
            Stage::Vacancy if self.rows[node].len == 0 => Some((node, cells[node])),
            Stage::Vacancy => {
                let kind = match standing.fitness.is_empty() {
                    true => self.contest(node, cells, |parent| books.fitness(standing, parent), stream),
                    false => self.contest(node, cells, |parent| standing.fitness[parent], stream),
                };
                standing.work += u64::from(self.rows[node].len) / SCANNED_PER_DRAW;
                Some((node, kind))
            }
        }
    }

    /// The type that fills a vacancy.
    #[inline(always)]
    fn contest<T: Number + PartialOrd>(
        &self,
        node: usize,
        cells: &[u8],
        fitness: impl Fn(usize) -> T,
        stream: &mut Stream,
    ) -> u8 {
        let mut of_residents = T::from(0.0);
        let mut of_mutants = T::from(0.0);
        for (&parent, edge) in self.neighbours.neighbours(node).iter().zip(self.neighbours.edge_range(node)) {
            let push = fitness(parent as usize) * self.neighbours.weight(edge).into();
            let kind = f64::from(cells[parent as usize]);
            of_residents = of_residents + push * (1.0 - kind).into();
            of_mutants = of_mutants + push * kind.into();
        }
        u8::from(wins(of_mutants, of_residents, stream))
    }
}

/// True with the chance of the first's share of the two.
#[inline(always)]
fn wins<T: Number + PartialOrd>(own: T, other: T, stream: &mut Stream) -> bool {
    T::from(unit(stream.next_u64())) * (own + other) < own || other.is_zero()
}

/// What ends a slice of a game beside its [`Limits`], and whether it may skip idle steps.
#[derive(Clone, Copy)]
pub(in crate::forward::plain) struct Pacing {
    /// It ends before the first step that would come later.
    pub generations: f64,
    pub skips: bool,
    /// Whether the waits between the steps, and the skipped steps, matter.
    pub is_timed: bool,
}

impl Table {
    /// Any selection will do, but only a game needs this kernel unless there is mutation.
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let second = model
            .parts()
            .nth(1)
            .map(|(chance, part)| OneRule::new(part, control).map(|rule| (threshold(chance), rule)));
        Ok(Self {
            books: Bookkeeping::new(model)?,
            first: OneRule::new(model, control)?,
            second: second.transpose()?,
            draws_a_generation: model.highest_pace().min(f64::MAX),
        })
    }

    /// One step, not applied: its child and the type that the rule gives that. It is `None` if the step has no child.
    #[inline(always)]
    pub fn step(&self, standing: &mut Standing, stream: &mut Stream) -> Option<(usize, u8)> {
        let rule = match &self.second {
            Some((chance, second)) if stream.next_u64() < *chance => second,
            _ => &self.first,
        };
        rule.go_on(rule.first_node(standing, stream), &self.books, standing, stream)
    }

    /// Makes steps until one of the `limits` is reached.
    #[inline(never)]
    pub fn advance(&self, population: &mut Population, limits: Limits, pacing: Pacing, shared: &mut Stream) -> Slice {
        let n = population.cells.len() as f64;
        let mut standing = population.standing.take().unwrap_or_else(|| Box::new(self.books.standing(0)));
        self.books.catch_up(&mut standing, &population.cells);
        let most_work = standing.work + STEP * limits.draws;
        let skips = pacing.skips && self.books.lists_contested();
        let mut stream = shared.clone();
        let mut slice = Slice::default();
        while standing.work < most_work {
            let rate = match standing.paces.get(1) {
                Some(pace) => pace.to_f64(),
                None if skips => standing.contested.len() as f64,
                None => n,
            };
            if skips && rate == 0.0 {
                slice.waited = f64::INFINITY;
                break;
            }
            if pacing.is_timed {
                let length: f64 = Exp1.sample(&mut stream);
                let wait = length / rate;
                slice.waited += wait;
                if slice.waited > pacing.generations {
                    break;
                }
                slice.skipped += if skips { wait * (n - rate) } else { 0.0 };
            }
            slice.draws += 1;
            let step = if skips {
                let child = standing.contested[split(stream.next_u64(), standing.contested.len()).0];
                self.first.go_on(child as usize, &self.books, &mut standing, &mut stream)
            } else {
                self.step(&mut standing, &mut stream)
            };
            if let Some((child, kind)) = step
                && kind != standing.cells[child]
            {
                self.books.flip(&mut standing, child);
                population.flip(child, limits.scores);
                slice.flips += 1;
                if population.is_decided() {
                    break;
                }
            }
        }
        *shared = stream;
        let extra_work = standing.work;
        population.standing = Some(standing);
        Slice { steps: slice.draws, extra_work, ..slice }
    }
}
