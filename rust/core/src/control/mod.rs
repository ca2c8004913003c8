//! The progress, the counted work and the stop flag of one call into the engine.

mod threads;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::numeric::room;
use crate::{Error, Result};

/// The time between two calls of the supervisor. It is short enough for Ctrl-C to seem immediate.
const REPORT_EVERY: Duration = Duration::from_millis(50);
/// [`Control::tabulate`] computes this many values between two checkpoints, since each may take a pass over a hub.
const VALUES_PER_CHECKPOINT: usize = 256;

type Supervisor<'a> = &'a (dyn Fn(u64, u64) -> bool + Sync);

/// The threads, progress and stop flag of one call.
///
/// The supervisor is called only on the thread that made the `Control`, because signals reach only that one.
pub struct Control<'a> {
    threads: Option<usize>,
    /// Kept once it is known, since asking the system reads files.
    n_threads: OnceLock<usize>,
    supervisor: Option<Supervisor<'a>>,
    caller: ThreadId,
    reported: Mutex<Instant>,
    stopped: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    /// The counted work of all threads, in the engine's own unit, and its limit.
    work: AtomicU64,
    most_work: u64,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self::new(None)
    }
}

impl<'a> Control<'a> {
    /// Uses `threads` threads, or every core for `None`.
    pub fn new(threads: Option<usize>) -> Self {
        Self {
            threads,
            n_threads: OnceLock::new(),
            supervisor: None,
            caller: thread::current().id(),
            reported: Mutex::new(Instant::now()),
            stopped: AtomicBool::new(false),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
            work: AtomicU64::new(0),
            most_work: u64::MAX,
        }
    }

    /// Calls `supervisor(done, total)` about twenty times a second. The work stops when it returns `false`.
    pub fn supervised(self, supervisor: Supervisor<'a>) -> Self {
        Self { supervisor: Some(supervisor), ..self }
    }

    /// An engine that counts its work fails with [`Error::OverLimit`] once that passes `most_work`.
    pub fn limited_to(self, most_work: u64) -> Self {
        Self { most_work, ..self }
    }

    /// The work that was counted. Call this when the job has ended: whether it fails does not depend on the threads.
    pub fn counted_work(&self) -> Result<u64> {
        self.spend(0).map(|()| self.work.load(Relaxed))
    }

    pub(crate) fn spend(&self, work: u64) -> Result<()> {
        if self.work.fetch_add(work, Relaxed) + work > self.most_work { Err(Error::OverLimit) } else { Ok(()) }
    }

    /// The progress so far and in all, in the units of the job.
    pub fn progress(&self) -> (u64, u64) {
        let total = self.total.load(Relaxed);
        (self.done.load(Relaxed).min(total), total)
    }

    pub(crate) fn is_serial(&self) -> bool {
        self.threads == Some(1)
    }

    /// Starts a count of `total` units of work.
    pub(crate) fn set_total(&self, total: u64) {
        self.total.store(total, Relaxed);
        self.done.store(0, Relaxed);
    }

    pub(crate) fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
    }

    /// Raises the progress to `done`. It never goes back, as it would when one method takes over from another.
    pub(crate) fn advance_to(&self, done: u64) {
        self.advance(done.saturating_sub(self.progress().0));
    }

    /// Fails once the work should stop. Long loops call it, from any thread, at least every few milliseconds.
    pub(crate) fn checkpoint(&self) -> Result<()> {
        if let Some(supervisor) = self.supervisor
            && !self.stopped.load(Relaxed)
            && thread::current().id() == self.caller
            && let Ok(mut reported) = self.reported.try_lock()
            && reported.elapsed() >= REPORT_EVERY
        {
            let (done, total) = self.progress();
            self.stopped.store(!supervisor(done, total), Relaxed);
            *reported = Instant::now();
        }
        if self.stopped.load(Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// The values of `function` on `0..len`, with checkpoints on the way.
    pub(crate) fn tabulate<T>(&self, len: usize, mut function: impl FnMut(usize) -> T) -> Result<Vec<T>> {
        let mut values = room::reserved(len)?;
        while values.len() < len {
            self.checkpoint()?;
            values.extend((values.len()..len.min(values.len() + VALUES_PER_CHECKPOINT)).map(&mut function));
        }
        Ok(values)
    }
}
