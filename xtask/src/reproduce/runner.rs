//! One interface over the library's methods and the variants.

use anyhow::{Context, Result};
use roadknn::{Method, Neighbour, Network, ObjectId, Objects, Query, Searcher, Vertex};
use roadknn_disbrw::{DbEnnSearch, RankedSearch};
use roadknn_graph_core::{Counts, KnnSearch, Neighbours, ObjectSet};
use roadknn_rtree_objects::RTreeSites;
use roadknn_silc::Silc;

const NOT_LOADED: &str = "a query came before its objects";

pub(super) trait Runner {
    /// Indexes the objects, distinct vertices, for the queries that follow.
    fn load(&mut self, objects: &[Vertex]) -> Result<()>;

    fn ask(&mut self, source: Vertex, query: &Query) -> Result<&[Neighbour]>;

    /// If not, its rows are right but for their costs.
    fn gives_costs(&self) -> bool {
        true
    }

    fn work(&self) -> Counts {
        Counts::default()
    }
}

/// A method as a user of the library runs it.
pub(super) struct Library {
    network: Network,
    method: Method,
    objects: Option<Objects>,
    searcher: Searcher,
}

impl Library {
    pub(super) fn new(network: Network, method: Method) -> Self {
        Self { network, method, objects: None, searcher: Searcher::new() }
    }
}

impl Runner for Library {
    fn load(&mut self, objects: &[Vertex]) -> Result<()> {
        self.objects = Some(self.network.index_objects(self.method, objects)?);
        Ok(())
    }

    fn ask(&mut self, source: Vertex, query: &Query) -> Result<&[Neighbour]> {
        Ok(self.searcher.nearest(self.objects.as_ref().context(NOT_LOADED)?, source, query)?)
    }
}

/// A searcher of one of the method crates.
pub(super) struct Direct<S: KnnSearch> {
    search: S,
    objects: Option<ObjectSet<S::Sites>>,
    rows: Neighbours,
}

impl<S: KnnSearch> Direct<S> {
    pub(super) fn new(search: S) -> Self {
        Self { search, objects: None, rows: Neighbours::default() }
    }
}

impl<S: KnnSearch> Runner for Direct<S> {
    fn load(&mut self, objects: &[Vertex]) -> Result<()> {
        self.objects = Some(self.search.index_objects(objects)?);
        Ok(())
    }

    fn ask(&mut self, source: Vertex, query: &Query) -> Result<&[Neighbour]> {
        let objects = self.objects.as_ref().context(NOT_LOADED)?;
        self.search.knn_into(objects, source, query, &mut self.rows)?;
        Ok(&self.rows)
    }

    fn work(&self) -> Counts {
        self.search.work()
    }
}

/// Distance Browsing as the paper times it: it stops once the order is certain.
pub(super) struct RankingOnly {
    inner: Direct<DbEnnSearch<Silc, RTreeSites>>,
    ranking: Vec<ObjectId>,
    rows: Vec<Neighbour>,
}

impl RankingOnly {
    pub(super) fn new(silc: &Silc) -> Result<Self> {
        let inner = Direct::new(DbEnnSearch::new(silc)?);
        Ok(Self { inner, ranking: Vec::new(), rows: Vec::new() })
    }
}

impl Runner for RankingOnly {
    fn load(&mut self, objects: &[Vertex]) -> Result<()> {
        self.inner.load(objects)
    }

    fn ask(&mut self, source: Vertex, query: &Query) -> Result<&[Neighbour]> {
        let objects = self.inner.objects.as_ref().context(NOT_LOADED)?;
        self.inner.search.ranked_into(objects, source, query, &mut self.ranking)?;
        self.rows.clear();
        self.rows.extend(self.ranking.iter().map(|&object| Neighbour::new(object, 0)));
        Ok(&self.rows)
    }

    fn gives_costs(&self) -> bool {
        false
    }
}
