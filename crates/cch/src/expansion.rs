//! A short search of the graph itself, for sets so dense that the answer is a few streets away.
//!
//! There even the lowest separators have more arcs than the answer is worth. Where the objects turn
//! out to be elsewhere, the search gives up early and the separators take over.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use roadknn_graph_core::{AccessPoint, Collector, Cost, Direction, Graph, Tentative};

use crate::SeparatorSites;

/// A dense set has a site for this many vertices.
const VERTICES_PER_SITE: usize = 64;
/// It starts if it should settle few vertices in all, or few for each site that it finds.
const FEW_IN_ALL: usize = 400;
const FEW_PER_SITE: usize = 8;
/// It gives up at so many times the vertices that it should settle.
const PATIENCE: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct Expansion {
    /// Made for the first dense set, so that others pay nothing for it.
    costs: Option<Tentative>,
    queue: BinaryHeap<Reverse<u64>>,
}

pub(crate) fn is_dense(graph: &Graph, sites: usize) -> bool {
    graph.vertex_count() <= sites * VERTICES_PER_SITE
}

impl Expansion {
    /// Offers every site that costs less than the result, and no other. `None` if that is all of
    /// the answer.
    pub(crate) fn run(
        &mut self,
        graph: &Graph,
        sites: &SeparatorSites,
        (sources, direction): (&[AccessPoint], Direction),
        found: &mut Collector<'_>,
    ) -> Option<Cost> {
        let wanted = found.sites_expected().min(graph.vertex_count());
        let expected = wanted.saturating_mul(graph.vertex_count()) / sites.count.max(1);
        if !is_dense(graph, sites.count) || expected > FEW_IN_ALL.max(FEW_PER_SITE * wanted) {
            return Some(0);
        }
        let (arcs, packing) = (graph.adjacency(direction), graph.packing());
        // A source may itself cost as much as the bound.
        let new = || Tentative::new(graph.vertex_count(), 2 * graph.cost_bound());
        let costs = self.costs.get_or_insert_with(new);
        costs.reset();
        self.queue.clear();
        for source in sources {
            costs.improve(source.vertex, source.cost);
            self.queue.push(Reverse(packing.key(source.cost, source.vertex)));
        }
        let (mut settled, mut last) = (0, 0);
        while let Some(Reverse(key)) = self.queue.pop() {
            let (vertex, cost) = (packing.vertex(key), packing.cost(key));
            if cost > found.radius() {
                break;
            }
            if settled > PATIENCE * expected && cost > last {
                return Some(cost);
            }
            if costs.get(vertex) != Some(cost) {
                continue;
            }
            (settled, last) = (settled + 1, cost);
            if sites.holds(vertex) {
                found.offer(vertex, cost);
            }
            for (next, weight) in arcs.arcs(vertex) {
                let through = cost + weight;
                if through <= found.radius() && costs.improve(next, through) {
                    self.queue.push(Reverse(packing.key(through, next)));
                }
            }
        }
        None
    }
}
