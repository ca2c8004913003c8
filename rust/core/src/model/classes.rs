//! Classes of graphs.

use num_bigint::BigInt;

use crate::{Graph, Rule};

/// Weights such as 0.1 are rounded on input, so the temperatures of a weighted graph are compared this closely.
const TEMPERATURE_TOLERANCE: f64 = 1e-12;

/// The classes that a graph belongs to. Only `isothermal` looks at the weights. A self-loop counts in both degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes {
    /// Every edge has its reverse.
    pub undirected: bool,
    /// No two nodes are joined in both directions.
    pub oriented: bool,
    /// All indegrees and outdegrees are one number.
    pub regular: bool,
    /// Each node's indegree is its outdegree.
    pub eulerian: bool,
    /// See [`unbalanced_node`].
    pub balanced: bool,
    /// All Birth-death temperatures are equal.
    pub isothermal: bool,
}

pub fn classify(graph: &Graph) -> Classes {
    let degrees = Degrees::of(graph);
    let eulerian = degrees.eulerian();
    let regular = eulerian && degrees.inward.iter().all(|&degree| degree == degrees.inward[0]);
    let undirected = eulerian && graph.edges().all(|(u, v)| graph.find_edge(v, u).is_some());
    Classes {
        undirected,
        oriented: graph.edges().all(|(u, v)| u >= v || graph.find_edge(v, u).is_none()),
        regular,
        eulerian,
        balanced: degrees.unbalanced_node().is_none(),
        isothermal: if graph.is_weighted() { nearly_isothermal(graph) } else { regular || degrees.isothermal() },
    }
}

/// A node v that lacks an in-edge or an out-edge, or breaks in(v)·Σ_{v→t} 1/in(t) = out(v)·Σ_{u→v} 1/out(u).
///
/// A graph without such a node is *balanced*. The answer is exact.
pub fn unbalanced_node(graph: &Graph) -> Option<usize> {
    Degrees::of(graph).unbalanced_node()
}

pub(crate) fn indegrees(graph: &Graph) -> Vec<u32> {
    let mut degrees = vec![0; graph.n_nodes()];
    graph.targets().iter().for_each(|&target| degrees[target as usize] += 1);
    degrees
}

pub(crate) fn is_eulerian(graph: &Graph) -> bool {
    Degrees::of(graph).eulerian()
}

fn nearly_isothermal(graph: &Graph) -> bool {
    let temperatures = graph.sums_into(Rule::BirthDeath.influence(graph));
    let first = temperatures[0];
    temperatures.iter().all(|temperature| (temperature - first).abs() <= TEMPERATURE_TOLERANCE * first)
}

struct Degrees<'a> {
    graph: &'a Graph,
    inward: Vec<u32>,
    /// Σ_{u→v} 1/out(u), rounded. Most graphs miss a class by so much that these settle it.
    temperatures: Vec<f64>,
}

impl<'a> Degrees<'a> {
    fn of(graph: &'a Graph) -> Self {
        let mut temperatures = vec![0.0; graph.n_nodes()];
        for node in 0..graph.n_nodes() {
            let share = 1.0 / graph.neighbours(node).len() as f64;
            graph.neighbours(node).iter().for_each(|&target| temperatures[target as usize] += share);
        }
        Self { graph, inward: indegrees(graph), temperatures }
    }

    fn outward(&self, node: usize) -> u32 {
        self.graph.neighbours(node).len() as u32
    }

    fn nodes(&self) -> std::ops::Range<usize> {
        0..self.graph.n_nodes()
    }

    fn eulerian(&self) -> bool {
        self.nodes().all(|node| self.inward[node] == self.outward(node))
    }

    /// Whether two sums over the edges of `node` differ by more than their rounding can explain.
    fn clearly_differ(&self, node: usize, a: f64, b: f64) -> bool {
        let terms = f64::from(self.inward[node]) + f64::from(self.outward(node)) + 4.0;
        (a - b).abs() > terms * f64::EPSILON * (a + b)
    }

    /// The first node v at which the fractions of `terms(v)` do not add up to `factor(v)` times its temperature.
    fn first_mismatch<I>(&self, factor: impl Fn(usize) -> u32, terms: impl Fn(usize) -> I) -> Option<usize>
    where
        I: Iterator<Item = Fraction>,
    {
        let rounded = self.nodes().find(|&node| {
            let sum = terms(node).map(|(numerator, denominator)| numerator as f64 / f64::from(denominator)).sum();
            self.clearly_differ(node, sum, f64::from(factor(node)) * self.temperatures[node])
        });
        rounded.or_else(|| {
            let reversed = self.graph.reversed_with(None);
            let mut fractions = Vec::new();
            self.nodes().find(|&node| {
                let parents = reversed.neighbours(node).iter();
                fractions.clear();
                fractions.extend(parents.map(|&u| (-i64::from(factor(node)), self.outward(u as usize))));
                fractions.extend(terms(node));
                !sum_is_zero(&mut fractions)
            })
        })
    }

    fn unbalanced_node(&self) -> Option<usize> {
        let terms = |node: usize| {
            let targets = self.graph.neighbours(node).iter();
            targets.map(move |&target| (i64::from(self.inward[node]), self.inward[target as usize]))
        };
        let end = self.nodes().find(|&node| self.inward[node] == 0 || self.outward(node) == 0);
        end.or_else(|| self.first_mismatch(|node| self.outward(node), terms))
    }

    /// The temperatures add up to the number of nodes with an out-edge, so N times each must be that number.
    fn isothermal(&self) -> bool {
        let total = self.nodes().filter(|&node| self.outward(node) > 0).count() as i64;
        self.first_mismatch(|_| self.graph.n_nodes() as u32, |_| std::iter::once((total, 1))).is_none()
    }
}

/// A numerator and a positive denominator.
type Fraction = (i64, u32);

fn sum_is_zero(fractions: &mut [Fraction]) -> bool {
    // Like terms mostly cancel, and a graph with m edges has only O(√m) distinct degrees.
    fractions.sort_unstable_by_key(|fraction| fraction.1);
    let like_terms = fractions.chunk_by(|a, b| a.1 == b.1);
    let mut left = like_terms.map(|like| (like.iter().map(|f| f.0).sum::<i64>(), like[0].1)).filter(|f| f.0 != 0);
    let Some((numerator, denominator)) = left.next() else { return true };
    let first = (BigInt::from(numerator), BigInt::from(denominator));
    left.fold(first, |(p, q), (a, b)| (p * b + &q * a, q * b)).0 == BigInt::ZERO
}

#[cfg(test)]
mod tests {
    use super::sum_is_zero;

    #[test]
    fn sums_are_exact() {
        assert!(sum_is_zero(&mut [(1, 2), (1, 3), (1, 6), (-1, 1)]));
        // The second difference of 1/n is about 2/n³, far below the rounding of its terms.
        let n = 2_000_000_000;
        assert!(!sum_is_zero(&mut [(1, n - 1), (-2, n), (1, n + 1)]));
    }
}
