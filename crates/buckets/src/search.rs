//! The search.
//!
//! Merging buckets entry by entry would mispredict a branch at nearly every one. So a query runs as
//! four short loops whose bodies do not branch on the data: bound the answer, copy what lies within
//! the bound, keep the lowest cost of each site, and sort.

use roadknn_graph_core::{
    Collector, Cost, Counter, Counts, Direction, Graph, KnnSearch, LabelIndex, Packing, Result,
    Vertex, Work,
};

use crate::BucketSites;
use crate::buckets::{Buckets, END, HEAD};
use crate::kernels::{BLOCK, GROUP, Job, Kernels, dispatch};

/// Up to this many candidates, comparing all pairs is quicker than a sort that branches.
const RANKED_UP_TO: usize = 64;

/// A kNN searcher over the labels of `L`.
///
/// It counts the hubs that it looks up as [`Work::Settled`], the entries within its bound as
/// [`Work::BorderSteps`], and the sites that those name as [`Work::Candidates`].
#[derive(Debug)]
pub struct BucketSearch<L: LabelIndex, C = ()> {
    labels: L,
    fingerprint: u64,
    scratch: L::Scratch,
    lists: Lists,
    counter: C,
}

/// These only grow. Each loop keeps its own count, so that it can write first and count after.
#[derive(Debug, Default)]
struct Lists {
    /// The start of a bucket, and the cost of its hub as a key.
    open: Vec<(usize, u64)>,
    keys: Vec<u64>,
    /// The lowest key of each slot. All are `END` between queries.
    lowest: Vec<u64>,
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
        dispatch(Question { search: self, sites, source, direction, found });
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
        let (any_slot, mut opened) = (key(1) - 1, 0);
        let mut limit = key(found.radius()) | any_slot;
        labels.label(
            scratch,
            source,
            direction,
            found.radius(),
            #[inline(always)]
            |hub, cost| {
                counter.count(Work::Settled, 1);
                let (start, shift) = (buckets.directory.get(kernels, hub) as usize, key(cost));
                let (len, _) = buckets.shape(start);
                let mut kth = buckets.words[start + k.min(len + 1)];
                if k > HEAD && len == HEAD {
                    kth = far_entry(buckets, start, k);
                }
                limit = limit.min((kth + shift) | any_slot);
                *room(&mut lists.open, opened) = [(start, shift)];
                opened += usize::from(buckets.words[start + 1] + shift <= limit);
                packing.cost(limit)
            },
        );

        let entries = lists.collect(kernels, buckets, opened, limit);
        let candidates = lists.keep_lowest(packing, entries, sites.slots.len());
        let mut ranked = [0; RANKED_UP_TO];
        for &key in lists.sort(kernels, candidates, &mut ranked) {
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
            counter.count(Work::BorderSteps, entries as u64);
            counter.count(Work::Candidates, candidates as u64);
            counter.count(Work::FalseHits, (candidates - found.sites_kept()) as u64);
        }
    }
}

#[cold]
fn far_entry(buckets: &Buckets, start: usize, k: usize) -> u64 {
    buckets.tail(start).nth(k - HEAD - 1).unwrap_or(END)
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
    /// Fills `keys` with the entries of the open buckets that are within `limit`, and counts them.
    #[inline(always)]
    fn collect(
        &mut self,
        kernels: impl Kernels,
        buckets: &Buckets,
        opened: usize,
        limit: u64,
    ) -> usize {
        let mut count = 0;
        for &(start, shift) in &self.open[..opened] {
            let Some(rest) = limit.checked_sub(shift) else { continue };
            let mut at = start + 1;
            loop {
                let block = buckets.words[at..].first_chunk().expect("a spare block follows");
                let taken = kernels.take(block, rest, shift, room(&mut self.keys, count));
                (at, count) = (at + taken, count + taken);
                if taken < BLOCK {
                    break;
                }
            }
            if at > start + HEAD {
                for entry in buckets.tail(start).take_while(|&entry| entry <= rest) {
                    *room(&mut self.keys, count) = [entry + shift];
                    count += 1;
                }
            }
        }
        count
    }

    /// Leaves the lowest key of each slot at the front of `keys`, and counts them.
    #[inline(always)]
    fn keep_lowest(&mut self, packing: Packing, entries: usize, slots: usize) -> usize {
        if self.lowest.len() < slots {
            self.lowest.resize(slots, END);
        }
        let (keys, lowest, mut count) = (&mut self.keys[..entries], &mut self.lowest[..], 0);
        for at in 0..entries {
            let key = keys[at];
            let known = &mut lowest[packing.vertex(key).index()];
            keys[count] = key;
            count += usize::from(*known == END);
            *known = key.min(*known);
        }
        for key in &mut keys[..count] {
            *key = std::mem::replace(&mut lowest[packing.vertex(*key).index()], END);
        }
        count
    }

    /// The first `count` keys in ascending order.
    #[inline(always)]
    fn sort<'a>(
        &'a mut self,
        kernels: impl Kernels,
        count: usize,
        ranked: &'a mut [u64; RANKED_UP_TO],
    ) -> &'a [u64] {
        if count > RANKED_UP_TO {
            self.keys[..count].sort_unstable();
            return &self.keys[..count];
        }
        // Keys are distinct, so ranks are. The padding ranks behind them all.
        *room(&mut self.keys, count) = [END; GROUP];
        for group in &self.keys.as_chunks().0[..count.div_ceil(GROUP)] {
            for (rank, &key) in kernels.rank(group, &self.keys[..count]).into_iter().zip(group) {
                ranked[rank as usize % RANKED_UP_TO] = key;
            }
        }
        &ranked[..count]
    }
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
