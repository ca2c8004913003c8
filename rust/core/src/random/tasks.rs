//! Independent tasks of about equal size, shared out among threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::streams::{Stream, Streams};
use crate::{Control, Result};

/// The units of progress in one task.
const UNITS: u64 = 1000;
/// The work between two checkpoints, in the arrows of 256 lanes. It takes about a millisecond.
pub(crate) const ARROWS_PER_CHECKPOINT: u64 = 1 << 17;

/// How far one task has got.
#[derive(Clone)]
pub(crate) struct Meter<'a> {
    control: &'a Control<'a>,
    reported: u64,
}

impl<'a> Meter<'a> {
    /// Starts the count of progress for `count` tasks, and returns a meter to copy for each.
    pub(super) fn for_each_of(count: usize, control: &'a Control<'a>) -> Self {
        control.set_total(UNITS * count as u64);
        Self { control, reported: 0 }
    }

    pub fn control(&self) -> &Control<'_> {
        self.control
    }

    /// Reports that a share of the task is done, and fails if the work should stop.
    #[inline(never)]
    pub fn reach(&mut self, share: f64) -> Result<()> {
        let units = ((share * UNITS as f64) as u64).clamp(self.reported, UNITS);
        self.control.advance(units - std::mem::replace(&mut self.reported, units));
        self.control.checkpoint()
    }
}

/// The work of one task. After each `SLICE` of work, it is added to that of the call, which may then be stopped.
pub(crate) struct Budget<'a, 'b, const SLICE: u64> {
    pub meter: &'a mut Meter<'b>,
    pub work: u64,
    reported: u64,
    /// The share of the task that is done.
    pub share: f64,
}

/// The budget of a task whose work is counted in the arrows of 256 lanes.
pub(crate) type ArrowBudget<'a, 'b> = Budget<'a, 'b, ARROWS_PER_CHECKPOINT>;

impl<'a, 'b, const SLICE: u64> Budget<'a, 'b, SLICE> {
    pub fn new(meter: &'a mut Meter<'b>) -> Self {
        Self { meter, work: 0, reported: 0, share: 0.0 }
    }

    #[inline(always)]
    pub fn charge(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work < self.reported + SLICE { Ok(()) } else { self.report() }
    }

    /// Also call this when the task is done.
    pub fn report(&mut self) -> Result<()> {
        self.meter.control.spend(self.work - self.reported)?;
        self.reported = self.work;
        self.meter.reach(self.share)
    }
}

/// The results of the tasks with these numbers, in order. Each is given its number, and that stream of the seed.
pub(crate) fn each<T: Send>(
    seed: u64,
    numbers: Range<u64>,
    control: &Control,
    task: impl Fn(u64, Stream, &mut Meter) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let streams = Streams::new(seed);
    let count = numbers.end.saturating_sub(numbers.start) as usize;
    let meter = Meter::for_each_of(count, control);
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, T)>> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        let run = |index| {
            let mut meter = meter.clone();
            let number = numbers.start + index as u64;
            let made = task(number, streams.stream(number), &mut meter);
            let done = made.and_then(|result| meter.reach(1.0).map(|()| (index, result)));
            done.inspect_err(|_| next.store(count, Relaxed))
        };
        taken.map(run).collect()
    };
    control.on_each_thread(count, work).map(in_order)
}

/// The numbered results of all threads, by their numbers.
pub(super) fn in_order<T>(results: Vec<Vec<(usize, T)>>) -> Vec<T> {
    let mut results: Vec<_> = results.into_iter().flatten().collect();
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
