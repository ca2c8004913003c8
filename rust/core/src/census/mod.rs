//! Exact values for many small graphs at once.

mod digraph6;
mod enumerate;
mod lanes;

use std::sync::Arc;

pub use enumerate::{Only, strongly_connected};
use rayon::prelude::*;

use self::digraph6::Small;
use crate::classes::{Classes, classify};
use crate::exact::{self, Quantities};
use crate::numeric::room;
use crate::{Control, Error, Fitness, Graph, Process, Result, Rule, Start, neutral};

/// The graphs in one thread's unit of work.
const CHUNK: usize = 64;
/// The memory of even the smallest allocation, such as a graph's name, on a thread that has no heap of its own because
/// of a ulimit.
const PAGE: usize = 4096;

/// What holds for a graph at every fitness.
pub struct Entry {
    pub digraph6: String,
    pub n_nodes: usize,
    pub n_edges: usize,
    pub classes: Classes,
    pub pmin: f64,
}

/// The values at one fitness, under a uniform start.
#[derive(Clone, Copy)]
pub struct Values {
    pub uniform: Quantities,
    /// The mean of the nodes' fixation times, not weighted by their fixation probabilities.
    pub plain_mean_fixation_time: f64,
}

impl Values {
    fn new(uniform: Quantities, by_node: impl ExactSizeIterator<Item = Quantities>) -> Self {
        let n = by_node.len() as f64;
        Self { uniform, plain_mean_fixation_time: by_node.map(|node| node.fixation_time).sum::<f64>() / n }
    }
}

#[derive(Default)]
pub struct Table {
    pub entries: Vec<Entry>,
    /// For each entry, its values at each fitness.
    pub values: Vec<Values>,
    /// Graphs that are not strongly connected, or have fewer than two nodes.
    pub skipped: usize,
}

pub struct Census<'a> {
    pub fitnesses: &'a [Fitness],
    pub rule: Rule,
    /// Runs the process on A + Aᵀ. The classes and counts stay those of A.
    pub symmetrized: bool,
    /// The bytes available to all threads together.
    pub memory: f64,
}

impl Census<'_> {
    /// Solves the graphs of a text in digraph6 or graph6, whose first line has the number `first_line`.
    ///
    /// A row depends on its own graph only, so a census can be cut into pieces anywhere.
    pub fn solve(&self, text: &[u8], first_line: usize, control: &Control) -> Result<Table> {
        self.fitnesses.iter().try_for_each(|&fitness| self.rule.law(fitness).map(drop))?;
        let mut graphs = Vec::new();
        for (number, line) in (first_line..).zip(text.split(|&byte| byte == b'\n')) {
            graphs.extend(Small::parse(line).map_err(|reason| Error::Graph(format!("line {number}: {reason}")))?);
        }
        control.set_total(graphs.len() as u64);
        let parts: Vec<Table> = control.parallel(|| {
            // The rows exist in parts, joined, and in the caller's columns.
            let rows = (size_of::<Entry>() + self.fitnesses.len() * size_of::<Values>()).saturating_mul(5);
            let at_work = graphs.len().min(CHUNK * rayon::current_num_threads());
            room::require(graphs.len().saturating_mul(rows + PAGE).saturating_add(at_work * 8 * PAGE))?;
            graphs.par_chunks(CHUNK).map(|chunk| self.solve_chunk(chunk, control)).collect()
        })?;
        let mut table = Table::default();
        for part in parts {
            table.entries.extend(part.entries);
            table.values.extend(part.values);
            table.skipped += part.skipped;
        }
        Ok(table)
    }

    fn solve_chunk(&self, chunk: &[Small], control: &Control) -> Result<Table> {
        control.checkpoint()?;
        // The solvers report their own progress, which is not that of the census.
        let goes_on = |_, _| control.checkpoint().is_ok();
        let inner = Control::default().supervised(&goes_on);
        let mut table = Table::default();
        let mut graphs = Vec::new();
        for small in chunk {
            if !small.is_strongly_connected() {
                table.skipped += 1;
                continue;
            }
            let graph = small.to_graph()?;
            let n_edges = graph.n_edges();
            let classes = classify(&graph);
            let graph = if self.symmetrized { small.to_symmetrized()? } else { graph };
            let logs = neutral::log_probabilities(&graph, self.rule, neutral::Method::Auto, &inner)?;
            table.entries.push(Entry {
                digraph6: small.to_digraph6(),
                n_nodes: graph.n_nodes(),
                n_edges,
                classes,
                pmin: logs.into_iter().fold(0.0, f64::min).exp(),
            });
            graphs.push(graph);
        }
        let batches = graphs.chunk_by(|a, b| a.n_nodes() == b.n_nodes()).flat_map(|same| same.chunks(lanes::WIDTH));
        for batch in batches {
            let solved = lanes::solve(batch, self.rule, self.fitnesses, &inner)?;
            for (graph, solved) in batch.iter().zip(solved) {
                for (&fitness, values) in self.fitnesses.iter().zip(solved) {
                    table.values.push(values.map_or_else(|| self.solve_alone(graph, fitness, &inner), Ok)?);
                }
            }
        }
        control.advance(chunk.len() as u64);
        Ok(table)
    }

    fn solve_alone(&self, graph: &Graph, fitness: Fitness, control: &Control) -> Result<Values> {
        control.checkpoint()?;
        let process = Process::new(Arc::new(graph.clone()), self.rule, fitness, Start::Uniform)?;
        let solution = exact::solve(&process, None, self.memory / rayon::current_num_threads() as f64, control)?;
        Ok(Values::new(solution.start, solution.by_node.into_iter()))
    }
}

#[cfg(test)]
mod tests;
