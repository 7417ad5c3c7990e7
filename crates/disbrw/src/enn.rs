//! DB-ENN, the paper's Algorithm 2.

use roadknn_graph_core::{
    Collector, Cost, Counter, Counts, Direction, Graph, IntervalIndex, KnnSearch, ObjectId,
    ObjectSet, Place, Query, Result, SpatialIndex, Vertex,
};

use crate::browser::Browser;
use crate::ranked::{RankedSearch, rank};

/// Distance Browsing over the intervals of `I`, with Euclidean nearest neighbours from `S` as
/// candidates.
#[derive(Debug)]
pub struct DbEnnSearch<I: IntervalIndex, S: SpatialIndex, C = ()> {
    browser: Browser<I, C>,
    walk: S::Walk,
}

impl<I: IntervalIndex, S: SpatialIndex> DbEnnSearch<I, S> {
    /// A searcher on the index's graph. Refuses one that is not symmetric or has no coordinates.
    pub fn new(index: &I) -> Result<Self> {
        Self::with_parts(index, ())
    }
}

impl<I: IntervalIndex, S: SpatialIndex, C: Counter> DbEnnSearch<I, S, C> {
    /// As [`new`](DbEnnSearch::new), with a counter of candidates, false hits and refinements.
    pub fn with_parts(index: &I, counter: C) -> Result<Self> {
        Ok(Self { browser: Browser::new(index, counter)?, walk: S::Walk::default() })
    }
}

impl<I: IntervalIndex, S: SpatialIndex, C: Counter> KnnSearch for DbEnnSearch<I, S, C> {
    type Sites = S;

    fn graph(&self) -> &Graph {
        self.browser.index.network()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<S> {
        S::bulk_load(self.graph(), sites)
    }

    fn search(&mut self, sites: &S, source: Vertex, _: Direction, found: &mut Collector<'_>) {
        let Self { browser, walk } = self;
        browser.begin(found);
        sites.start(walk, source);
        for met in 0.. {
            let reach = browser.geometry.squared_reach(browser.limit());
            let Some((site, squared_distance)) = sites.next(walk, reach) else { break };
            // The first k sites are admitted unseen, which sets the limit early.
            let horizon = || browser.geometry.lower_bound(squared_distance);
            if met >= found.k() && !browser.browse(horizon(), found) {
                break;
            }
            browser.admit(source, site);
        }
        browser.browse(Cost::MAX, found);
        browser.end(found);
    }

    fn work(&self) -> Counts {
        self.browser.counter.counts()
    }
}

impl<I: IntervalIndex, S: SpatialIndex, C: Counter> RankedSearch for DbEnnSearch<I, S, C> {
    fn ranked_into(
        &mut self,
        objects: &ObjectSet<S>,
        from: impl Into<Place>,
        query: &Query,
        ranking: &mut Vec<ObjectId>,
    ) -> Result<()> {
        rank(self, |search| &mut search.browser, objects, from.into(), query, ranking)
    }
}
