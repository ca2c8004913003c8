//! Independent tasks of about equal size, shared out among threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Control, Result};

/// The units of progress in one task.
const UNITS: u64 = 1000;

/// How far one task has got.
pub(crate) struct Meter<'a> {
    control: &'a Control<'a>,
    reported: u64,
}

impl Meter<'_> {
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

/// The results of the tasks `0..count`, in order.
pub(crate) fn each<T: Send>(
    count: usize,
    control: &Control,
    task: impl Fn(usize, &mut Meter) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    control.set_total(UNITS * count as u64);
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, T)>> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        let run = |index| {
            let mut meter = Meter { control, reported: 0 };
            let done = task(index, &mut meter).and_then(|result| meter.reach(1.0).map(|()| (index, result)));
            done.inspect_err(|_| next.store(count, Relaxed))
        };
        taken.map(run).collect()
    };
    let mut results: Vec<_> = control.on_each_thread(count, work)?.into_iter().flatten().collect();
    results.sort_unstable_by_key(|result| result.0);
    Ok(results.into_iter().map(|result| result.1).collect())
}
