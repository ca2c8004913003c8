//! Sparse elimination after Grassmann, Taksar and Heyman.
//!
//! Removing state k gives each path i→k→j the rate q(i,k)·q(k,j)/Σ q(k,·). The state with the fewest such paths goes
//! first. Afterwards x_k = Σ_i x_i·q(i,k)/Σ q(k,·), in reverse order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::chain::Chain;
use super::report;
use crate::numeric::room;
use crate::{Control, Result, Wide};

/// This many states are cheap to eliminate even if all are joined.
pub const SMALL: usize = 128;
/// A removal is cheap if it adds at most this many moves.
const CHEAP_FILL: u64 = 8;
/// The list entries that fill may add, at 24 bytes each.
const MOST_FILL: usize = 50_000_000;
const WORK_PER_CHECKPOINT: u64 = 1 << 16;
/// The bytes that are asked for at a time, for lists to grow into.
const ALLOWANCE: usize = 16 << 20;
const ABSENT: u32 = u32::MAX;
/// The bytes that lists may grow by before the system is first asked. A small chain never needs more.
const FIRST_ALLOWANCE: usize = 1 << 18;
/// A list is tidied once it has at most this many entries for each that may be a repeat or a removed state.
const ENTRIES_PER_UNTIDY: usize = 8;

#[derive(Clone, Copy)]
pub enum Limit {
    /// Stop before the first removal that is not cheap.
    Cheap,
    /// Stop after this many updates, or when the fill is too large.
    Work(u64),
}

/// The moves into or out of one state, by the state at their other end.
///
/// It may hold repeats and removed states. Tidying only once they are a fair share keeps a hub's updates O(1).
#[derive(Clone, Default)]
struct List {
    entries: Vec<(u32, Wide)>,
    untidy: usize,
}

/// What is needed to tidy a list.
struct Tidier {
    removed: Vec<bool>,
    slots: Vec<u32>,
    /// The entries in all lists.
    stored: usize,
}

impl Tidier {
    /// Adds `factor` times each of `moves` to the list of `owner`, one of whose neighbours was just removed.
    fn add(&mut self, list: &mut List, owner: u32, moves: &[(u32, Wide)], factor: Wide) {
        let added = moves.iter().filter(|entry| entry.0 != owner).map(|&(state, rate)| (state, rate * factor));
        list.untidy += moves.len() + 1;
        if list.untidy * ENTRIES_PER_UNTIDY >= list.entries.len() {
            self.merge(list, added);
        } else {
            let before = list.entries.len();
            list.entries.extend(added);
            self.stored += list.entries.len() - before;
        }
    }

    fn tidy(&mut self, list: &mut List) {
        if list.untidy > 0 {
            self.merge(list, std::iter::empty());
        }
    }

    fn merge(&mut self, list: &mut List, added: impl Iterator<Item = (u32, Wide)>) {
        let entries = &mut list.entries;
        let mut kept = 0;
        self.stored -= entries.len();
        for position in 0..entries.len() {
            let (state, rate) = entries[position];
            match self.slots[state as usize] {
                _ if self.removed[state as usize] => {}
                ABSENT => {
                    self.slots[state as usize] = kept as u32;
                    entries[kept] = (state, rate);
                    kept += 1;
                }
                slot => entries[slot as usize].1 = entries[slot as usize].1 + rate,
            }
        }
        entries.truncate(kept);
        for (state, rate) in added {
            match self.slots[state as usize] {
                ABSENT => entries.push((state, rate)),
                slot => entries[slot as usize].1 = entries[slot as usize].1 + rate,
            }
        }
        entries.iter().for_each(|entry| self.slots[entry.0 as usize] = ABSENT);
        self.stored += entries.len();
        list.untidy = 0;
    }
}

pub struct Elimination<'a> {
    control: &'a Control<'a>,
    /// For a removed state, the coefficients of its back substitution.
    entering: Vec<List>,
    leaving: Vec<List>,
    tidier: Tidier,
    most_stored: usize,
    /// Each remaining state is here with at most its number of paths, which is also in `queued`.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    queued: Vec<u64>,
    order: Vec<u32>,
    /// The bytes that lists may still grow by before the system is asked again.
    allowance: usize,
}

impl<'a> Elimination<'a> {
    pub fn new<R: Copy>(chain: &Chain<R>, widen: impl Fn(R) -> Wide, control: &'a Control<'a>) -> Result<Self> {
        chain.require_room(2 * size_of::<(u32, Wide)>(), 160)?;
        let n = chain.len();
        let mut exits = vec![0; n];
        chain.moves.origins.iter().for_each(|&origin| exits[origin as usize] += 1);
        let list = |length| List { entries: Vec::with_capacity(length), untidy: 0 };
        let mut entering: Vec<List> = (0..n).map(|state| list(chain.moves.entering(state).len())).collect();
        let mut leaving: Vec<List> = exits.into_iter().map(list).collect();
        for (number, from, to) in chain.moves.iter() {
            if (number as u64).is_multiple_of(WORK_PER_CHECKPOINT) {
                control.checkpoint()?;
            }
            entering[to].entries.push((from as u32, widen(chain.rates[number])));
            leaving[from].entries.push((to as u32, widen(chain.rates[number])));
        }
        let queued: Vec<u64> = entering.iter().zip(&leaving).map(|(into, out)| paths(into, out)).collect();
        let stored = 2 * chain.rates.len();
        Ok(Self {
            control,
            entering,
            leaving,
            tidier: Tidier { removed: vec![false; n], slots: vec![ABSENT; n], stored },
            most_stored: stored + MOST_FILL,
            queue: queued.iter().zip(0..).map(|(&paths, state)| Reverse((paths, state))).collect(),
            queued,
            order: room::reserved(n)?,
            allowance: FIRST_ALLOWANCE,
        })
    }

    pub fn remaining(&self) -> usize {
        self.entering.len() - self.order.len()
    }

    /// Removes states until one is left or the limit is met.
    pub fn run(&mut self, limit: Limit, show_progress: bool) -> Result<()> {
        let mut work = 0;
        let mut checked = 0;
        while self.remaining() > 1
            && let Some(state) = self.cheapest()
        {
            let into = &self.entering[state];
            let out = &self.leaving[state];
            let paths = paths(into, out);
            let moves = (into.entries.len() + out.entries.len()) as u64;
            work += paths + moves;
            let allowed = match limit {
                Limit::Cheap => paths <= moves + CHEAP_FILL || self.remaining() <= SMALL,
                Limit::Work(most) => work <= most && self.tidier.stored <= self.most_stored,
            };
            if !allowed {
                break;
            }
            self.make_room(state)?;
            self.remove(state);
            if work - checked >= WORK_PER_CHECKPOINT {
                checked = work;
                if show_progress {
                    report(self.control, self.order.len() as f64 / self.entering.len() as f64);
                }
                self.control.checkpoint()?;
            }
        }
        Ok(())
    }

    /// The stationary distribution up to a factor, unless it takes more than `work` updates or too much memory.
    pub fn finish(&mut self, work: u64, show_progress: bool) -> Result<Option<Vec<Wide>>> {
        self.run(Limit::Work(work), show_progress)?;
        (self.remaining() == 1).then(|| self.substitute(vec![Wide::ONE])).transpose()
    }

    /// The state with the fewest paths through it, tidied.
    fn cheapest(&mut self) -> Option<usize> {
        loop {
            let Reverse((claimed, state)) = *self.queue.peek()?;
            let index = state as usize;
            let current = !self.tidier.removed[index] && claimed == self.queued[index];
            if current {
                self.tidier.tidy(&mut self.entering[index]);
                self.tidier.tidy(&mut self.leaving[index]);
                self.queued[index] = paths(&self.entering[index], &self.leaving[index]).max(claimed);
                if self.queued[index] == claimed {
                    return Some(index);
                }
            }
            self.queue.pop();
            if current {
                self.queue.push(Reverse((self.queued[index], state)));
            }
        }
    }

    /// Fails unless the lists and the queue can grow as far as removing `state` may make them.
    fn make_room(&mut self, state: usize) -> Result<()> {
        let into = &self.entering[state].entries;
        let out = &self.leaving[state].entries;
        let grown = |len: usize, capacity: usize| if len > capacity { 2 * len } else { 0 };
        let growth = |lists: &[List], owners: &[(u32, Wide)], added: usize| -> usize {
            let entries = owners.iter().map(|owner| &lists[owner.0 as usize].entries);
            entries.map(|entries| grown(entries.len() + added, entries.capacity())).sum()
        };
        let entries = growth(&self.leaving, into, out.len())
            + growth(&self.entering, out, into.len())
            + grown(self.queue.len() + into.len() + out.len(), self.queue.capacity());
        let bytes = entries * size_of::<(u32, Wide)>();
        if bytes > self.allowance {
            self.allowance = bytes + ALLOWANCE;
            room::require(self.allowance)?;
        }
        self.allowance -= bytes;
        Ok(())
    }

    fn remove(&mut self, state: usize) {
        let mut into = std::mem::take(&mut self.entering[state].entries);
        let out = std::mem::take(&mut self.leaving[state].entries);
        self.tidier.removed[state] = true;
        self.tidier.stored -= out.len();
        let exit_rate = out.iter().fold(Wide::ZERO, |sum, entry| sum + entry.1);
        into.iter_mut().for_each(|entry| entry.1 = entry.1 / exit_rate);
        for &(from, share) in &into {
            self.tidier.add(&mut self.leaving[from as usize], from, &out, share);
        }
        for &(to, rate) in &out {
            self.tidier.add(&mut self.entering[to as usize], to, &into, rate);
        }
        for &(neighbour, _) in into.iter().chain(&out) {
            let paths = paths(&self.entering[neighbour as usize], &self.leaving[neighbour as usize]);
            if paths < self.queued[neighbour as usize] {
                self.queued[neighbour as usize] = paths;
                self.queue.push(Reverse((paths, neighbour)));
            }
        }
        into.shrink_to_fit();
        self.entering[state].entries = into;
        self.order.push(state as u32);
    }

    fn survivors(&self) -> Vec<usize> {
        (0..self.entering.len()).filter(|&state| !self.tidier.removed[state]).collect()
    }

    /// The chain on the remaining states, numbered in order.
    pub fn core(&mut self) -> Result<Chain<Wide>> {
        // Each move is in two lists. This covers the chain of jumps as well.
        room::require(self.tidier.stored * 14 + self.entering.len() * 4 + self.remaining() * 80)?;
        let survivors = self.survivors();
        let mut numbers = vec![ABSENT; self.entering.len()];
        survivors.iter().zip(0..).for_each(|(&state, number)| numbers[state] = number);
        let mut core = Chain::with_capacity(survivors.iter().map(|&state| self.entering[state].entries.len()).sum());
        for state in survivors {
            self.tidier.tidy(&mut self.entering[state]);
            core.push_state(self.entering[state].entries.iter().map(|&(from, rate)| (numbers[from as usize], rate)));
        }
        Ok(core)
    }

    /// Extends the stationary distribution of the core to all states.
    pub fn substitute(&self, core: Vec<Wide>) -> Result<Vec<Wide>> {
        room::require((self.entering.len() + core.len()) * size_of::<Wide>())?;
        let mut masses = vec![Wide::ZERO; self.entering.len()];
        self.survivors().into_iter().zip(core).for_each(|(state, mass)| masses[state] = mass);
        for &state in self.order.iter().rev() {
            let terms = self.entering[state as usize].entries.iter();
            masses[state as usize] = terms.fold(Wide::ZERO, |sum, &(from, share)| sum + masses[from as usize] * share);
        }
        Ok(masses)
    }
}

fn paths(into: &List, out: &List) -> u64 {
    into.entries.len() as u64 * out.entries.len() as u64
}
