//! The searcher that tries buckets first, and then the separators.

use roadknn_graph_core::{
    AccessPoint, BucketIndex, Collector, Cost, Direction, Error, ErrorKind, Graph, KnnSearch,
    Neighbour, NetworkIndex, ObjectId, Place, Query, Result, Vertex,
};

use crate::expansion::Expansion;
use crate::sites::Tuning;
use crate::{Cch, CchSites, SeparatorSearch};

const FEW_SITES: usize = 1024;
const NEAR_OBJECTS: usize = 24;
/// With a site for this many vertices, a search of the graph is nearly as quick as buckets.
const VERTICES_PER_SITE: usize = 4;
/// Filling buckets for more would hold up new weights.
const MANY_SITES: usize = 50_000;

/// A kNN searcher over `B`, which is buckets of the same hierarchy, and a [`SeparatorSearch`].
///
/// Buckets answer soonest, but each new set of weights must fill them again. So those of a large set
/// hold only the hubs that are as near as a few dozen objects, and a query that must look further
/// goes to the separators. A dense or very large set has no buckets, and a short search of the graph
/// may come first. A set changes its form by itself.
#[derive(Debug)]
pub struct CchSearch<B> {
    buckets: B,
    separators: SeparatorSearch,
    expansion: Expansion,
    tuning: Tuning,
}

impl<B: KnnSearch> CchSearch<B> {
    /// Fails if the two are of different networks.
    pub fn new(cch: &Cch, buckets: B) -> Result<Self> {
        if cch.graph().fingerprint() != buckets.graph().fingerprint() {
            let cause = "the hierarchy and the buckets are of different networks";
            return Err(Error::new(ErrorKind::Mismatch, cause));
        }
        let many_sites = MANY_SITES.min(cch.graph().vertex_count() / VERTICES_PER_SITE);
        Ok(Self {
            buckets,
            separators: SeparatorSearch::new(cch),
            expansion: Expansion::default(),
            tuning: Tuning { few_sites: FEW_SITES, near_objects: NEAR_OBJECTS, many_sites },
        })
    }

    /// For tests, which need every form of a set on a tiny graph.
    #[doc(hidden)]
    #[must_use]
    pub fn tuned(self, few_sites: usize, near_objects: usize, many_sites: usize) -> Self {
        Self { tuning: Tuning { few_sites, near_objects, many_sites }, ..self }
    }
}

impl<B: KnnSearch<Sites: BucketIndex<Cch>>> KnnSearch for CchSearch<B> {
    type Sites = CchSites<B::Sites>;
    const FILES_OBJECTS: bool = B::FILES_OBJECTS;

    #[inline]
    fn graph(&self) -> &Graph {
        self.separators.graph()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<Self::Sites> {
        let fill = || self.buckets.index_sites(sites);
        CchSites::of_sites(self.separators.cch(), self.tuning, sites, fill)
    }

    fn index_places(&self, places: &[Place], sites: &[Vertex]) -> Result<Self::Sites> {
        let objects = Vec::from_iter((0..).map(ObjectId::new).zip(places.iter().copied()));
        CchSites::of_objects(self.separators.cch(), self.tuning, &objects, sites)
    }

    fn search(
        &mut self,
        sites: &Self::Sites,
        source: Vertex,
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        match sites.whole_buckets() {
            Some(index) => self.buckets.search(index, source, direction, found),
            None => self.search_from(sites, &[AccessPoint::new(source, 0)], direction, found),
        }
    }

    fn search_from(
        &mut self,
        sites: &Self::Sites,
        sources: &[AccessPoint],
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        if let Some(index) = sites.whole_buckets() {
            return self.buckets.search_from(index, sources, direction, found);
        }
        let index = sites.separators.as_ref().expect("they hold what the buckets do not");
        let from = (sources, direction);
        let nearest = match sites.buckets {
            Some(_) => Some(0),
            None => self.expansion.run(self.separators.graph(), index, from, found),
        };
        if let Some(nearest) = nearest {
            self.separators.search_beyond(nearest, index, from, found);
        }
    }

    #[inline]
    fn search_objects(
        &mut self,
        sites: &Self::Sites,
        sources: (&[AccessPoint], Cost),
        query: &Query,
        rows: &mut Vec<Neighbour>,
    ) -> bool {
        let Some((index, reach)) = &sites.buckets else { return false };
        if query.get_max_cost() <= *reach {
            return self.buckets.search_objects(index, sources, query, rows);
        }
        let is_complete =
            self.buckets.search_objects(index, sources, &query.clone().max_cost(*reach), rows)
                && rows.len() == query.k();
        if !is_complete {
            rows.clear();
        }
        is_complete
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.separators.fingerprint().wrapping_add(self.buckets.fingerprint().rotate_left(1))
    }
}
