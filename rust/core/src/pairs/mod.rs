//! Two lineages under neutral drift: when they meet, and from that the slopes of the fixation probability under weak
//! selection.
//!
//! With w the neutral rates and T_u = Σ_a w[a,u], the unknowns solve, for u ≠ v,
//! Σ_a w[a,u]·(θ_uv − θ_av) + Σ_a w[a,v]·(θ_uv − θ_ua) = b_uv, with θ_uu = 0. With b = 1, θ is the coalescence time.

mod effects;
mod elimination;
mod krylov;
mod panels;
mod product;
mod refinement;
mod triangle;
pub mod walkers;

use self::effects::Effects;
use self::triangle::Shape;
use crate::numeric::room;
use crate::{Contest, Control, Error, Graph, Process, Result, Start};

/// Up to this many nodes elimination is quicker than iteration.
const TOO_SMALL_TO_ITERATE: usize = 20;
/// The vectors of the iteration and of its error bound.
const VECTORS: f64 = 13.0;
/// The largest relative error that is returned, leaving room for that of the neutral probabilities.
const WORST_ERROR: f64 = 5e-9;
/// A smaller slope may have lost its digits to underflow.
const LEAST_SLOPE: f64 = 1e-280;

/// The right-hand side b.
enum Source {
    /// The sum of two nodes' entries.
    Sum(Vec<f64>),
    /// 1 if just one of the two is marked.
    Differ(Vec<bool>),
}

impl Source {
    fn ones(n: usize) -> Self {
        Self::Sum(vec![0.5; n])
    }

    fn at(&self, u: usize, v: usize) -> f64 {
        match self {
            Self::Sum(entries) => entries[u] + entries[v],
            Self::Differ(marks) => f64::from(marks[u] != marks[v]),
        }
    }
}

/// The relative error in what is wanted of θ, given θ and a bound on the error of each entry.
type Judge<'a> = &'a (dyn Fn(&[f64], &[f64]) -> Result<f64> + Sync);

/// Fails at once if the pairs of the process's root do not fit in `memory` bytes.
pub fn check(process: &Process, memory: f64) -> Result<()> {
    require(root(&process.graph).len(), memory)
}

/// The mean generations until the lineages of each two nodes meet, row by row.
pub fn coalescence_times(process: &Process, memory: f64, control: &Control) -> Result<Vec<f64>> {
    let n = process.graph.n_nodes();
    require(n, memory)?;
    let shape = Shape::new(n);
    let (times, _) = each_time(&incoming(process, &(0..n).collect::<Vec<_>>())?, memory, control)?;
    let mut full = room::reserved(n * n)?;
    for u in 0..n {
        control.checkpoint()?;
        full.extend((0..n).map(|v| times[shape.at(u, v)]));
    }
    Ok(full)
}

/// The coalescence times in the layout of [`Shape`], and the largest of their relative errors.
fn each_time(parents: &Graph, memory: f64, control: &Control) -> Result<(Vec<f64>, f64)> {
    let shape = Shape::new(parents.n_nodes());
    let worst = |times: &[f64], errors: &[f64]| {
        Ok(shape.pairs().fold(0.0f64, |worst, (_, _, at)| worst.max(errors[at] / times[at].max(0.0))))
    };
    solve(parents, &Source::ones(shape.n), &worst, memory, control)
}

/// What a mutant's effects on fitness add to the slope of the fixation probability, from a uniform start.
pub struct Game {
    /// For each node, the slope in its effect on itself.
    pub own: Vec<f64>,
    /// For each edge of the interaction graph, the slope in its source's effect on its target, as the two terms whose
    /// difference it is.
    pub given: Vec<[f64; 2]>,
    /// The relative error of each number, if the neutral probabilities have none.
    pub error: f64,
}

pub fn game(
    process: &Process,
    interaction: &Graph,
    log_neutral: &[f64],
    memory: f64,
    control: &Control,
) -> Result<Game> {
    let n = process.graph.n_nodes();
    let components = process.graph.components();
    if interaction.n_nodes() != n || log_neutral.len() != n {
        return Err(Error::Argument("the two graphs of a game need the same nodes".into()));
    }
    // Only fitness in the root counts, but a node outside it may change that.
    let enters_root = interaction.edges().any(|(u, v)| components.in_root(v) && !components.in_root(u));
    let nodes = if enters_root { (0..n).collect() } else { root(&process.graph) };
    require(nodes.len(), memory)?;
    let parents = incoming(process, &nodes)?;
    let (times, error) = if nodes.len() > 1 { each_time(&parents, memory, control)? } else { (Vec::new(), 0.0) };
    let effects = Effects::new(process, &nodes, &parents, log_neutral, &times);
    let (mut own, mut given) = effects.along(interaction, control)?;
    // Two nodes differ at a uniform start with this chance.
    own.iter_mut().chain(given.as_flattened_mut()).for_each(|value| *value *= 2.0 / n as f64);
    Ok(Game { own, given, error: error + f64::EPSILON * n as f64 })
}

/// Each node's part of the slope in r of the fixation probability at r = 1, and the relative error of their sum if
/// `log_neutral` has none.
pub fn slopes(process: &Process, log_neutral: &[f64], memory: f64, control: &Control) -> Result<(Vec<f64>, f64)> {
    let nodes = root(&process.graph);
    require(nodes.len(), memory)?;
    // b is the chance that two nodes differ at the start.
    let source = match (&process.start, process.start_weights()) {
        (Start::Nodes(mutants), _) => {
            Source::Differ(nodes.iter().map(|&v| mutants.binary_search(&(v as u32)).is_ok()).collect())
        }
        (_, weights) => {
            let weights = weights.unwrap_or_default();
            let total: f64 = weights.iter().sum();
            Source::Sum(nodes.iter().map(|&node| weights[node] / total).collect())
        }
    };
    if (1..nodes.len()).all(|v| source.at(0, v) == 0.0) {
        return Ok((vec![0.0; process.graph.n_nodes()], 0.0));
    }
    let parents = incoming(process, &nodes)?;
    let by_node = |times: &[f64]| Effects::new(process, &nodes, &parents, log_neutral, times).own(control);
    let weigh = |times: &[f64]| by_node(times).map(|slopes| slopes.iter().sum::<f64>());
    // Where no node has two parents, as on a one-way ring under death-Birth, no time has any weight.
    let judge = |times: &[f64], errors: &[f64]| {
        let error = weigh(errors)?;
        Ok(if error == 0.0 { 0.0 } else { error / weigh(times)?.max(0.0) })
    };
    let (times, error) = solve(&parents, &source, &judge, memory, control)?;
    let slopes = by_node(&times)?;
    let fitness_counts = match process.law.contest {
        Contest::Add => true,
        Contest::Compete => parents.n_edges() > parents.n_nodes(),
    };
    if slopes.iter().sum::<f64>() < LEAST_SLOPE && fitness_counts {
        return Err(Error::Convergence("the slope from this start is too small for double precision".into()));
    }
    Ok((slopes, error))
}

fn root(graph: &Graph) -> Vec<usize> {
    graph.components().root().collect()
}

/// The edges into each of `nodes`, which hold all their own parents, with their neutral rates as the weights.
fn incoming(process: &Process, nodes: &[usize]) -> Result<Graph> {
    process.require_one_rule("the pair equations")?;
    let all = process.incoming();
    Ok(if nodes.len() == all.n_nodes() { all } else { all.restricted_to(nodes) })
}

fn require(n: usize, memory: f64) -> Result<()> {
    let needed = VECTORS * 8.0 * Shape::new(n).len() as f64;
    if needed <= memory {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the pairs of {n} nodes need {:.1} GiB of memory, and {:.1} GiB is available; use `fixation_probability()` at \
         an r near 1 instead",
        needed / 2f64.powi(30),
        memory / 2f64.powi(30)
    )))
}

/// θ in the layout of [`Shape`], and the relative error of what is wanted of it.
fn solve(parents: &Graph, source: &Source, judge: Judge, memory: f64, control: &Control) -> Result<(Vec<f64>, f64)> {
    let iterated = match parents.n_nodes() > TOO_SMALL_TO_ITERATE {
        true => control.parallel_awake(|| refinement::solve(parents, source, judge, control))?,
        false => None,
    };
    let solved = match iterated.filter(|solved| solved.1 <= WORST_ERROR) {
        None => elimination::solve(parents, source, memory, control)?,
        vouched => vouched,
    };
    solved.ok_or_else(|| {
        Error::Convergence(
            "the equations for the pairs of this graph cannot be solved to a relative error of 1e-8, as happens when \
             parts of it are joined only by very light edges; use `fixation_probability()` at an r near 1 instead"
                .into(),
        )
    })
}

#[cfg(test)]
mod tests;
