//! Threads for the work that is too long for those that serve connections.
//!
//! Each kind of work has its own threads and its own queue, so it waits only for its own kind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use roadknn::{Error, ErrorKind, Progress, Result};
use tokio::sync::{Semaphore, oneshot};

use crate::reply::{Outcome, Refusal};

/// A search with a filter may see a whole set, so there are threads to spare for the others.
const SHORT_THREADS_PER_CORE: usize = 4;
const MOST_SHORT_JOBS: usize = 1024;
const MOST_LONG_JOBS: usize = 32;
const MOST_WRITE_JOBS: usize = 32;

pub(crate) struct Lanes {
    /// Single queries with filters or routes, and small tables.
    pub(crate) short: Lane,
    /// Batches of queries, large tables and listings.
    pub(crate) long: Lane,
    /// Reading large writes, and customizing.
    pub(crate) writes: Lane,
}

pub(crate) struct Lane {
    name: &'static str,
    pool: ThreadPool,
    /// For jobs that run or wait.
    room: Arc<Semaphore>,
}

/// Cancels a job whose client has gone.
struct Asker<'a, T>(&'a oneshot::Sender<T>);

impl<T: Send> Progress for Asker<'_, T> {
    fn report(&self, _: &str, _: u64, _: u64) {}

    fn is_cancelled(&self) -> bool {
        self.0.is_closed()
    }
}

/// Makes the calling thread give way to queries, where a thread can have a priority of its own.
pub(crate) fn give_way() {
    // If that is refused, the work is still done.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}

impl Lanes {
    pub(crate) fn new() -> Result<Self> {
        let cores = rayon::current_num_threads();
        Ok(Self {
            short: Lane::new("short", SHORT_THREADS_PER_CORE * cores, MOST_SHORT_JOBS, || ())?,
            long: Lane::new("long", cores, MOST_LONG_JOBS, give_way)?,
            writes: Lane::new("write", cores, MOST_WRITE_JOBS, give_way)?,
        })
    }

    pub(crate) fn for_queries(&self, is_short: bool) -> &Lane {
        if is_short { &self.short } else { &self.long }
    }
}

impl Lane {
    fn new(name: &'static str, threads: usize, jobs: usize, on_start: fn()) -> Result<Self> {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(move |number| format!("{name}-{number}"))
            .start_handler(move |_| on_start())
            .build()
            .map_err(|error| Error::new(ErrorKind::Io, format!("cannot start threads: {error}")))?;
        Ok(Self { name, pool, room: Arc::new(Semaphore::new(jobs)) })
    }

    /// The job's own parallel work stays in the lane.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&dyn Progress) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let place = self.room.clone().try_acquire_owned();
        let place = place.map_err(|_| Refusal::busy(format!("too many {} requests", self.name)))?;
        let (sender, receiver) = oneshot::channel();
        self.pool.spawn_fifo(move || {
            if !sender.is_closed()
                && let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| job(&Asker(&sender))))
            {
                drop(sender.send(outcome));
            }
            drop(place);
        });
        receiver.await.unwrap_or_else(|_| Err(Refusal::internal()))
    }
}

/// Ends a job whose client has gone, and so will never read this.
pub(crate) fn check_wanted(progress: &dyn Progress) -> Outcome<()> {
    if progress.is_cancelled() { Err(Refusal::bad("the client has gone")) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use std::sync::RwLock;
    use std::task::{Context, Waker};

    use axum::http::StatusCode;

    use super::*;

    #[test]
    fn a_full_lane_refuses_more_and_holds_up_no_other() {
        let (lanes, barrier) = (Lanes::new().unwrap(), Arc::new(RwLock::new(())));
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let closed = barrier.write().unwrap();
        let wait = |_| {
            let barrier = barrier.clone();
            let mut job = Box::pin(lanes.long.run(move |_| Ok(barrier.read().is_ok())));
            assert!(job.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
            job
        };
        let waiting = Vec::from_iter((0..MOST_LONG_JOBS).map(wait));
        let refusal = runtime.block_on(lanes.long.run(|_| Ok(()))).unwrap_err();
        assert_eq!(refusal.status, StatusCode::SERVICE_UNAVAILABLE);
        assert_eq!(runtime.block_on(lanes.short.run(|_| Ok(7))).unwrap(), 7);
        drop(closed);
        assert!(waiting.into_iter().all(|job| runtime.block_on(job).unwrap()));
    }
}
