//! What a skipping kernel needs to know about the steps that it skips.

use super::{general, stepwise};
use crate::forward::plain::Simulator;
use crate::forward::plain::population::Population;
use crate::random::streams::Stream;

pub(super) trait Steps {
    /// Whether a candidate can be vetoed. Then the pace matters even if no time is kept.
    const CONTESTED: bool;

    fn pace(&self, population: &Population) -> f64;
    /// The most that one flip lowers the pace.
    fn largest_change(&self) -> f64;
    fn flipped(&self, population: &mut Population, node: usize, kind: u8);
    fn veto(&self, node: usize, cells: &[u8], stream: &mut Stream) -> bool;
    fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>>;
}

pub(super) struct Even<'a, const CONTESTED: bool> {
    table: &'a stepwise::Table,
    /// The pace with no strong node, and what each adds.
    pace: (f64, f64),
}

impl<'a, const CONTESTED: bool> Even<'a, CONTESTED> {
    #[inline(always)]
    pub fn new(simulator: &Simulator, table: &'a stepwise::Table) -> Self {
        let each = if CONTESTED { 0.0 } else { 1.0 - simulator.weakness };
        Self { table, pace: (simulator.n_nodes() as f64 * simulator.weakness, each) }
    }
}

impl<const CONTESTED: bool> Steps for Even<'_, CONTESTED> {
    const CONTESTED: bool = CONTESTED;

    #[inline(always)]
    fn pace(&self, population: &Population) -> f64 {
        self.pace.0 + self.pace.1 * population.strong as i64 as f64
    }

    #[inline(always)]
    fn largest_change(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn flipped(&self, _: &mut Population, _: usize, _: u8) {}

    #[inline(always)]
    fn veto(&self, node: usize, cells: &[u8], stream: &mut Stream) -> bool {
        CONTESTED && self.table.veto(node, cells, stream)
    }

    #[inline(always)]
    fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        self.table.draw(cells, stream)
    }
}

impl Steps for &general::Table {
    const CONTESTED: bool = true;

    #[inline(always)]
    fn pace(&self, population: &Population) -> f64 {
        population.pace.0[0] + population.pace.0[1]
    }

    #[inline(always)]
    fn largest_change(&self) -> f64 {
        self.largest_change
    }

    #[inline(always)]
    fn flipped(&self, population: &mut Population, node: usize, kind: u8) {
        population.pace = population.pace + self.pace_change(node, kind);
    }

    #[inline(always)]
    fn veto(&self, node: usize, cells: &[u8], stream: &mut Stream) -> bool {
        general::Table::veto(self, node, cells, stream)
    }

    #[inline(never)]
    fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        general::Table::draw(self, cells, stream)
    }
}
