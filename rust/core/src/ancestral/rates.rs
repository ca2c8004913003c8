//! How often a lineage at each node has an event, and where it looks for its parent.

use std::array::from_fn;

use crate::sampling::alias::{Rows, Span};
use crate::sampling::patterns::Bits;
use crate::{Contest, Control, Error, Graph, Process, Result};

/// The sum of all caps stays below 2 to this power, in ticks.
const TICK_BITS: i32 = 62;

/// Nodes are grouped in classes by octave of rate. Each is drawn at its class's *cap*, and the excess is idle. Caps are
/// whole numbers of ticks, so that their running sum cannot drift.
#[derive(Clone)]
pub(crate) struct Rates {
    /// Where parents compete, the edges into each node with their shares of its weight.
    pub incoming: Option<Graph>,
    /// Each node's distribution over parents. Where pushes add, the node itself stands for an idle draw.
    pub parents: Rows,
    pub rows: Vec<Span>,
    pub class_of: Vec<u8>,
    pub caps: Vec<u64>,
    /// What a lineage of each class adds to the running sums of the caps, in whole registers; and then zeros.
    pub steps: Vec<Bits>,
    /// The nodes of each class that can hold a lineage.
    pub sizes: Vec<u32>,
    /// The rate of one tick, per sweep.
    pub tick: f64,
}

impl Rates {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let (incoming, components) = (process.incoming(), process.graph.components());
        let arrow = |_, edge: usize| (incoming.targets()[edge], incoming.weight(edge));
        // No lineage ever leaves the root.
        Self::of(&incoming, process.law.contest, |node| components.in_root(node), arrow, control)
    }

    /// For lineages on the nodes that `can_hold` one. `arrow(node, edge)` is what a draw of an edge into a node gives, and
    /// the edge's rate.
    pub fn of(
        incoming: &Graph,
        contest: Contest,
        can_hold: impl Fn(usize) -> bool,
        arrow: impl Fn(usize, usize) -> (u32, f64),
        control: &Control,
    ) -> Result<Self> {
        let (n, arrow) = (incoming.n_nodes(), &arrow);
        // Where pushes add, a node's push on itself changes nothing.
        let loops_count = match contest {
            Contest::Add => false,
            Contest::Compete => true,
        };
        let edges_into = |node: usize| {
            let edges = incoming.edge_range(node).map(move |edge| arrow(node, edge));
            edges.filter(move |edge| loops_count || edge.0 as usize != node)
        };
        let rates = control.tabulate(n, |node| match (can_hold(node), contest) {
            (false, _) => 0.0,
            (true, Contest::Add) => edges_into(node).fold(0.0, |sum, edge| sum + edge.1),
            (true, Contest::Compete) => 1.0,
        })?;
        let (class_of, tops) = classes(&rates)?;
        let tick = 2.0 * rates.iter().sum::<f64>().max(1.0e-280) * 0.5f64.powi(TICK_BITS);
        let caps: Vec<u64> = tops.iter().map(|top| (top / tick).ceil() as u64).collect();
        let mut sizes = vec![0; caps.len()];
        (0..n).filter(|&node| can_hold(node)).for_each(|node| sizes[usize::from(class_of[node])] += 1);
        let mut parents = Rows::with_capacity(incoming.n_edges() + n);
        let rows = control.tabulate(n, |node| {
            let excess = caps[usize::from(class_of[node])] as f64 * tick - rates[node];
            match contest {
                _ if rates[node] == 0.0 || incoming.neighbours(node).is_empty() => {
                    parents.push([(node as u32, 1.0)].into_iter())
                }
                Contest::Add => parents.push(edges_into(node).chain([(node as u32, excess)])),
                Contest::Compete => parents.push(edges_into(node)),
            }
        })?;
        Ok(Self {
            incoming: loops_count.then(|| incoming.clone()),
            parents,
            rows,
            class_of,
            steps: steps(&caps),
            caps,
            sizes,
            tick,
        })
    }

    /// The registers that hold a sum for each class.
    pub fn registers(&self) -> usize {
        self.steps.len() / (self.caps.len() + 1)
    }
}

fn steps(caps: &[u64]) -> Vec<Bits> {
    // The event loop is compiled for these sizes.
    let registers = [1, 2, 4, 7].into_iter().find(|registers| caps.len() <= 4 * registers).unwrap_or(16);
    let step = |(class, &cap): (usize, &u64)| {
        (0..registers).map(move |register| Bits(from_fn(|lane| cap * u64::from(4 * register + lane >= class))))
    };
    caps.iter().chain(&[0]).enumerate().flat_map(step).collect()
}

/// Each node's class, and the highest rate in each class. Nodes of rate 0 join the first.
fn classes(rates: &[f64]) -> Result<(Vec<u8>, Vec<f64>)> {
    let moving = || rates.iter().copied().filter(|&rate| rate > 0.0);
    let (least, most) = (moving().fold(f64::MAX, f64::min), moving().fold(0.0, f64::max));
    if least < moving().sum::<f64>() * 0.5f64.powi(TICK_BITS - 2) {
        return Err(Error::Convergence(format!(
            "some nodes of this graph are replaced {:.0e} times as often as others, which is too wide a range for \
             lineages to follow; use `method=\"auto\"`",
            most / least
        )));
    }
    let octave = |rate: f64| if rate > 0.0 { ((most.to_bits() - rate.to_bits()) >> 52) as usize } else { 0 };
    let mut tops = [0.0f64; TICK_BITS as usize];
    moving().for_each(|rate| tops[octave(rate)] = tops[octave(rate)].max(rate));
    let numbers: Vec<u8> =
        (0..tops.len()).map(|end| tops[..end].iter().filter(|&&top| top > 0.0).count() as u8).collect();
    let used = tops.iter().enumerate().filter(|&(octave, &top)| octave == 0 || top > 0.0).map(|(_, &top)| top);
    Ok((rates.iter().map(|&rate| numbers[octave(rate)]).collect(), used.collect()))
}
