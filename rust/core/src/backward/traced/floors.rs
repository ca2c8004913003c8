//! Thinning for nodes that runs wait for. The rare edges into a node are drawn, together, at about its *floor*.

use super::thinning::halvings_for;
use crate::{Contest, Control, Graph, Result};

/// Edges are thinned only if that draws them at least this many times as often.
const LEAST_GAIN: f64 = 2.0;
/// In a dense graph all the light edges together are not rare. The lightest are then drawn this many times as often.
const LIGHTEST_GAIN: f64 = 4.0;
/// A parent whose floor is lower than its child's by this factor lies outside the part that runs wait for.
const OUTSIDE: f64 = 4.0;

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
    fn members(&self, class: Class, node: usize) -> impl Iterator<Item = usize> {
        self.incoming.edge_range(node).filter(move |&edge| {
            let parent = self.incoming.targets()[edge] as usize;
            let is_member = match class {
                Class::Below(limit) => self.incoming.weight(edge) < limit,
                Class::Entering => OUTSIDE * self.floors[parent] < self.floors[node],
            };
            is_member && parent != node
        })
    }

    /// The lightest edges into a node, as many as have less than this `rate` together.
    fn lightest(&self, node: usize, rate: f64) -> Class {
        let light = self.members(Class::Below(rate), node);
        let (mut rates, mut sum): (Vec<f64>, _) = (light.map(|edge| self.incoming.weight(edge)).collect(), 0.0);
        rates.sort_unstable_by(f64::total_cmp);
        let too_much = rates.into_iter().find(|own| {
            sum += own;
            sum >= rate
        });
        Class::Below(too_much.unwrap_or(rate))
    }

    /// The classes that gain enough from being raised to the node's floor, each with its gain.
    fn thinned_at(&self, node: usize) -> impl Iterator<Item = (Class, f64)> {
        let floor = self.floors[node].min(self.highest);
        let with_gain = |class| {
            let rate: f64 = self.members(class, node).map(|edge| self.incoming.weight(edge)).sum();
            (rate > 0.0 && LEAST_GAIN * rate < floor).then(|| (class, floor / rate))
        };
        // Runs that wait for a small group are waiting for the edges that enter it, which may be far rarer than the
        // rest.
        let classes = match [Class::Below(floor), Class::Entering].map(with_gain) {
            [None, None] => [with_gain(self.lightest(node, floor / LIGHTEST_GAIN)), None],
            some => some,
        };
        classes.into_iter().flatten()
    }
}

/// For each edge of `incoming`, how often its lanes are halved.
pub(super) fn halvings(incoming: &Graph, contest: Contest, floors: &[f64], control: &Control) -> Result<Vec<u8>> {
    let highest = match contest {
        Contest::Add => f64::INFINITY,
        // The shares add up to 1, and some must be left to draw again.
        Contest::Compete => 1.0,
    };
    let floors = Floors { incoming, floors, highest };
    let mut halvings = vec![0; incoming.n_edges()];
    control.tabulate(floors.floors.len(), |node| {
        for (class, gain) in floors.thinned_at(node) {
            floors.members(class, node).for_each(|edge| halvings[edge] = halvings_for(gain).max(halvings[edge]));
        }
    })?;
    Ok(halvings)
}
