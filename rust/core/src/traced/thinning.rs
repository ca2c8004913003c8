//! Runs that all wait for one rare arrow would all end together, and count as one.
//!
//! So some edges into a node are drawn more often, and each such arrow goes to as many fewer lanes. Where pushes add,
//! it leaves the lineage where it is, since the other lanes still need that node. Where parents compete, the other
//! lanes draw their parent again. There a node is vacated only once a generation, so for a higher floor its vacancies
//! are thinned too, and its lineage stays.

use std::iter::{once_with, repeat_n};

use crate::ancestral::rates::Rates;
use crate::sampling::patterns::LANES;
use crate::{Contest, Control, Graph, Process, Result};

/// The bit that marks the parent of a thinned arrow. No node has it.
pub(super) const THINNED: usize = 1 << 31;
/// Edges are thinned only if that draws them at least this many times as often.
const LEAST_GAIN: f64 = 2.0;
/// In a dense graph all the light edges together are not rare. The lightest are then drawn this many times as often.
const LIGHTEST_GAIN: f64 = 4.0;
/// A parent whose floor is lower than its child's by this factor lies outside the part that runs wait for.
const OUTSIDE: f64 = 4.0;

/// The most by which vacancies are thinned. Each draw costs as much, however few lanes it serves.
const MOST_COPIES: f64 = 32.0;

/// For one node, the lanes that a thinned arrow into it goes to, and those that a vacancy does.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub arrow: u16,
    pub vacancy: u16,
}

/// A way to pick the edges into a node that are thinned together.
#[derive(Clone, Copy)]
enum Class {
    /// Those that are lighter than this.
    Below(f64),
    /// Those from outside.
    Entering,
}

struct Floors<'a> {
    incoming: &'a Graph,
    floors: &'a [f64],
    /// No floor counts for more than this.
    highest: f64,
}

impl Floors<'_> {
    fn holds(&self, class: Class, node: usize, edge: usize) -> bool {
        let parent = self.incoming.targets()[edge] as usize;
        let is_member = match class {
            Class::Below(limit) => self.incoming.weight(edge) < limit,
            Class::Entering => OUTSIDE * self.floors[parent] < self.floors[node],
        };
        is_member && parent != node
    }

    /// The lightest edges into a node, as many as have less than this `rate` together.
    fn lightest(&self, node: usize, rate: f64) -> Class {
        let light = self.incoming.edge_range(node).filter(|&edge| self.holds(Class::Below(rate), node, edge));
        let (mut rates, mut sum): (Vec<f64>, _) = (light.map(|edge| self.incoming.weight(edge)).collect(), 0.0);
        rates.sort_unstable_by(f64::total_cmp);
        let too_much = rates.into_iter().find(|own| {
            sum += own;
            sum >= rate
        });
        Class::Below(too_much.unwrap_or(rate))
    }

    /// The first class that gains enough from being raised to the node's floor, and the lanes that its arrows then go
    /// to.
    fn thinned_at(&self, node: usize) -> Option<(Class, u16)> {
        let floor = self.floors.get(node)?.min(self.highest);
        let lightest = once_with(|| self.lightest(node, floor / LIGHTEST_GAIN));
        [Class::Below(floor), Class::Entering].into_iter().chain(lightest).find_map(|class| {
            let edges = self.incoming.edge_range(node).filter(|&edge| self.holds(class, node, edge));
            let rate: f64 = edges.map(|edge| self.incoming.weight(edge)).sum();
            (rate > 0.0 && LEAST_GAIN * rate < floor).then(|| (class, (rate / floor * LANES as f64).ceil() as u16))
        })
    }
}

/// The rates of the arrows that are drawn, and the lanes of each node.
pub(super) fn thinned(process: &Process, floors: &[f64], control: &Control) -> Result<(Rates, Vec<Lanes>)> {
    let highest = match process.law.contest {
        Contest::Add => f64::INFINITY,
        // The shares add up to 1, and some must be left to draw again.
        Contest::Compete => 1.0,
    };
    let incoming = process.incoming();
    let floors = Floors { incoming: &incoming, floors, highest };
    let thinned = control.tabulate(incoming.n_nodes(), |node| floors.thinned_at(node))?;
    let arrow = |node: usize, edge: usize| {
        let (parent, rate) = (incoming.targets()[edge], incoming.weight(edge));
        match thinned[node].filter(|&(class, _)| floors.holds(class, node, edge)) {
            Some((_, lanes)) => (parent | THINNED as u32, rate * LANES as f64 / f64::from(lanes)),
            None => (parent, rate),
        }
    };
    let copies = |node: usize| match floors.floors.get(node) {
        Some(floor) if process.law.contest == Contest::Compete => 1 << (floor.min(MOST_COPIES) as u16).max(1).ilog2(),
        _ => 1,
    };
    let lanes = thinned.iter().enumerate().map(|(node, thinned)| Lanes {
        arrow: thinned.map_or(LANES as u16, |(_, lanes)| lanes),
        vacancy: LANES as u16 / copies(node),
    });
    let mut rates = Rates::of(process, &incoming, |_| true, arrow, control)?;
    rates.copies = (0..thinned.len()).flat_map(|node| repeat_n(node as u32, usize::from(copies(node) - 1))).collect();
    Ok((rates, lanes.collect()))
}
