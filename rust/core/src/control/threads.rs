//! The thread pools of one call. The calling thread supervises them.

use std::sync::{Arc, mpsc};
use std::thread;

use super::{Control, REPORT_EVERY};
use crate::numeric::room;
use crate::{Error, Result};

/// A thread's stack of 2 MiB, with a little for its own variables.
const THREAD_BYTES: usize = 9 << 18;
/// The address space that glibc may set aside for a thread's heap.
const THREAD_HEAP: usize = 64 << 20;

impl Control<'_> {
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
