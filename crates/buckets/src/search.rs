//! The searcher.

use roadknn_graph_core::simd::InstructionSet;
use roadknn_graph_core::{
    AccessPoint, BucketIndex, Collector, Cost, Counter, Counts, Direction, Graph, KnnSearch,
    LabelIndex, Neighbour, ObjectId, Place, Query, Result, Vertex, Work,
};

use crate::BucketSites;
use crate::scan::{Scan, Scratch};

/// A kNN searcher over the labels of `L`.
///
/// It counts the hubs that it looks up as [`Work::Settled`], the entries that it adds up as
/// [`Work::BorderSteps`], and the objects or sites that it takes from those as [`Work::Candidates`].
#[derive(Debug)]
pub struct BucketSearch<L: LabelIndex, C = ()> {
    labels: L,
    fingerprint: u64,
    instructions: InstructionSet,
    scratch: Scratch<L>,
    counter: C,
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
            instructions: InstructionSet::best(),
            scratch: Scratch::new(InstructionSet::best()),
            counter,
        }
    }

    /// The keys of the nearest objects or sites, in ascending order.
    #[inline]
    fn nearest_keys(
        &mut self,
        index: &BucketSites<L>,
        sources: &[AccessPoint],
        query: &Query,
    ) -> &[u64] {
        let Self { labels, instructions, scratch, counter, .. } = self;
        let (k, max_cost, direction) = (query.k(), query.get_max_cost(), query.get_direction());
        let scan = Scan { labels, index, sources, direction, k, max_cost, scratch, counter };
        let (count, wanted) = instructions.run(scan);
        let keys = scratch.candidates.select(count, &wanted);
        counter.count(Work::Candidates, keys.len() as u64);
        keys
    }

    /// The sums of the sources and the graph fit the index's keys.
    fn offer(
        &mut self,
        index: &BucketSites<L>,
        sources: &[AccessPoint],
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        let (k, max_cost) = match index.objects {
            Some(_) => found.rows_wanted(),
            None => (found.k(), found.radius()),
        };
        let query = Query::nearest(k).max_cost(max_cost).direction(direction);
        for &key in self.nearest_keys(index, sources, &query) {
            let row = index.layout.row(key, 0);
            match index.objects {
                Some(_) => found.offer_row(row),
                None => found.offer(Vertex::from_index(row.object.index()), row.cost),
            }
        }
    }
}

impl<L: LabelIndex, C: Counter> KnnSearch for BucketSearch<L, C> {
    type Sites = BucketSites<L>;
    const FILES_OBJECTS: bool = true;

    #[inline]
    fn graph(&self) -> &Graph {
        self.labels.graph()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<Self::Sites> {
        BucketSites::of_sites(&self.labels, Cost::MAX, sites)
    }

    fn index_places(&self, places: &[Place], sites: &[Vertex]) -> Result<Self::Sites> {
        let objects = Vec::from_iter((0..).map(ObjectId::new).zip(places.iter().copied()));
        BucketSites::within(&self.labels, Cost::MAX, &objects, sites)
    }

    fn search(
        &mut self,
        sites: &Self::Sites,
        source: Vertex,
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        self.offer(sites, &[AccessPoint::new(source, 0)], direction, found);
    }

    fn search_from(
        &mut self,
        sites: &Self::Sites,
        sources: &[AccessPoint],
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        let bound = self.graph().cost_bound();
        if sites.layout.highest_cost() >= 3 * bound {
            return self.offer(sites, sources, direction, found);
        }
        found.for_each_source(sources, bound, |source, found| {
            self.search(sites, source, direction, found);
        });
    }

    #[inline]
    fn search_objects(
        &mut self,
        sites: &Self::Sites,
        (sources, start): (&[AccessPoint], Cost),
        query: &Query,
        rows: &mut Vec<Neighbour>,
    ) -> bool {
        if sites.objects.is_none() {
            return false;
        }
        let (layout, keys) = (sites.layout, self.nearest_keys(sites, sources, query));
        layout.extend_rows(keys, start, rows);
        true
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    fn work(&self) -> Counts {
        self.counter.counts()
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
