//! The one thread that writes. Whatever has queued up during a commit shares the next.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use roadknn::{LiveSets, Result, Transaction};
use serde_json::Value;
use tokio::sync::oneshot;

use crate::lanes::give_way;
use crate::reply::{Outcome, Refusal};
use crate::store::{Store, WeightChange};

const MOST_WAITING: usize = 4096;
/// How often expired objects are freed.
const SWEEP: Duration = Duration::from_secs(1);

/// The writes of one commit.
pub(crate) struct Round<'a> {
    pub(crate) sets: Transaction<'a>,
    /// For the store, since a network does not tell which rows made its weights.
    pub(crate) weights: Vec<WeightChange>,
}

/// A job that fails must leave the round as it was.
type Job = Box<dyn FnOnce(&mut Round<'_>) -> Outcome<Value> + Send>;
type Write = (Job, oneshot::Sender<Outcome<Value>>);

/// `None` in the queue ends the thread.
pub(crate) struct Writer(SyncSender<Option<Write>>);

impl Writer {
    pub(crate) fn start(
        sets: Arc<LiveSets>,
        store: Option<Store>,
    ) -> Result<(Self, JoinHandle<()>)> {
        let (sender, queue) = sync_channel(MOST_WAITING);
        let thread = thread::Builder::new().name("writer".into());
        Ok((Self(sender), thread.spawn(move || work(&queue, &sets, store))?))
    }

    /// Returns once the write is stored, and seen by every query that starts later.
    pub(crate) async fn write(
        &self,
        job: impl FnOnce(&mut Round<'_>) -> Outcome<Value> + Send + 'static,
    ) -> Outcome<Value> {
        let (sender, receiver) = oneshot::channel();
        let queued = self.0.try_send(Some((Box::new(job), sender)));
        queued.map_err(|_| Refusal::busy("too many writes are waiting"))?;
        receiver.await.unwrap_or_else(|_| Err(Refusal::internal()))
    }

    pub(crate) fn stop(&self) {
        // It fails only if the thread has ended.
        let _ = self.0.send(None);
    }
}

fn work(queue: &Receiver<Option<Write>>, sets: &LiveSets, mut store: Option<Store>) {
    give_way();
    let mut next_sweep = Instant::now();
    let mut is_stopping = false;
    while !is_stopping {
        let first = match queue.recv_timeout(next_sweep.saturating_duration_since(Instant::now())) {
            Err(RecvTimeoutError::Disconnected) => return,
            first => first.ok(),
        };
        let mut writes = Vec::new();
        for message in first.into_iter().chain(queue.try_iter().take(MOST_WAITING)) {
            is_stopping |= message.is_none();
            writes.extend(message);
        }
        let sweeps = Instant::now() >= next_sweep;
        if sweeps {
            next_sweep = Instant::now() + SWEEP;
        }
        let (jobs, clients): (Vec<_>, Vec<_>) = writes.into_iter().unzip();
        // After a panic the sets are as they were, and the clients learn of it by getting no word.
        let round = AssertUnwindSafe(|| commit(jobs, sweeps, sets, store.as_mut()));
        for (client, outcome) in clients.into_iter().zip(catch_unwind(round).unwrap_or_default()) {
            drop(client.send(outcome));
        }
    }
}

fn commit(
    jobs: Vec<Job>,
    sweeps: bool,
    sets: &LiveSets,
    store: Option<&mut Store>,
) -> Vec<Outcome<Value>> {
    let mut round = Round { sets: sets.transaction(), weights: Vec::new() };
    if sweeps && let Err(error) = round.sets.remove_expired() {
        tracing::error!("cannot remove expired objects: {error}");
    }
    let outcomes = Vec::from_iter(jobs.into_iter().map(|job| job(&mut round)));
    if round.weights.is_empty() && round.sets.changes().next().is_none() {
        return outcomes;
    }
    let refusal = if let Some(Err(error)) = store.map(|it| it.save(&round.sets, &round.weights)) {
        tracing::error!("cannot store a write: {error}");
        let cause = format!("the write was not made, since it cannot be stored: {error}");
        Refusal::new(StatusCode::INSUFFICIENT_STORAGE, cause)
    } else if let Err(error) = round.sets.commit() {
        tracing::error!("cannot index a write: {error}");
        Refusal::internal()
    } else {
        return outcomes;
    };
    // Even a refusal may rest on an earlier write of the round.
    vec![Err(refusal); outcomes.len()]
}

#[test]
fn a_full_queue_refuses_the_write() {
    let (sender, _queue) = sync_channel(0);
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let refusal = runtime.block_on(Writer(sender).write(|_| Ok(Value::Null))).unwrap_err();
    assert_eq!(refusal.status, StatusCode::SERVICE_UNAVAILABLE);
}
