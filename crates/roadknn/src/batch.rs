//! Many queries on all cores.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use roadknn_graph_core::{Error, Neighbour, Place, Query, Result};

use crate::{Objects, Searcher};

/// Queries are read, answered and handed back in rounds of at most this many, and of fewer where
/// their rows could pass `ROWS_PER_ROUND`.
const QUERIES_PER_ROUND: usize = 1 << 14;
const ROWS_PER_ROUND: usize = 1 << 20;
/// Enough tasks that slow queries do not leave a thread idle.
const TASKS_PER_THREAD: usize = 16;

/// What a batch did.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BatchStats {
    /// The number of queries.
    pub queries: u64,
    /// The time spent searching, summed over the threads.
    pub search_time: Duration,
}

struct Answers {
    rows: Vec<Neighbour>,
    counts: Vec<usize>,
    time: Duration,
}

impl Objects {
    /// Answers `query` from each place on the threads of the current rayon pool, and calls `each`
    /// with the results in input order. Memory does not grow with the number of places.
    ///
    /// It reads `places` some thousands ahead of `each`. The first error ends the batch.
    ///
    /// ```
    /// # use roadknn::{Method, Network, Query};
    /// # let network = Network::from(roadknn_graph_core::testing::Sketch::town(5, 1).build()?);
    /// let depots = network.index_objects(Method::Ine, [network.vertex(3)?, network.vertex(20)?])?;
    /// depots.nearest_batch(network.graph().vertices(), &Query::nearest(1), |vertex, rows| {
    ///     println!("{}: {:?}", network.graph().id(vertex), rows.first());
    ///     Ok::<(), roadknn::Error>(())
    /// })?;
    /// # Ok::<(), roadknn::Error>(())
    /// ```
    pub fn nearest_batch<T, E: From<Error>>(
        &self,
        places: impl IntoIterator<Item = T>,
        query: &Query,
        mut each: impl FnMut(T, &[Neighbour]) -> Result<(), E>,
    ) -> Result<BatchStats, E>
    where
        for<'a> &'a T: Into<Place>,
    {
        let round = (ROWS_PER_ROUND / query.k().min(self.len()).max(1)).clamp(8, QUERIES_PER_ROUND);
        let searchers = Mutex::new(Vec::new());
        let (mut places, mut stats) = (places.into_iter().fuse(), BatchStats::default());
        let mut take_round = || Vec::from_iter(places.by_ref().take(round));
        let mut deliver = |items: Vec<T>, answers: Vec<Answers>| {
            stats.queries += items.len() as u64;
            let mut items = items.into_iter();
            for Answers { rows, counts, time } in answers {
                stats.search_time += time;
                let mut start = 0;
                for (count, item) in counts.into_iter().zip(&mut items) {
                    each(item, &rows[start..start + count])?;
                    start += count;
                }
            }
            Ok::<(), E>(())
        };

        let (mut items, mut answered) = (take_round(), (Vec::new(), Vec::new()));
        while !items.is_empty() {
            let sources: Vec<Place> = items.iter().map(Into::into).collect();
            let answer = |task| self.answer(task, query, &searchers);
            let mut answers = Ok(Vec::new());
            let between = || deliver(answered.0, answered.1).map(|()| take_round());
            // One query is not worth starting the pool's threads.
            let next = if sources.len() == 1 || rayon::current_num_threads() == 1 {
                answers = answer(&sources).map(|only| vec![only]);
                between()?
            } else {
                // The caller's code stays on its thread, and runs while the pool searches.
                rayon::in_place_scope(|scope| {
                    let task =
                        sources.len().div_ceil(TASKS_PER_THREAD * rayon::current_num_threads());
                    let (answers, sources) = (&mut answers, &sources);
                    scope.spawn(move |_| *answers = sources.par_chunks(task).map(answer).collect());
                    between()
                })?
            };
            answered = (std::mem::replace(&mut items, next), answers?);
        }
        deliver(answered.0, answered.1)?;
        Ok(stats)
    }

    /// `sources` is not empty.
    fn answer(
        &self,
        sources: &[Place],
        query: &Query,
        pool: &Mutex<Vec<Searcher>>,
    ) -> Result<Answers> {
        let pool = || pool.lock().unwrap_or_else(PoisonError::into_inner);
        let mut searcher = pool().pop().unwrap_or_default();
        // Sets up the scratch outside the timed part.
        searcher.nearest(self, sources[0], &Query::nearest(0))?;
        let mut rows = Vec::with_capacity(sources.len() * query.k().min(self.len()).min(64));
        let mut counts = Vec::with_capacity(sources.len());
        let start = Instant::now();
        for source in sources {
            let found = searcher.nearest(self, source, query)?;
            rows.extend_from_slice(found);
            counts.push(found.len());
        }
        let time = start.elapsed();
        pool().push(searcher);
        Ok(Answers { rows, counts, time })
    }
}
