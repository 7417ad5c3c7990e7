//! The ancestors of a vertex as its label. A hub is a rank.

use roadknn_graph_core::{AccessPoint, Cost, Direction, LabelIndex, NetworkIndex, Vertex, Word};

use crate::Cch;
use crate::climb::Climb;
use crate::weights::{Hierarchy, with_hierarchy};

/// What one thread needs for the labels of a [`Cch`].
#[derive(Clone, Debug, Default)]
pub struct LabelScratch(Scratch<u32>, Scratch<u64>);

#[derive(Clone, Debug, Default)]
struct Scratch<W> {
    climb: Climb<W>,
    upward: Vec<W>,
}

impl<W: Word> Scratch<W> {
    /// Leaves out the hubs to which the upward path is not a shortest one. Those are most, and an
    /// object would have an entry in the bucket of each.
    fn pruned_label(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        (vertex, direction): (Vertex, Direction),
        mut limit: Cost,
        mut visit: impl FnMut(u32, Cost) -> Cost,
    ) {
        let (Self { climb, upward }, nodes) = (self, &hierarchy.tree.nodes);
        let reach = W::from_cost(limit);
        upward.clear();
        climb.run(hierarchy, &[AccessPoint::new(vertex, 0)], direction, reach, |node, front| {
            upward.extend_from_slice(&front[..nodes[node].pivots()]);
            reach
        });
        climb.shorten(hierarchy, direction, reach);
        let hubs = climb.visited.iter().flat_map(|&at| nodes[at.node].ranks().zip(climb.costs(at)));
        for ((rank, distance), cost) in hubs.zip(upward.iter()) {
            if cost == distance && cost.to_cost() <= limit {
                limit = limit.min(visit(rank as u32, cost.to_cost()));
            }
        }
    }

    #[inline(always)]
    fn label(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        (sources, direction): (&[AccessPoint], Direction),
        mut limit: Cost,
        mut visit: impl FnMut(u32, Cost) -> Cost,
    ) {
        self.climb.run(hierarchy, sources, direction, W::from_cost(limit), |node, front| {
            for (rank, cost) in hierarchy.tree.nodes[node].ranks().zip(front) {
                if cost.to_cost() <= limit {
                    limit = limit.min(visit(rank as u32, cost.to_cost()));
                }
            }
            W::from_cost(limit)
        });
    }
}

impl LabelIndex for Cch {
    type Scratch = LabelScratch;

    fn label(
        &self,
        scratch: &mut LabelScratch,
        vertex: Vertex,
        direction: Direction,
        limit: Cost,
        visit: impl FnMut(u32, Cost) -> Cost,
    ) {
        let limit = limit.min(self.graph().cost_bound());
        with_hierarchy!(self, scratch, |hierarchy, scratch| {
            scratch.pruned_label(hierarchy, (vertex, direction), limit, visit);
        });
    }

    /// Nothing is pruned, since a query mostly stops before it would see what prunes.
    #[inline(always)]
    fn label_of_all(
        &self,
        scratch: &mut LabelScratch,
        sources: &[AccessPoint],
        direction: Direction,
        limit: Cost,
        visit: impl FnMut(u32, Cost) -> Cost,
    ) {
        let limit = limit.min(self.graph().cost_bound() + sources.last().map_or(0, |at| at.cost));
        with_hierarchy!(self, scratch, |hierarchy, scratch| {
            scratch.label(hierarchy, (sources, direction), limit, visit);
        });
    }

    fn label_fingerprint(&self) -> u64 {
        self.fingerprint()
    }
}
