//! Buchhold and Wagner's search over the separators.
//!
//! Every way into a subtree passes its boundary, so the nearest boundary vertex bounds the distance
//! of all within. Subtrees that hold sites are opened nearest first, and the distances of a node's
//! pivots follow from those of its parent's front.
//!
//! The top separators are most of the work, and among many objects the answer is far nearer than they
//! are. So a first round looks only as far as a subtree with enough sites is wide.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use roadknn_graph_core::{
    AccessPoint, Collector, Cost, Direction, Graph, KnnSearch, NetworkIndex, Result, Vertex, Word,
};

use crate::climb::{Climb, Visit};
use crate::tree::children;
use crate::weights::{Hierarchy, with_hierarchy};
use crate::{Cch, SeparatorSites};

/// The subtree that sets the reach of the first round has this many times the sites that are needed.
const SPARE_SITES: usize = 4;

/// A kNN searcher whose object index takes the same small time to make for any weights.
#[derive(Debug)]
pub struct SeparatorSearch {
    cch: Cch,
    scratch: (Scratch<u32>, Scratch<u64>),
}

#[derive(Debug, Default)]
struct Scratch<W: Word> {
    climb: Climb<W>,
    /// Each with its lower bound before it, and its parent after it.
    subtrees: BinaryHeap<Reverse<(W, usize, Visit)>>,
}

/// What takes the sites that a search finds, as a [`Collector`] does.
pub(crate) trait Finds {
    fn sites_expected(&self) -> usize;
    fn radius(&self) -> Cost;
    fn offer(&mut self, site: Vertex, cost: Cost);
}

impl Finds for Collector<'_> {
    #[inline]
    fn sites_expected(&self) -> usize {
        Collector::sites_expected(self)
    }

    #[inline]
    fn radius(&self) -> Cost {
        Collector::radius(self)
    }

    #[inline]
    fn offer(&mut self, site: Vertex, cost: Cost) {
        Collector::offer(self, site, cost);
    }
}

struct Search<'a, W, F> {
    hierarchy: Hierarchy<'a, W>,
    sites: &'a SeparatorSites,
    sources: &'a [AccessPoint],
    direction: Direction,
    found: &'a mut F,
    /// A round offers the sites from `nearest` to `reach`.
    nearest: Cost,
    reach: Cost,
}

impl<W: Word, F: Finds> Search<'_, W, F> {
    fn run(mut self, scratch: &mut Scratch<W>) {
        self.round(scratch, self.found.sites_expected().saturating_mul(SPARE_SITES));
        if self.reach < self.found.radius() {
            (self.nearest, self.reach) = (self.nearest.max(self.reach + 1), self.found.radius());
            self.round(scratch, usize::MAX);
        }
    }

    #[inline]
    fn limit(&self) -> W {
        W::from_cost(self.reach.min(self.found.radius()))
    }

    /// It shortens the reach at the first node of the climb that has `enough` sites below it.
    fn round(&mut self, scratch: &mut Scratch<W>, mut enough: usize) {
        let (hierarchy, direction) = (self.hierarchy, self.direction);
        let mut limit = self.limit();
        scratch.climb.run(hierarchy, self.sources, direction, limit, |node, front| {
            if self.sites.below[node] as usize >= enough {
                enough = usize::MAX;
                let reached = front.iter().copied().filter(|&cost| cost < W::INFINITY);
                limit = reached.max().map_or(limit, |farthest| farthest.min(limit));
            }
            limit
        });
        self.reach = limit.to_cost();
        scratch.climb.settle(hierarchy, direction);

        scratch.subtrees.clear();
        for position in 0..scratch.climb.visited.len() {
            self.open(scratch, scratch.climb.visited[position], true);
        }
        while let Some(Reverse((bound, node, parent))) = scratch.subtrees.pop() {
            if bound > self.limit() {
                break;
            }
            let visit = scratch.climb.add_front(&hierarchy.tree.nodes, node);
            scratch.climb.descend(hierarchy, visit, Some(parent), direction);
            self.open(scratch, visit, false);
        }
    }

    /// Offers the sites among a node's pivots, and queues its children that the climb did not pass.
    #[inline]
    fn open(&mut self, Scratch { climb, subtrees }: &mut Scratch<W>, visit: Visit, climbed: bool) {
        let (tree, distances) = (self.hierarchy.tree, climb.costs(visit));
        for (rank, distance) in tree.nodes[visit.node].ranks().zip(distances) {
            if self.sites.is_site(rank) && (self.nearest..=self.reach).contains(&distance.to_cost())
            {
                self.found.offer(tree.vertices[rank], distance.to_cost());
            }
        }
        let limit = self.limit();
        for child in children(&tree.nodes, visit.node) {
            if self.sites.below[child] == 0 || (climbed && climb.find(child).is_some()) {
                continue;
            }
            let boundary = tree.parent_slots(child).iter().map(|&slot| distances[slot as usize]);
            let bound = boundary.fold(W::INFINITY, W::min);
            if bound <= limit {
                subtrees.push(Reverse((bound, child, visit)));
            }
        }
    }
}

impl SeparatorSearch {
    /// A searcher that holds no memory yet.
    pub fn new(cch: &Cch) -> Self {
        Self { cch: cch.clone(), scratch: Default::default() }
    }

    /// Leaves out the sites that cost less than `nearest`.
    pub(crate) fn search_beyond(
        &mut self,
        nearest: Cost,
        sites: &SeparatorSites,
        (sources, direction): (&[AccessPoint], Direction),
        found: &mut impl Finds,
    ) {
        let reach = found.radius();
        with_hierarchy!(self.cch, self.scratch, |hierarchy, scratch| {
            Search { hierarchy, sites, sources, direction, found, nearest, reach }.run(scratch);
        });
    }

    pub(crate) fn cch(&self) -> &Cch {
        &self.cch
    }
}

impl KnnSearch for SeparatorSearch {
    type Sites = SeparatorSites;

    fn graph(&self) -> &Graph {
        self.cch.graph()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<Self::Sites> {
        Ok(SeparatorSites::new(self.cch.tree(), sites.iter().copied()))
    }

    fn search(
        &mut self,
        sites: &Self::Sites,
        source: Vertex,
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        self.search_from(sites, &[AccessPoint::new(source, 0)], direction, found);
    }

    fn search_from(
        &mut self,
        sites: &Self::Sites,
        sources: &[AccessPoint],
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        self.search_beyond(0, sites, (sources, direction), found);
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.cch.fingerprint()
    }
}
