//! Independent tasks of about equal size, shared out among threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Control, Error, Result};

/// The units of progress in one task.
const UNITS: u64 = 1000;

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

/// The work of one task, and its limit. It makes a checkpoint after each `SLICE` of work.
pub(crate) struct Budget<'a, 'b, const SLICE: u64> {
    pub meter: &'a mut Meter<'b>,
    pub work: u64,
    due: u64,
    most_work: u64,
    /// The share of the task that is done.
    pub share: f64,
}

impl<'a, 'b, const SLICE: u64> Budget<'a, 'b, SLICE> {
    pub fn new(meter: &'a mut Meter<'b>, most_work: u64) -> Self {
        Self { meter, work: 0, due: SLICE, most_work, share: 0.0 }
    }

    #[inline(always)]
    pub fn charge(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work < self.due {
            return Ok(());
        }
        self.due = self.work + SLICE;
        if self.work > self.most_work { Err(Error::Stopped) } else { self.meter.reach(self.share) }
    }

    /// The task's result, or `None` if it was stopped for needing too much.
    pub fn unless_overrun<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Stopped) if self.work > self.most_work => Ok(None),
            result => result.map(Some),
        }
    }
}

/// The results of the tasks `0..count`, in order.
pub(crate) fn each<T: Send>(
    count: usize,
    control: &Control,
    task: impl Fn(usize, &mut Meter) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (meter, next) = (Meter::for_each_of(count, control), AtomicUsize::new(0));
    let work = || -> Result<Vec<(usize, T)>> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        let run = |index| {
            let mut meter = meter.clone();
            let done = task(index, &mut meter).and_then(|result| meter.reach(1.0).map(|()| (index, result)));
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
