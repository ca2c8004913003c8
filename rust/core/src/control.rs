use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::numeric::room;
use crate::{Error, Result};

const REPORT_EVERY: Duration = Duration::from_millis(50);
/// A thread's stack with a little for its own variables, and the addresses that glibc may set aside for its heap.
const THREAD_BYTES: usize = 9 << 18;
const THREAD_HEAP: usize = 64 << 20;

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
            values.extend((values.len()..len.min(values.len() + 256)).map(&mut function));
        }
        Ok(values)
    }

    /// Runs `job` in a Rayon pool while this thread supervises. Parallel iterators may be used nowhere else.
    ///
    /// The pool lives for this call only: Rayon's global pool would hang in a forked child.
    pub(crate) fn parallel<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if rayon::current_thread_index().is_some() {
            return job();
        }
        self.with_pool(self.n_threads(), |pool| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move |_| drop(sender.send(job())));
                // If the job panicked, the scope passes that on.
                self.supervise(&receiver).unwrap_or(Err(Error::Stopped))
            })
        })
    }

    /// Like [`Self::parallel`], for a job of many short parallel steps. Waking a thread can take as long as such a
    /// step, so the threads do not sleep between them.
    pub(crate) fn parallel_awake<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.parallel(|| {
            let leader = rayon::current_thread_index();
            let running = Arc::new(());
            let watch = Arc::downgrade(&running);
            rayon::spawn_broadcast(move |thread| {
                while Some(thread.index()) != leader && watch.strong_count() > 0 {
                    if rayon::yield_now() == Some(rayon::Yield::Idle) {
                        thread::yield_now();
                    }
                }
            });
            job()
        })
    }

    /// Runs `job` once on each of up to `most` threads. This thread is one of them, so a short job starts at once.
    pub(crate) fn on_each_thread<T: Send>(&self, most: usize, job: impl Fn() -> Result<T> + Sync) -> Result<Vec<T>> {
        let others = if most < 2 { 0 } else { self.n_threads().min(most) - 1 };
        if others == 0 {
            return Ok(vec![job()?]);
        }
        self.with_pool(others, |pool| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                let job = &job;
                scope.spawn_broadcast(move |_, _| drop(sender.send(job())));
                let rest = std::iter::from_fn(|| self.supervise(&receiver));
                let results: Vec<Result<T>> = [job()].into_iter().chain(rest.take(others)).collect();
                results.into_iter().collect()
            })
        })
    }

    /// The next message, with checkpoints while it is awaited, unless its senders are gone.
    fn supervise<T>(&self, receiver: &mpsc::Receiver<T>) -> Option<T> {
        loop {
            match receiver.recv_timeout(REPORT_EVERY / 2) {
                Err(mpsc::RecvTimeoutError::Timeout) => drop(self.checkpoint()),
                message => return message.ok(),
            }
        }
    }

    /// The threads that were asked for, or else `RAYON_NUM_THREADS`, or else the cores that this process may use.
    pub fn n_threads(&self) -> usize {
        let asked = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        *self.n_threads.get_or_init(|| {
            self.threads
                .filter(|&threads| threads > 0)
                .or_else(asked)
                .filter(|&threads| threads > 0)
                .unwrap_or_else(cores)
        })
    }

    fn with_pool<T>(&self, threads: usize, job: impl FnOnce(&rayon::ThreadPool) -> Result<T>) -> Result<T> {
        // A thread that gets its stack but not its variables aborts the process.
        room::require(threads.saturating_mul(THREAD_BYTES))?;
        let started = |pool: &rayon::ThreadPool| {
            // Each thread takes its own memory before the job can take it all.
            pool.broadcast(|_| ());
            job(pool)
        };
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        builder.build_scoped(|worker| worker.run(), started).map_err(|error| {
            let message = format!("could not start the threads ({error}); ask for fewer");
            let fits = room::require(threads.saturating_mul(THREAD_BYTES + THREAD_HEAP)).is_ok();
            if fits { Error::System(message) } else { Error::TooLarge(message) }
        })?
    }
}
