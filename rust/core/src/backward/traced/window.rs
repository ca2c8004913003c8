//! Windows, traced backward. They are independent of each other and of the runs, so a few are traced abreast.

use std::iter::once;

use rand::SeedableRng;

use super::log::Entry;
use super::starts::Finder;
use super::tracer::Tracer;
use super::{Quota, Tables, Traced};
use crate::backward::ancestral::events::{ABREAST, Odds, Walk};
use crate::numeric::room;
use crate::random::streams::Stream;
use crate::random::tasks;
use crate::{Contest, Result};

/// The memory of a copy of the lineages, for each node.
const COPY_BYTES: usize = 16;
/// On a larger graph, the logs of several windows would take too much memory.
const MOST_NODES_ABREAST: usize = 1 << 15;

/// This budget is charged a whole slice of draws at a time, so every charge makes a checkpoint.
pub(super) type Budget<'a, 'b> = tasks::Budget<'a, 'b, 0>;

/// A window whose log is in parts. Only the earliest in time is in memory, and the others can be drawn again.
pub(super) struct Window<'a> {
    tables: &'a Tables,
    walk: Walk<Tracer>,
    /// The lineages as they were when each of the other parts began.
    beginnings: Vec<Walk<Tracer>>,
}

impl Window<'_> {
    pub fn finder(&self) -> Finder {
        self.walk.ledger.finder.clone()
    }

    /// The part of the log that is in memory, and the place of its first entry in the whole.
    pub fn part(&self) -> (&[Entry], u64) {
        (&self.walk.ledger.log, self.walk.ledger.logged)
    }

    pub fn into_memory(self) -> Vec<Entry> {
        self.walk.ledger.log
    }

    fn begin_part(&mut self) -> Result<()> {
        let mut log = std::mem::take(&mut self.walk.ledger.log);
        room::require(COPY_BYTES * self.walk.ledger.n_nodes())?;
        self.walk.ledger.logged += log.len() as u64;
        self.beginnings.push(self.walk.clone());
        log.clear();
        self.walk.ledger.log = log;
        Ok(())
    }
}

pub(super) struct Windows<'a> {
    traced: &'a Traced,
    quota: Quota,
    /// The windows that are traced and not yet used, and the memory of the logs of those that are.
    ready: Vec<Window<'a>>,
    pub spare: Vec<Vec<Entry>>,
}

impl<'a> Windows<'a> {
    pub fn new(traced: &'a Traced, quota: Quota) -> Result<Self> {
        // A log may be twice as large as what it holds.
        room::require(2 * ABREAST * size_of::<Entry>() * quota.most_logged)?;
        Ok(Self { traced, quota, ready: Vec::new(), spare: Vec::new() })
    }

    /// Whether the next window is traced already.
    pub fn are_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// The next window. Any new ones are traced with these `tables`, and find about `count` starts in this `mass`.
    pub fn next(
        &mut self,
        tables: &'a Tables,
        (mass, count): (f64, usize),
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Window<'a>> {
        if let Some(window) = self.ready.pop() {
            return Ok(window);
        }
        // Where parents compete, a walk makes spells, and does so alone.
        let abreast = tables.full.n_nodes() <= MOST_NODES_ABREAST && self.traced.process.law.contest == Contest::Add;
        for _ in 0..if abreast { ABREAST } else { 1 } {
            let mut tracer = tables.full.clone();
            tracer.finder = Finder::new(&tables.starts, mass, count, Stream::from_rng(stream));
            let mut window = Window {
                tables,
                walk: Walk::new(tracer, &tables.rates, Stream::from_rng(stream)),
                beginnings: Vec::new(),
            };
            window.begin_part()?;
            window.walk.ledger.log = self.spare.pop().unwrap_or_default();
            window.walk.ledger.log.clear();
            self.ready.push(window);
        }
        let odds = self.odds(tables);
        let most_logged = self.quota.most_logged.max(1);
        while let Some(draws) = Walk::slice(self.ready.iter_mut().map(|window| &mut window.walk), odds, &tables.rates) {
            budget.charge(draws)?;
            let is_full = |window: &&mut Window| window.walk.going && window.part().0.len() >= most_logged;
            self.ready.iter_mut().filter(is_full).try_for_each(Window::begin_part)?;
        }
        self.ready.iter_mut().for_each(|window| drop(window.beginnings.pop()));
        self.next(tables, (mass, count), stream, budget)
    }

    /// Draws the next part of a window's log again, if there is one. A walk's draws do not depend on its company.
    pub fn recall(&self, window: &mut Window, budget: &mut Budget) -> Result<bool> {
        let Some(mut walk) = window.beginnings.pop() else { return Ok(false) };
        let length = (window.walk.ledger.logged - walk.ledger.logged) as usize;
        std::mem::swap(&mut walk.ledger.log, &mut window.walk.ledger.log);
        walk.ledger.log.clear();
        while walk.ledger.log.len() < length {
            budget.charge(Walk::slice(once(&mut walk), self.odds(window.tables), &window.tables.rates).unwrap_or(0))?;
        }
        walk.ledger.log.truncate(length);
        window.walk = walk;
        Ok(true)
    }

    fn odds(&self, tables: &Tables) -> Odds {
        Odds::new(&self.traced.process, &tables.rates, self.quota.window)
    }
}
