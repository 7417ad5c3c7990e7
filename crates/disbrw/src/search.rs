//! The search over the object hierarchy, the paper's Algorithm 1.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use roadknn_graph_core::{
    Collector, Cost, Counter, Counts, Direction, Error, ErrorKind, Geometry, Graph, IntervalIndex,
    KnnSearch, ObjectId, ObjectSet, Place, Query, Result, SiteIndex, Vertex,
};

use crate::ObjectHierarchy;
use crate::browser::Browser;
use crate::objects::Node;
use crate::ranked::{RankedSearch, rank};

/// Distance Browsing over the intervals of `I`, with candidates from an [`ObjectHierarchy`].
#[derive(Debug)]
pub struct HierarchySearch<I: IntervalIndex, C = ()> {
    browser: Browser<I, C>,
    /// The nodes of the paper's Q, by lower bound. The browser queues its sites.
    nodes: BinaryHeap<Reverse<(Cost, usize)>>,
    leaf_capacity: usize,
}

impl<I: IntervalIndex> HierarchySearch<I> {
    /// A searcher on the index's graph. Refuses one that is not symmetric or has no coordinates.
    pub fn new(index: &I) -> Result<Self> {
        Self::with_parts(index, ())
    }
}

impl<I: IntervalIndex, C: Counter> HierarchySearch<I, C> {
    /// As [`new`](HierarchySearch::new), with a counter of candidates, false hits and refinements.
    pub fn with_parts(index: &I, counter: C) -> Result<Self> {
        Ok(Self {
            browser: Browser::new(index, counter)?,
            nodes: BinaryHeap::new(),
            leaf_capacity: 500,
        })
    }

    /// Sets how many sites fill a leaf in the object sets that this searcher indexes. The default
    /// is the paper's 500, and 0 is an error. Any searcher can use sets of any capacity.
    pub fn with_leaf_capacity(self, sites: usize) -> Result<Self> {
        if sites == 0 {
            let cause = "a leaf of the object hierarchy must hold at least 1 site";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        Ok(Self { leaf_capacity: sites, ..self })
    }

    /// The number of sites that fill a leaf.
    pub fn leaf_capacity(&self) -> usize {
        self.leaf_capacity
    }

    fn open_leaf(&mut self, leaf: &Node, source: Vertex) {
        let browser = &mut self.browser;
        let from = browser.geometry.point(source);
        let mut reach = browser.geometry.squared_reach(browser.limit());
        for site in &leaf.sites {
            // The straight line rules most sites out for less than an interval costs.
            if Geometry::squared_distance(from, site.point) <= reach {
                browser.admit(source, site.vertex);
                reach = browser.geometry.squared_reach(browser.limit());
            }
        }
    }

    fn enqueue(&mut self, id: usize, node: &Node, source: Vertex, k: usize) {
        let (browser, region) = (&mut self.browser, &node.region);
        let squared_distances = region.squared_distances(browser.geometry.point(source));
        let straight = browser.geometry.lower_bound(*squared_distances.start());
        if straight > browser.limit() {
            return;
        }
        let interval = browser.index.region_interval(source, region.ranks(), squared_distances);
        if interval.lower <= browser.limit() {
            self.nodes.push(Reverse((interval.lower.max(straight), id)));
        }
        if region.sites >= k {
            browser.restrict(interval.upper);
        }
    }
}

impl<I: IntervalIndex, C: Counter> KnnSearch for HierarchySearch<I, C> {
    type Sites = ObjectHierarchy<I>;

    fn graph(&self) -> &Graph {
        self.browser.index.network()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<ObjectHierarchy<I>> {
        let Browser { index, geometry, .. } = &self.browser;
        let mut hierarchy = ObjectHierarchy::new(index, geometry, self.leaf_capacity);
        sites.iter().for_each(|&site| hierarchy.insert(site));
        Ok(hierarchy)
    }

    fn search(
        &mut self,
        hierarchy: &ObjectHierarchy<I>,
        source: Vertex,
        _: Direction,
        found: &mut Collector<'_>,
    ) {
        self.browser.begin(found);
        self.nodes.clear();
        self.nodes.extend(hierarchy.root(source).map(|root| Reverse((0, root))));
        while let Some(Reverse((horizon, id))) = self.nodes.pop()
            && self.browser.browse(horizon, found)
        {
            let Some(first) = hierarchy.nodes[id].children else {
                self.open_leaf(&hierarchy.nodes[id], source);
                continue;
            };
            for (id, child) in (first..).zip(&hierarchy.nodes[first..first + 4]) {
                if child.region.sites > 0 {
                    self.enqueue(id, child, source, found.k());
                }
            }
        }
        self.browser.browse(Cost::MAX, found);
        self.browser.end(found);
    }

    fn work(&self) -> Counts {
        self.browser.counter.counts()
    }
}

impl<I: IntervalIndex, C: Counter> RankedSearch for HierarchySearch<I, C> {
    fn ranked_into(
        &mut self,
        objects: &ObjectSet<ObjectHierarchy<I>>,
        from: impl Into<Place>,
        query: &Query,
        ranking: &mut Vec<ObjectId>,
    ) -> Result<()> {
        rank(self, |search| &mut search.browser, objects, from.into(), query, ranking)
    }
}
