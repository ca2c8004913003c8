//! Traps: sets of nodes that one type can hold for very long, while the other type holds the rest.
//!
//! The search only names candidates. How long each lasts is measured by runs that begin there. There are four kinds:
//!
//! 1. Sets that the other type is slow to invade.
//! 2. Sets that selection defends, and from which their holder is slow to spread.
//! 3. The nodes of least influence, in growing numbers.
//! 4. The nodes on which the holder is the fitter type.

mod groups;
pub mod refuges;
mod sums;

use std::ops::Range;

use self::groups::{Flow, Groups};
use self::sums::Sums;
use crate::neutral::{Method, log_probabilities};
use crate::{Contest, Control, Error, Model, Order, Result, Rule};

/// For each of the first two kinds and each type, this many single nodes are tried, and as many groups.
const BEST: usize = 3;
/// The sets of the third kind have this many sizes, spread evenly on a logarithmic scale.
const SIZES: usize = 6;
/// A set is a *refuge* if it holds this many times as long as the median node.
const REFUGE: f64 = 10.0;
/// Smaller neutral probabilities count as this, so that flows do not underflow. So do those outside the root.
const LEAST_INFLUENCE: f64 = 1e-150;
/// A set of the third kind is also tried where the next node has this many times the influence of the last.
const STEEP_RISE: f64 = 10.0;
/// An infinite fitness counts as e to this power.
const LARGEST_LOG: f64 = 700.0;

type Group = groups::Group<f64>;

const RESIDENT: usize = 0;
const MUTANT: usize = 1;

/// A state in which the mutants hold some places in one of the orders of the nodes, or all other places.
#[derive(PartialEq)]
struct Trap {
    order: usize,
    places: Range<usize>,
    mutants_are_inside: bool,
}

pub(crate) struct Traps {
    orders: Vec<Vec<u32>>,
    /// Each with whether it is a refuge.
    traps: Vec<(Trap, bool)>,
}

impl Traps {
    pub fn find(model: &Model, control: &Control) -> Result<Self> {
        let mut traps = Self { orders: Vec::new(), traps: Vec::new() };
        if model.varies() {
            for kind in [RESIDENT, MUTANT] {
                traps.add_for(&Drift::new(model, kind, control)?, &[kind], model);
            }
        } else {
            // The two types have the same rates, but for a factor.
            traps.add_for(&Drift::new(model, MUTANT, control)?, &[RESIDENT, MUTANT], model);
        }
        if model.order() == Order::Neither && model.varies() {
            let nodes = 0..model.graph.n_nodes() as u32;
            let (mut order, others): (Vec<_>, Vec<_>) = nodes.partition(|&node| model.ratio_at(node as usize) > 1.0);
            let places = 0..order.len();
            order.extend(others);
            traps.orders.push(order);
            traps.add(places, true, true);
        }
        Ok(traps)
    }

    pub fn len(&self) -> usize {
        self.traps.len()
    }

    pub fn is_refuge(&self, number: usize) -> bool {
        self.traps[number].1
    }

    pub fn mutants(&self, number: usize) -> impl Iterator<Item = u32> {
        let trap = &self.traps[number].0;
        let nodes = self.orders[trap.order].iter().enumerate();
        nodes.filter(|(place, _)| trap.places.contains(place) == trap.mutants_are_inside).map(|(_, &node)| node)
    }

    /// The traps of the first three kinds that follow from the rates of these `kinds` of node.
    fn add_for(&mut self, drift: &Drift, kinds: &[usize], model: &Model) {
        let n = model.graph.n_nodes();
        let log_ratios =
            Sums::new(&drift.groups.order, |node| model.ratio_at(node).ln().clamp(-LARGEST_LOG, LARGEST_LOG));
        let mut of_nodes: Vec<f64> = drift.groups.all[..n].iter().map(|node| drift.log_holding_time(node)).collect();
        let refuge = *of_nodes.select_nth_unstable_by(n / 2, f64::total_cmp).1 + REFUGE.ln();
        self.orders.push(drift.groups.order.clone());
        for &kind in kinds {
            let sign = if kind == MUTANT { 1.0 } else { -1.0 };
            let defended =
                |group: &Group| drift.log_holding_time(group) + sign * log_ratios.over_both(group.smaller_side(n));
            let slow_to_spread = |group: &Group| defended(group).min(-group.inflow.ln());
            for (group, score) in drift.best(|group| drift.log_holding_time(group)) {
                self.add(group.places.clone(), group.is_smaller_side(n) == (kind != MUTANT), score > refuge);
            }
            for (group, score) in drift.best(slow_to_spread) {
                let is_refuge = score.min(drift.log_holding_time(group)) > refuge;
                self.add(group.places.clone(), group.is_smaller_side(n) == (kind == MUTANT), is_refuge);
            }
        }
        let mut by_influence: Vec<u32> = (0..n as u32).collect();
        by_influence.sort_by(|&one, &other| drift.influence[one as usize].total_cmp(&drift.influence[other as usize]));
        let sizes = drift.sizes(&by_influence);
        self.orders.push(by_influence);
        for &kind in kinds {
            sizes.iter().for_each(|&size| self.add(0..size, kind == MUTANT, false));
        }
    }

    /// Adds a trap in the latest order.
    fn add(&mut self, places: Range<usize>, mutants_are_inside: bool, is_refuge: bool) {
        let trap = Trap { order: self.orders.len() - 1, places, mutants_are_inside };
        match self.traps.iter_mut().find(|(known, _)| *known == trap) {
            Some((_, was_refuge)) => *was_refuge |= is_refuge,
            None => self.traps.push((trap, is_refuge)),
        }
    }
}

/// Neutral drift in which every node spreads at the rates of one type.
struct Drift {
    /// Each node's neutral probability, as a share of the largest.
    influence: Vec<f64>,
    groups: Groups<f64>,
    influences: Sums<f64>,
}

impl Drift {
    fn new(model: &Model, kind: usize, control: &Control) -> Result<Self> {
        let graph = &model.graph;
        graph.require_room(48, 64)?;
        let rates = rates(model, kind);
        let solved = match model.varies() || model.partner.is_some() {
            true => log_probabilities(&graph.reweighted(rates.clone()), Rule::Link, Method::Auto, control),
            false => log_probabilities(graph, model.rule.without_own_graph(), Method::Auto, control),
        };
        let logs = match solved {
            // Sets that are slow to be invaded still stand out if all nodes count alike.
            Err(Error::Convergence(_) | Error::Graph(_)) => vec![0.0; graph.n_nodes()],
            logs => logs?,
        };
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        let influence: Vec<f64> = logs.iter().map(|log| (log - largest).exp().max(LEAST_INFLUENCE)).collect();
        let flows = graph.edges().zip(rates).map(|((parent, child), rate)| Flow {
            parent: parent as u32,
            child: child as u32,
            amount: (rate * influence[child]).max(f64::MIN_POSITIVE),
        });
        let groups = Groups::new(graph.n_nodes(), flows, graph.n_edges(), control)?;
        let influences = Sums::new(&groups.order, |node| influence[node]);
        Ok(Self { influence, groups, influences })
    }

    /// The logarithm of the generations until a lineage leaves the group, or its complement if that has fewer nodes.
    fn log_holding_time(&self, group: &Group) -> f64 {
        self.influences.over_both(group.smaller_side(self.influence.len())).ln() - group.inflow.ln()
    }

    /// The single nodes with the highest scores, and then the groups, which do not overlap.
    fn best(&self, score: impl Fn(&Group) -> f64) -> Vec<(&Group, f64)> {
        let n = self.influence.len();
        let (nodes, groups) = self.groups.all.split_at(n);
        let mut best = Vec::new();
        for candidates in [nodes, groups] {
            let parts = candidates.iter().filter(|group| group.places.len() < n);
            let mut scored: Vec<_> = parts.map(|group| (group, score(group))).collect();
            for _ in 0..BEST {
                let Some(&top) = scored.iter().max_by(|one, other| one.1.total_cmp(&other.1)) else { break };
                scored.retain(|(group, _)| !smaller_sides_overlap(group, top.0, n));
                best.push(top);
            }
        }
        best
    }

    /// The numbers of least influential nodes to try: a ladder of sizes, and those after which influence rises most.
    fn sizes(&self, by_influence: &[u32]) -> Vec<usize> {
        let n = by_influence.len();
        let influence = |place: usize| self.influence[by_influence[place] as usize];
        let mut steepest: Vec<usize> =
            (1..n).filter(|&size| influence(size) > STEEP_RISE * influence(size - 1)).collect();
        steepest.sort_by(|&a, &b| (influence(b) / influence(b - 1)).total_cmp(&(influence(a) / influence(a - 1))));
        let ladder = (0..SIZES).map(|rung| (n as f64 / 2.0).powf(rung as f64 / (SIZES - 1) as f64) as usize);
        ladder.chain(steepest.into_iter().take(BEST)).collect()
    }
}

/// For each edge, how often a parent of this kind replaces a child of the other.
fn rates(model: &Model, kind: usize) -> Vec<f64> {
    let graph = &model.graph;
    let mut rates = vec![0.0; graph.n_edges()];
    for (chance, part) in model.parts() {
        let strengths = |ends| if part.varies() { part.strengths(ends) } else { [1.0; 2] };
        let pushes = || graph.edges().zip(part.shares()).map(|(ends, share)| strengths(ends).map(|own| own * share));
        // Where parents compete, an invader has least chance if all its rivals are of their fitter type.
        let rivals = match part.contest() {
            Contest::Add => vec![1.0; graph.n_nodes()],
            Contest::Compete => graph.sums_into(pushes().map(|push| push[RESIDENT].max(push[MUTANT]))),
        };
        for ((rate, push), &child) in rates.iter_mut().zip(pushes()).zip(graph.targets()) {
            *rate = (*rate + chance * push[kind] / rivals[child as usize]).max(f64::MIN_POSITIVE);
        }
    }
    rates
}

/// Two groups are either apart, or one holds the other.
fn smaller_sides_overlap(one: &Group, other: &Group, n: usize) -> bool {
    let holds = |outer: &Group, inner: &Group| outer.places.contains(&inner.places.start);
    match [one.is_smaller_side(n), other.is_smaller_side(n)] {
        [true, true] => holds(one, other) || holds(other, one),
        [true, false] => !holds(other, one),
        [false, true] => !holds(one, other),
        [false, false] => true,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::testing::EVERY_RULE;
    use crate::{Fitness, Graph};

    /// A clique of 20 nodes, and a pair that is tied to it by light edges.
    fn clique_and_pair() -> Arc<Graph> {
        let clique = (0..20).flat_map(|u| (0..20).filter(move |&v| u != v).map(move |v| (u, v, 1.0)));
        let edges: Vec<_> = clique.chain([(20, 21, 1.0), (21, 20, 1.0), (0, 20, 1e-6), (21, 1, 1e-6)]).collect();
        let (sources, targets): (Vec<u32>, Vec<u32>) = edges.iter().map(|edge| (edge.0, edge.1)).unzip();
        let weights: Vec<f64> = edges.iter().map(|edge| edge.2).collect();
        Arc::new(Graph::new(22, &sources, &targets, Some(&weights)).unwrap())
    }

    #[test]
    fn a_slow_group_is_tried_with_each_type_under_every_rule() {
        for rule in EVERY_RULE {
            let model = Model::new(clique_and_pair(), rule, Fitness::new(2.0).unwrap()).unwrap();
            let traps = Traps::find(&model, &Control::default()).unwrap();
            let refuges = (0..traps.len()).filter(|&number| traps.is_refuge(number));
            let mut starts: Vec<Vec<u32>> = refuges.map(|number| traps.mutants(number).collect()).collect();
            starts.iter_mut().for_each(|start| start.sort_unstable());
            assert!(starts.contains(&vec![20, 21]) && starts.contains(&(0..20).collect()), "{rule:?}");
            assert!((0..traps.len()).all(|number| (1..22).contains(&traps.mutants(number).count())));
        }
    }
}
