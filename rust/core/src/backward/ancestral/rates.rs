//! How often a lineage at each node has an event, and where it looks for its parent.

use std::array::from_fn;

use crate::random::alias::{Rows, Span};
use crate::random::patterns::Bits;
use crate::random::rivals::MOST_DRAWN_PER_EDGE;
use crate::random::streams::threshold;
use crate::{Contest, Control, Error, Graph, Order, Process, Result};

/// The class of an event is found from a mask of 64 bits, with one bit for each class.
pub(crate) const MOST_CLASSES: usize = 64;
/// The sum of all caps stays below 2 to this power, in ticks.
const TICK_BITS: i32 = 62;

/// Where fitness varies by node, this bit marks the parent of a selective arrow: the lineage branches to the parent,
/// and also stays where it is. No node has a number this large.
pub(crate) const SELECTIVE: usize = 1 << 30;
/// Where each type is the fitter somewhere, this further bit marks a selective arrow that only the weak type may use.
/// Only traced runs meet this case, and their nodes have far smaller numbers.
pub(crate) const FOR_WEAK: u32 = 1 << 28;
/// The event loop is compiled for these numbers of registers, each of which holds the sums of four classes.
const REGISTERS: [usize; 5] = [1, 2, 4, 7, 16];
/// The widest and the narrowest class, as differences of the bits of two rates: an octave, and an eighth of one.
const WIDEST_CLASS: u64 = 1 << 52;
const NARROWEST_CLASS: u64 = WIDEST_CLASS / 8;
/// The total rate counts as at least this, so that a tick does not underflow.
const LEAST_TOTAL_RATE: f64 = 1.0e-280;

/// Nodes are grouped in classes of similar rate. Each is drawn at its class's *cap*, and the excess is idle. Caps are
/// whole numbers of ticks, so that their running sum cannot drift.
#[derive(Clone)]
pub(crate) struct Rates {
    /// Where parents compete, the edges into each node, weighted in proportion to the further parents that they give.
    pub incoming: Option<Graph>,
    /// If fitness varies as well: for each node, the draw below which there is no further parent, and their
    /// distribution. The draw is 0 where trying each edge is cheaper.
    pub further: Vec<(u64, Span)>,
    /// Each node's distribution over parents. Where pushes add, the node itself stands for an idle draw.
    pub parents: Rows,
    pub rows: Vec<Span>,
    /// Where parents compete, a node whose lineage stays is drawn once more for each time that it is listed here.
    pub copies: Vec<u32>,
    pub class_of: Vec<u8>,
    pub caps: Vec<u64>,
    /// What a lineage of each class adds to the running sums of the caps, in whole registers; and then zeros.
    pub steps: Vec<Bits>,
    /// The nodes of each class that can hold a lineage.
    pub sizes: Vec<u32>,
    /// The rate of one tick, per generation.
    pub tick: f64,
}

impl Rates {
    /// For ancestral chains. One type must be at least as fit as the other on every node.
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let incoming = process.incoming();
        let components = process.graph.components();
        let arrow = |edge: usize| (incoming.targets()[edge], incoming.weight(edge));
        // No lineage ever leaves the root.
        Self::of(process, &incoming, |node| components.in_root(node), arrow, control)
    }

    /// For lineages on the nodes that `can_hold` one. `arrow(edge)` is what a draw of an edge gives, and its rate.
    pub fn of(
        process: &Process,
        incoming: &Graph,
        can_hold: impl Fn(usize) -> bool,
        arrow: impl Fn(usize) -> (u32, f64),
        control: &Control,
    ) -> Result<Self> {
        let n = incoming.n_nodes();
        let arrow = &arrow;
        let contest = process.law.contest;
        process.require_one_rule("a method that follows lineages")?;
        if process.law.order == Order::Neither && !(contest == Contest::Add && process.varies()) {
            return Err(Error::Argument(
                "under this rule or in a game, a method that follows lineages needs one type to be at least as fit as \
                 the other on every node"
                    .into(),
            ));
        }
        if n > SELECTIVE {
            return Err(Error::TooLarge("a method that follows lineages takes at most 2^30 nodes".into()));
        }
        // Where pushes add, a node's push on itself changes nothing.
        let loops_count = match contest {
            Contest::Add => false,
            Contest::Compete => true,
        };
        let edges_into = |node: usize| {
            let edges = incoming.edge_range(node).map(arrow);
            edges.filter(move |edge| loops_count || edge.0 as usize != node)
        };
        let rates = control.tabulate(n, |node| match (can_hold(node), contest) {
            (false, _) => 0.0,
            (true, Contest::Add) => edges_into(node).fold(0.0, |sum, edge| sum + edge.1),
            (true, Contest::Compete) => 1.0,
        })?;
        let (class_of, tops) = classes(&rates)?;
        let tick = 2.0 * rates.iter().sum::<f64>().max(LEAST_TOTAL_RATE) * 0.5f64.powi(TICK_BITS);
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
                Contest::Add if process.varies() => {
                    let split = |edge: usize| {
                        let [weak, strong] =
                            process.by_strength(process.strengths((incoming.targets()[edge] as usize, node)));
                        let (parent, rate) = arrow(edge);
                        let (neutral, mark) = match process.law.order == Order::Neither && weak > strong {
                            true => (strong / weak, SELECTIVE as u32 | FOR_WEAK),
                            false => ((weak / strong).min(1.0), SELECTIVE as u32),
                        };
                        [(parent, rate * neutral), (parent | mark, rate * (1.0 - neutral))]
                    };
                    let others = incoming.edge_range(node).filter(|&edge| incoming.targets()[edge] as usize != node);
                    parents.push(others.flat_map(split).chain([(node as u32, excess)]))
                }
                Contest::Add => parents.push(edges_into(node).chain([(node as u32, excess)])),
                Contest::Compete => parents.push(edges_into(node)),
            }
        })?;
        let rivals = loops_count.then(|| if process.varies() { process.further_parents() } else { incoming.clone() });
        let mut further = Vec::new();
        if let Some(rivals) = rivals.as_ref().filter(|_| process.varies()) {
            further = control.tabulate(n, |node| {
                let edges = rivals.edge_range(node).map(|edge| (rivals.targets()[edge], rivals.weight(edge)));
                match edges.clone().map(|edge| edge.1).sum::<f64>() {
                    mean if mean == 0.0 || mean > MOST_DRAWN_PER_EDGE * edges.len() as f64 => {
                        (if mean == 0.0 { u64::MAX } else { 0 }, rows[node])
                    }
                    mean => (threshold(1.0 / (1.0 + mean)), parents.push(edges)),
                }
            })?;
        }
        Ok(Self {
            incoming: rivals,
            further,
            parents,
            rows,
            copies: Vec::new(),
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

fn registers_for(classes: usize) -> usize {
    REGISTERS.into_iter().find(|registers| classes <= 4 * registers).expect("a sum of caps has under 64 octaves")
}

fn steps(caps: &[u64]) -> Vec<Bits> {
    let registers = registers_for(caps.len());
    let step = |(class, &cap): (usize, &u64)| {
        (0..registers).map(move |register| Bits(from_fn(|lane| cap * u64::from(4 * register + lane >= class))))
    };
    caps.iter().chain(&[0]).enumerate().flat_map(step).collect()
}

/// Each node's class, and the highest rate in each class. Nodes of rate 0 join the first.
fn classes(rates: &[f64]) -> Result<(Vec<u8>, Vec<f64>)> {
    let moving = || rates.iter().copied().filter(|&rate| rate > 0.0);
    let least = moving().fold(f64::MAX, f64::min);
    let most = moving().fold(0.0, f64::max);
    if least < moving().sum::<f64>() * 0.5f64.powi(TICK_BITS - 2) {
        return Err(Error::Convergence(format!(
            "some nodes of this graph are replaced {:.0e} times as often as others, which is too wide a range for a \
             method that follows lineages; use `method=\"auto\"`",
            most / least
        )));
    }
    let by_octave = classes_of_width(rates, most, WIDEST_CLASS);
    // Narrower classes have fewer idle draws, and cost nothing while they fit in the same registers.
    let fitting = (most.to_bits().saturating_sub(least.to_bits())) / (4 * registers_for(by_octave.1.len())) as u64 + 1;
    Ok(if fitting < WIDEST_CLASS { classes_of_width(rates, most, fitting.max(NARROWEST_CLASS)) } else { by_octave })
}

fn classes_of_width(rates: &[f64], most: f64, width: u64) -> (Vec<u8>, Vec<f64>) {
    let rung = |rate: f64| if rate > 0.0 { ((most.to_bits() - rate.to_bits()) / width) as usize } else { 0 };
    let mut tops = [0.0f64; MOST_CLASSES];
    rates.iter().for_each(|&rate| tops[rung(rate)] = tops[rung(rate)].max(rate));
    let numbers: Vec<u8> =
        (0..tops.len()).map(|end| tops[..end].iter().filter(|&&top| top > 0.0).count() as u8).collect();
    let used = tops.iter().enumerate().filter(|&(rung, &top)| rung == 0 || top > 0.0).map(|(_, &top)| top);
    (rates.iter().map(|&rate| numbers[rung(rate)]).collect(), used.collect())
}
