//! The oracle: the source's label is spread out by hub, and each target's label is read against it.

use roadknn_graph_core::{
    Cost, Counter, Counts, Direction, DistanceOracle, Graph, LabelIndex, Tentative, Vertex, Work,
};

use crate::Hub;

/// Distances from a [`Hub`] index, over scratch of 8 bytes a vertex.
///
/// It counts the entries that it reads of targets' labels as [`Work::BorderSteps`].
#[derive(Debug)]
pub struct HubOracle<C = ()> {
    hub: Hub,
    pinned: Tentative,
    /// Which of a target's labels meets the pinned one.
    facing: Direction,
    counter: C,
}

impl HubOracle {
    /// An oracle that does not count.
    pub fn new(hub: &Hub) -> Self {
        Self::with_parts(hub, ())
    }
}

impl<C: Counter> HubOracle<C> {
    /// An oracle with the given counter.
    pub fn with_parts(hub: &Hub, counter: C) -> Self {
        let pinned = Tentative::new(hub.graph.vertex_count(), hub.graph.cost_bound());
        Self { hub: hub.clone(), pinned, facing: Direction::Inbound, counter }
    }
}

impl<C: Counter> DistanceOracle for HubOracle<C> {
    fn graph(&self) -> &Graph {
        &self.hub.graph
    }

    fn pin(&mut self, source: Vertex, direction: Direction) {
        self.facing = match direction {
            Direction::Outbound => Direction::Inbound,
            Direction::Inbound => Direction::Outbound,
        };
        self.pinned.reset();
        self.hub.label(&mut (), source, direction, Cost::MAX, |hub, cost| {
            self.pinned.improve(Vertex::from_index(hub as usize), cost);
            Cost::MAX
        });
    }

    #[inline]
    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost> {
        let limit = limit.min(self.hub.graph.cost_bound());
        let mut best = limit + 1;
        self.hub.label(&mut (), target, self.facing, limit, |hub, cost| {
            self.counter.count(Work::BorderSteps, 1);
            let rest = self.pinned.get(Vertex::from_index(hub as usize));
            best = best.min(cost + rest.unwrap_or(limit + 1));
            best.min(limit)
        });
        (best <= limit).then_some(best)
    }

    #[inline]
    fn prefetch(&self, vertex: Vertex) {
        self.hub.side(self.facing).prefetch(vertex);
    }

    fn work(&self) -> Counts {
        self.counter.counts()
    }
}
