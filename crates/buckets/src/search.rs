//! The search.
//!
//! Merging buckets entry by entry would mispredict a branch at nearly every one. So a query runs as
//! four short loops whose bodies do not branch on the data: bound the answer, copy what lies within
//! the bound, keep the lowest cost of each site, and sort.
//!
//! The loops mark what they keep in a word of bits instead of storing it at a running count. Where
//! speculative store bypass is off, as on many cloud machines, a store whose address waits for a load
//! holds up every later load.

use std::hint::select_unpredictable;

use roadknn_graph_core::{
    Collector, Cost, Counter, Counts, Direction, Graph, KnnSearch, LabelIndex, Packing, Result,
    Vertex, Work, prefetch,
};

use crate::BucketSites;
use crate::buckets::{Buckets, END, HEAD};
use crate::kernels::{BLOCK, GROUP, Job, Kernels, dispatch};
use crate::table::{BLANK, Table};

/// Up to this many candidates, comparing all pairs is quicker than a sort that branches.
const RANKED_UP_TO: usize = 64;

/// The slots of a larger set are unlikely to be in the cache.
const CACHED_SLOTS: usize = 4096;

/// About as many hubs as a query of a dense set reads.
const HUBS_AHEAD: usize = 20;

/// A kNN searcher over the labels of `L`.
///
/// It counts the hubs that it looks up as [`Work::Settled`], the entries that it adds up as
/// [`Work::BorderSteps`], and the sites that those name as [`Work::Candidates`].
#[derive(Debug)]
pub struct BucketSearch<L: LabelIndex, C = ()> {
    labels: L,
    fingerprint: u64,
    scratch: L::Scratch,
    lists: Lists,
    counter: C,
}

/// A hub of the query's label.
#[derive(Clone, Copy, Debug)]
struct Visit {
    /// The start of its bucket.
    start: usize,
    /// Its cost as a key, and that plus the bucket's first entry.
    shift: u64,
    nearest: u64,
}

#[derive(Debug, Default)]
struct Lists {
    visits: Vec<Visit>,
    /// It only grows, so that whole blocks can be written past the keys that count.
    keys: Vec<u64>,
    /// The lowest key of each slot. All are `END` between queries.
    lowest: Vec<u64>,
    candidates: Vec<u64>,
}

impl<L: LabelIndex> BucketSearch<L> {
    /// A searcher that does not count.
    pub fn new(labels: &L) -> Self {
        Self::with_parts(labels, ())
    }
}

impl<L: LabelIndex, C: Counter> BucketSearch<L, C> {
    /// A searcher with the given counter.
    pub fn with_parts(labels: &L, counter: C) -> Self {
        Self {
            labels: labels.clone(),
            fingerprint: labels.label_fingerprint(),
            scratch: L::Scratch::default(),
            lists: Lists::default(),
            counter,
        }
    }
}

impl<L: LabelIndex, C: Counter> KnnSearch for BucketSearch<L, C> {
    type Sites = BucketSites<L>;

    #[inline]
    fn graph(&self) -> &Graph {
        self.labels.graph()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<Self::Sites> {
        BucketSites::new(&self.labels, sites)
    }

    #[inline]
    fn search(
        &mut self,
        sites: &Self::Sites,
        source: Vertex,
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        // A table is read without a bound, which pays only if much of the set is wanted.
        let table = sites.table(direction).filter(|_| found.k() >= sites.slots.len() / 4);
        let question = Question { search: self, sites, source, direction, found };
        match table {
            Some(table) => dispatch((question, table)),
            None => dispatch(question),
        }
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    fn work(&self) -> Counts {
        self.counter.counts()
    }
}

struct Question<'a, 'b, L: LabelIndex, C> {
    search: &'a mut BucketSearch<L, C>,
    sites: &'a BucketSites<L>,
    source: Vertex,
    direction: Direction,
    found: &'a mut Collector<'b>,
}

impl<L: LabelIndex, C: Counter> Job for Question<'_, '_, L, C> {
    #[inline(always)]
    fn run(self, kernels: impl Kernels) {
        let Self { search, sites, source, direction, found } = self;
        let BucketSearch { labels, scratch, lists, counter, .. } = search;
        let (buckets, packing, k) = (sites.side(direction), labels.graph().packing(), found.k());
        let key = |cost: Cost| packing.key(cost, Vertex::from_index(0));

        // The sites of a bucket are distinct, so k of them lie within the cost of its k-th entry.
        // The limit is the highest key of its cost, which lets every tie through.
        let any_slot = key(1) - 1;
        let mut limit = key(found.radius()) | any_slot;
        let (start_of, words) = (buckets.directory.starts(kernels), &buckets.words[..]);
        if buckets.directory.is_direct() {
            sites.prefetch_around(source, direction);
            if L::STORED {
                // So short a loop has all its misses in flight at once.
                let (mut left, radius) = (HUBS_AHEAD, found.radius());
                labels.label(
                    scratch,
                    source,
                    direction,
                    radius,
                    #[inline(always)]
                    |hub, _| {
                        prefetch(words, start_of(hub));
                        prefetch(words, start_of(hub) + 8);
                        left = left.saturating_sub(1);
                        if left == 0 { 0 } else { radius }
                    },
                );
            }
        }
        let visits = &mut lists.visits;
        visits.clear();
        labels.label(
            scratch,
            source,
            direction,
            found.radius(),
            #[inline(always)]
            |hub, cost| {
                let (start, shift) = (start_of(hub), key(cost));
                // The k-th entry is found through the header, and must not wait for a second miss.
                prefetch(words, start + 8);
                let (nearest, len) = (words[start + 1] + shift, words[start] as u32 as usize);
                let kth = words[start + select_unpredictable(len < k, len + 1, k)];
                limit = limit.min((kth + shift) | any_slot);
                visits.push(Visit { start, shift, nearest });
                packing.cost(limit)
            },
        );
        if k > HEAD {
            limit = limit.min(bound_by_tails(buckets, visits, k) | any_slot);
        }

        let entries = lists.collect(kernels, buckets, limit);
        if sites.slots.len() > CACHED_SLOTS {
            for &key in &lists.keys[..entries] {
                prefetch(&sites.slots, packing.vertex(key).index());
            }
        }
        lists.keep_lowest(packing, entries, sites.slots.len());
        counter.count(Work::Settled, lists.visits.len() as u64);
        counter.count(Work::BorderSteps, entries as u64);
        offer(lists.sort(kernels), packing, sites, found, counter);
    }
}

impl<L: LabelIndex, C: Counter> Job for (Question<'_, '_, L, C>, &Table) {
    #[inline(always)]
    fn run(self, kernels: impl Kernels) {
        let (Question { search, sites, source, direction, found }, table) = self;
        let BucketSearch { labels, scratch, lists, counter, .. } = search;
        let (row_of, rows) = (table.directory.starts(kernels), &table.rows[..]);
        let (mut lowest, radius, packing) = (BLANK.0, found.radius(), labels.graph().packing());
        labels.label(
            scratch,
            source,
            direction,
            radius,
            #[inline(always)]
            |hub, cost| {
                counter.count(Work::Settled, 1);
                counter.count(Work::BorderSteps, sites.slots.len() as u64);
                kernels.relax(&mut lowest, &rows[row_of(hub)].0, cost as u32);
                radius
            },
        );
        // A slot that is vacant or out of reach costs more than any radius, and is not offered.
        let costs = { lowest };
        let key = |(slot, &cost): (_, &u32)| packing.key(cost.into(), Vertex::from_index(slot));
        lists.candidates.clear();
        lists.candidates.extend(costs[..sites.slots.len()].iter().enumerate().map(key));
        offer(lists.sort(kernels), packing, sites, found, counter);
    }
}

/// Offers the sites of ascending keys, until one is beyond the radius.
#[inline(always)]
fn offer<L: LabelIndex, C: Counter>(
    keys: &[u64],
    packing: Packing,
    sites: &BucketSites<L>,
    found: &mut Collector<'_>,
    counter: &mut C,
) {
    for &key in keys {
        let cost = packing.cost(key);
        if cost > found.radius() {
            break;
        }
        let slot = sites.slots[packing.vertex(key).index()];
        match slot.sole_object {
            Some(object) => found.offer_sole_object(object, cost),
            None => found.offer(slot.site, cost),
        }
    }
    if C::ON {
        counter.count(Work::Candidates, keys.len() as u64);
        counter.count(Work::FalseHits, (keys.len() - found.sites_kept()) as u64);
    }
}

/// The bound for a k so large that no k-th entry is in a head.
#[cold]
fn bound_by_tails(buckets: &Buckets, visits: &[Visit], k: usize) -> u64 {
    let kth = |visit: &Visit| Some(buckets.tail(visit.start).nth(k - HEAD - 1)? + visit.shift);
    visits.iter().filter_map(kth).fold(END, u64::min)
}

/// The positions of the set bits.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        at
    })
}

/// The `N` items from `at` on, which the list is grown to hold.
#[inline(always)]
fn room<T: Copy + Default, const N: usize>(list: &mut Vec<T>, at: usize) -> &mut [T; N] {
    #[cold]
    fn grow<T: Copy + Default>(list: &mut Vec<T>, len: usize) {
        list.resize(2 * len, T::default());
    }
    if list.len() < at + N {
        grow(list, at + N);
    }
    list[at..].first_chunk_mut().expect("the list has grown")
}

impl Lists {
    /// Fills `keys` with the entries of the visited buckets that are within `limit`, and counts them.
    #[inline(always)]
    fn collect(&mut self, kernels: impl Kernels, buckets: &Buckets, limit: u64) -> usize {
        let (words, mut count) = (&buckets.words[..], 0);
        for visits in self.visits.chunks(64) {
            let open = |bits, visit: &Visit| 2 * bits + u64::from(visit.nearest <= limit);
            for at in ones(visits.iter().rev().fold(0, open)) {
                let Visit { start, shift, .. } = visits[at];
                let (rest, mut next) = (limit - shift, start + 1);
                loop {
                    let block = words[next..].first_chunk().expect("a spare block follows");
                    let taken = kernels.take(block, rest, shift, room(&mut self.keys, count));
                    (next, count) = (next + taken, count + taken);
                    if taken < BLOCK {
                        break;
                    }
                }
                if next > start + HEAD {
                    count = collect_tail(&mut self.keys, count, buckets, visits[at], rest);
                }
            }
        }
        count
    }

    /// Fills `candidates` with the lowest of each slot's keys.
    #[inline(always)]
    fn keep_lowest(&mut self, packing: Packing, entries: usize, slots: usize) {
        if self.lowest.len() < slots {
            self.lowest.resize(slots, END);
        }
        let (lowest, slot) = (&mut self.lowest[..], |key| packing.vertex(key).index());
        // Keys go four at a time, and repeating one changes nothing.
        *room(&mut self.keys, entries) = [self.keys.first().copied().unwrap_or(0); 4];
        self.candidates.clear();
        for keys in self.keys[..entries.next_multiple_of(4)].chunks(64) {
            let mut firsts = 0;
            for &four in keys.as_chunks::<4>().0.iter().rev() {
                for key in four.into_iter().rev() {
                    let known = &mut lowest[slot(key)];
                    firsts = 2 * firsts + u64::from(*known >= END);
                    *known = key.min(*known);
                }
            }
            ones(firsts).for_each(|at| self.candidates.push(keys[at]));
        }
        for key in &mut self.candidates {
            *key = std::mem::replace(&mut lowest[slot(*key)], END);
        }
    }

    /// The candidates in ascending order.
    #[inline(always)]
    fn sort(&mut self, kernels: impl Kernels) -> &[u64] {
        let count = self.candidates.len();
        if count > RANKED_UP_TO {
            self.candidates.sort_unstable();
            return &self.candidates;
        }
        // Keys are distinct, so ranks are. The padding ranks behind them all.
        self.candidates.extend_from_slice(&[END; GROUP]);
        let ranked: &mut [u64; RANKED_UP_TO] = room(&mut self.keys, 0);
        for group in &self.candidates.as_chunks().0[..count.div_ceil(GROUP)] {
            let ranks = kernels.rank(group, &self.candidates[..count]);
            for (rank, &key) in ranks.into_iter().zip(group) {
                ranked[rank as usize % RANKED_UP_TO] = key;
            }
        }
        &ranked[..count]
    }
}

#[cold]
fn collect_tail(
    keys: &mut Vec<u64>,
    mut count: usize,
    buckets: &Buckets,
    visit: Visit,
    rest: u64,
) -> usize {
    for entry in buckets.tail(visit.start).take_while(|&entry| entry <= rest) {
        *room(keys, count) = [entry + visit.shift];
        count += 1;
    }
    count
}

#[cfg(test)]
mod tests {
    use roadknn_graph_core::testing::{Needs, check_knn};

    /// Heads are short in unit tests. Otherwise only sets of thousands have buckets with tails.
    #[test]
    fn buckets_with_tails_conform() {
        check_knn(Needs::nothing(), |graph, _| {
            Ok(super::BucketSearch::new(&roadknn_ch::Ch::build(graph)?))
        });
    }
}
