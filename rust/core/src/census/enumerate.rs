//! Every small digraph once up to isomorphism, by Read's orderly algorithm.
//!
//! A graph's code has one bit for each ordered pair of nodes, and the largest code of a class stands for it. Clearing
//! the lowest set bit of such a code gives another, so all are reached by setting ever lower bits.

use super::digraph6::Small;
use crate::numeric::bits::members;
use crate::numeric::simd::vectorised;
use crate::{Control, Error, Result};

/// A code has one bit for each ordered pair of nodes, and must fit in an `i32`.
const MOST_NODES: usize = 6;
/// A subtree of the search with at most this many free bits is too quick to need a checkpoint.
const QUICK_BITS: usize = 8;

/// A class of graphs to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Only {
    Undirected,
    Oriented,
}

/// The strongly connected graphs without self-loops on `n` nodes, one line of digraph6 each.
pub fn strongly_connected(n: usize, only: Option<Only>, control: &Control) -> Result<String> {
    if !(2..=MOST_NODES).contains(&n) {
        return Err(Error::Argument(format!(
            "the built-in enumeration covers 2 to {MOST_NODES} nodes, not {n}; for more, pipe in nauty's graphs, as \
             in `geng -c 7 | directg | morangraph census - -r 1.1`"
        )));
    }
    let pairs: Vec<(usize, usize)> = (0..n).flat_map(|u| (0..n).map(move |v| (u, v))).filter(|(u, v)| u != v).collect();
    let orders = permutations(n);
    let bit = |(u, v): (usize, usize)| 1 << (u * (n - 1) + v - usize::from(v > u));
    let moved = pairs.iter().map(|&(u, v)| orders.iter().map(|order| bit((order[u], order[v]))).collect()).collect();
    let mut search = Search { n, only, pairs, moved, text: String::new(), control };
    search.extend(0, n * (n - 1), &mut vec![0; (n * (n - 1) + 1) * orders.len()])?;
    Ok(search.text)
}

struct Search<'a> {
    n: usize,
    only: Option<Only>,
    pairs: Vec<(usize, usize)>,
    /// Where each relabelling takes each bit.
    moved: Vec<Vec<i32>>,
    text: String,
    control: &'a Control<'a>,
}

impl Search<'_> {
    /// Visits `code` and all that add bits below `lowest` to it. `stack` begins with its code under each relabelling.
    fn extend(&mut self, code: i32, lowest: usize, stack: &mut [i32]) -> Result<()> {
        self.visit(code);
        if lowest > QUICK_BITS {
            self.control.checkpoint()?;
        }
        let (images, deeper) = stack.split_at_mut(self.moved[0].len());
        for bit in (0..lowest).rev() {
            let largest = vectorised(
                #[inline(always)]
                || {
                    let mut largest = 0;
                    for ((next, image), moved) in deeper.iter_mut().zip(&*images).zip(&self.moved[bit]) {
                        *next = image | moved;
                        largest = largest.max(*next);
                    }
                    largest
                },
            );
            if largest == code | 1 << bit {
                self.extend(largest, bit, deeper)?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, code: i32) {
        let mut graph = Small::empty(self.n);
        members(code as u64).map(|bit| self.pairs[bit]).for_each(|(u, v)| graph.rows[u] |= 1 << v);
        let is = |only| graph.edges().all(|(u, v)| graph.has_edge(v, u) == (only == Only::Undirected));
        if self.only.is_none_or(is) && graph.is_strongly_connected() {
            self.text += &graph.to_digraph6();
            self.text.push('\n');
        }
    }
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let with = |order: &[usize], place: usize| [&order[..place], &[order.len()], &order[place..]].concat();
    let longer =
        |orders: Vec<Vec<usize>>, len| orders.iter().flat_map(|o| (0..=len).map(|place| with(o, place))).collect();
    (0..n).fold(vec![Vec::new()], longer)
}
