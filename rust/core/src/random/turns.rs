//! A few tasks of about equal size, which threads pass among them so that all finish together.
//!
//! Whole tasks would leave threads idle at the end: with eight tasks on six cores, or where one core is slower.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::tasks::{Meter, in_order};
use crate::{Control, Result};

/// A task is put aside once it has less than this share of what a waiting one has left. Every move costs a cache.
const LEAD: f64 = 0.5;
/// Each further thread copies tables of up to this many bytes. Cores that read the same memory can slow each other.
const WORTH_COPYING: usize = 2 << 20;

/// A task that any thread can go on with.
pub(crate) trait Resumable: Send {
    /// What all the tasks read.
    type Tables: Clone + Sync;
    type Output: Send;

    /// Works for a small part of a millisecond. Returns the share that is done, or `None` once all is.
    fn turn(&mut self, tables: &Self::Tables) -> Option<f64>;
    fn end(self) -> Self::Output;
}

struct Begun<'a, R> {
    index: usize,
    task: R,
    left: f64,
    meter: Meter<'a>,
}

struct Queue<'a, R> {
    fresh: std::ops::Range<usize>,
    aside: Vec<Begun<'a, R>>,
}

enum Next<'a, R> {
    Begin(usize),
    Resume(Begun<'a, R>),
}

impl<'a, R> Queue<'a, R> {
    /// Takes the waiting task that has most left, if that is over `least`.
    fn take(&mut self, least: f64) -> Option<Next<'a, R>> {
        if least < 1.0
            && let Some(index) = self.fresh.next()
        {
            return Some(Next::Begin(index));
        }
        let (place, most) = self.aside.iter().enumerate().max_by(|a, b| a.1.left.total_cmp(&b.1.left))?;
        (most.left > least).then_some(place).map(|place| Next::Resume(self.aside.swap_remove(place)))
    }

    /// What a thread goes on with. Until the last few tasks it keeps its own, so at most two a thread are in memory.
    fn exchange(&mut self, own: Begun<'a, R>, threads: usize) -> Next<'a, R> {
        match (self.fresh.len() < threads).then(|| self.take(own.left / LEAD)).flatten() {
            Some(other) => {
                self.aside.push(own);
                other
            }
            None => Next::Resume(own),
        }
    }
}

/// The results of the tasks that `begin` makes of `0..count`, in order. `bytes` is about the size of the `tables`.
pub(crate) fn in_turns<R: Resumable>(
    count: usize,
    (tables, bytes): (&R::Tables, usize),
    control: &Control,
    begin: impl Fn(usize) -> Result<R> + Sync,
) -> Result<Vec<R::Output>> {
    let meter = Meter::for_each_of(count, control);
    let threads = control.n_threads();
    let shared = Mutex::new(Queue { fresh: 0..count, aside: Vec::new() });
    let queue = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let taken = AtomicBool::new(false);
    let work = || {
        let copy = (taken.swap(true, Relaxed) && bytes <= WORTH_COPYING).then(|| tables.clone());
        let mut results = Vec::new();
        let mut next = queue().take(f64::MIN);
        while let Some(chosen) = next {
            let mut own = match chosen {
                Next::Begin(index) => {
                    let task = begin(index).inspect_err(|_| queue().fresh = 0..0)?;
                    Begun { index, task, left: 1.0, meter: meter.clone() }
                }
                Next::Resume(begun) => begun,
            };
            let share = own.task.turn(copy.as_ref().unwrap_or(tables));
            own.meter.reach(share.unwrap_or(1.0))?;
            next = if let Some(share) = share {
                own.left = 1.0 - share;
                Some(queue().exchange(own, threads))
            } else {
                results.push((own.index, own.task.end()));
                queue().take(f64::MIN)
            };
        }
        Ok(results)
    };
    control.on_each_thread(count, work).map(in_order)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;
    use crate::Error;

    struct Counting<'a> {
        turns: usize,
        length: usize,
        alive: &'a AtomicUsize,
    }

    impl Resumable for Counting<'_> {
        type Tables = ();
        type Output = usize;

        fn turn(&mut self, _: &()) -> Option<f64> {
            self.turns += 1;
            (self.turns < self.length).then(|| self.turns as f64 / self.length as f64)
        }

        fn end(self) -> usize {
            self.alive.fetch_sub(1, SeqCst);
            self.turns
        }
    }

    #[test]
    fn every_task_is_done_once_with_few_in_memory() {
        for (count, threads) in [(0, 2), (1, 4), (3, 2), (8, 1), (8, 6), (40, 3)] {
            let alive = AtomicUsize::new(0);
            let begin = |index: usize| {
                assert!(alive.fetch_add(1, SeqCst) < 2 * threads - 1);
                Ok(Counting { turns: 0, length: 1 + 997 * index, alive: &alive })
            };
            let turns = in_turns(count, (&(), 0), &Control::new(Some(threads)), begin).unwrap();
            assert_eq!(turns, (0..count).map(|index| 1 + 997 * index).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_task_that_is_ahead_gives_way_to_one_that_waits() {
        let control = Control::default();
        let begun = |index, left| Begun { index, task: (), left, meter: Meter::for_each_of(3, &control) };
        let mut queue = Queue { fresh: 1..3, aside: Vec::new() };
        assert!(matches!(queue.exchange(begun(0, 0.1), 2), Next::Resume(Begun { index: 0, .. })));
        queue.fresh = 2..3;
        assert!(matches!(queue.exchange(begun(0, 0.6), 2), Next::Resume(Begun { index: 0, .. })));
        assert!(matches!(queue.exchange(begun(0, 0.4), 2), Next::Begin(2)));
        assert!(matches!(queue.exchange(begun(1, 0.3), 2), Next::Resume(Begun { index: 1, .. })));
        assert!(matches!(queue.exchange(begun(1, 0.1), 2), Next::Resume(Begun { index: 0, .. })));
    }

    #[test]
    fn a_task_that_cannot_begin_fails_the_whole() {
        let alive = AtomicUsize::new(9);
        let begin = |index| match index {
            5 => Err(Error::TooLarge(String::new())),
            _ => Ok(Counting { turns: 0, length: 100, alive: &alive }),
        };
        assert!(matches!(in_turns(9, (&(), 0), &Control::new(Some(2)), begin), Err(Error::TooLarge(_))));
    }
}
