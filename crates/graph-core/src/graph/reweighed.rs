//! A graph with new weights: the original, and a sorted list of the arcs that differ from it.
//!
//! Making one takes time in proportion to that list. Its own rows of arcs are laid out only when a
//! method asks for them, which customizing a hierarchy does not.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use super::adjacency::Csr;
use super::cost_bound::cost_bound;
use super::{Graph, Parts};
use crate::{Cost, Direction, Error, ErrorKind, Gate, Result, Vertex, checksum};

/// An arc whose weight is not that of the original graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChangedArc {
    /// Its tail and its head.
    pub ends: [Vertex; 2],
    /// Its weight in the original.
    pub original: Cost,
    /// `None` if it is closed.
    pub weight: Option<Cost>,
}

/// The weights of edges on a graph with new weights. A [`Gate`] holds only the original ones.
pub trait EdgeWeights: Send + Sync + RefUnwindSafe + Debug {
    /// The weight of the gate's edge towards this end, which was `original`. `None` if it is closed.
    fn weight(&self, gate: &Gate, towards: usize, original: Cost) -> Option<Cost>;
}

#[derive(Debug)]
pub(super) struct Reweighed {
    original: Graph,
    /// In ascending order of ends.
    changes: Vec<ChangedArc>,
    /// Outbound and inbound.
    rows: OnceLock<[Csr; 2]>,
}

/// On a bare graph an edge is its arcs.
impl EdgeWeights for Reweighed {
    fn weight(&self, gate: &Gate, towards: usize, original: Cost) -> Option<Cost> {
        let ends = [gate.edge.ends[1 - towards], gate.edge.ends[towards]];
        self.change(ends).map_or(Some(original), |change| change.weight)
    }
}

impl Reweighed {
    fn change(&self, ends: [Vertex; 2]) -> Option<&ChangedArc> {
        let at = self.changes.binary_search_by_key(&ends, |change| change.ends).ok()?;
        Some(&self.changes[at])
    }

    /// Methods take a component of a symmetric graph to hang together, and a closure may split one.
    fn is_symmetric(&self) -> bool {
        let has_twin = |change: &ChangedArc| {
            let twin = self.change([change.ends[1], change.ends[0]]);
            change.weight.is_some() && twin.is_some_and(|twin| twin.weight == change.weight)
        };
        self.original.is_symmetric() && self.changes.iter().all(has_twin)
    }

    #[inline(never)]
    pub(super) fn rows(&self, direction: Direction) -> &Csr {
        let rows = self.rows.get_or_init(|| {
            let forward = self.lay_out(Direction::Outbound);
            match self.is_symmetric() {
                true => [forward.clone(), forward],
                false => [forward, self.lay_out(Direction::Inbound)],
            }
        });
        &rows[usize::from(direction == Direction::Inbound)]
    }

    fn lay_out(&self, direction: Direction) -> Csr {
        let graph = &self.original;
        let as_listed = |change: &ChangedArc| {
            let [tail, head] = change.ends;
            let ends = if direction == Direction::Outbound { [tail, head] } else { [head, tail] };
            (ends, change.weight)
        };
        let mut changes = Vec::from_iter(self.changes.iter().map(as_listed));
        changes.sort_unstable();
        let mut changes = changes.into_iter().peekable();
        let (mut offsets, mut arcs) = (vec![0], Vec::with_capacity(graph.arc_count()));
        let adjacency = graph.adjacency(direction);
        for vertex in graph.vertices() {
            for (other, original) in adjacency.arcs(vertex) {
                let change = changes.next_if(|change| change.0 == [vertex, other]);
                let weight = change.map_or(Some(original), |change| change.1);
                arcs.extend(weight.map(|weight| graph.packing().key(weight, other)));
            }
            offsets.push(arcs.len() as u32);
        }
        Csr { offsets: offsets.into(), arcs: arcs.into(), unverified_file: None }
    }

    /// A bound on every shortest path that takes no search, unless it would pass the limit.
    fn cost_bound(&self) -> Cost {
        let graph = &self.original;
        let rise = |change: &ChangedArc| change.weight.unwrap_or(0).saturating_sub(change.original);
        let before = match self.changes.iter().filter(|change| change.weight.is_none()).count() {
            // Each old shortest path is still there.
            0 => graph.cost_bound(),
            // The closures cut a tree of shortest paths into at most one more piece. A path need enter
            // each only once, by one arc, and crosses it for at most twice the old bound.
            closed if graph.is_symmetric() => {
                let by_pieces = graph.cost_bound().saturating_mul(3 * closed as Cost + 2);
                by_pieces.min(graph.dearest_simple_path())
            }
            _ => graph.dearest_simple_path(),
        };
        let bound = self.changes.iter().map(rise).fold(before, Cost::saturating_add);
        if bound <= graph.packing().cost_limit() {
            return bound;
        }
        let [forward, backward] = [Direction::Outbound, Direction::Inbound]
            .map(|direction| self.rows(direction).view(graph.packing()));
        cost_bound(forward, backward, self.is_symmetric())
    }

    fn fingerprint(&self) -> u64 {
        if self.changes.is_empty() {
            return self.original.fingerprint();
        }
        let words = self.changes.iter().map(|change| {
            let [tail, head] = change.ends.map(|end| end.index() as u64);
            [tail << 32 | head, change.weight.unwrap_or(Cost::MAX)]
        });
        checksum(&[self.original.fingerprint(), checksum(&Vec::from_iter(words))])
    }
}

impl Graph {
    /// The same vertices, with new weights for some arcs on top of this graph's. Each item is a
    /// tail, a head and a weight, or `None` to close the arc. Of two for one arc the later counts.
    ///
    /// [`Place`](crate::Place)s of either graph are valid on both, and cost what the graph that is
    /// searched says. Components stay those of the [`original`](Self::original). The time is in
    /// proportion to the arcs that differ from that.
    ///
    /// Fails on an arc that the original lacks, and if a path could overflow.
    ///
    /// ```
    /// use roadknn_graph_core::{GraphBuilder, VertexIds};
    ///
    /// let mut builder = GraphBuilder::new(VertexIds::range(1..=2))?;
    /// builder.add_edge(1, 2, 5)?;
    /// let graph = builder.build()?;
    /// let one_way = graph.with_weights([(graph.vertex(2)?, graph.vertex(1)?, None)])?;
    /// assert_eq!((graph.arc_count(), one_way.arc_count()), (2, 1));
    /// # Ok::<(), roadknn_graph_core::Error>(())
    /// ```
    pub fn with_weights(
        &self,
        weights: impl IntoIterator<Item = (Vertex, Vertex, Option<Cost>)>,
    ) -> Result<Self> {
        let original = self.original();
        let mut changes = self.changed_arcs().to_vec();
        for (tail, head, weight) in weights {
            original.check_cost(weight.unwrap_or(0))?;
            let before = original.arc_weight(tail, head).ok_or_else(|| {
                Error::new(ErrorKind::Input, "a new weight is for an arc that the graph lacks")
            })?;
            changes.push(ChangedArc { ends: [tail, head], original: before, weight });
        }
        changes.sort_by_key(|change| change.ends);
        let latest = changes.chunk_by(|a, b| a.ends == b.ends).filter_map(<[_]>::last);
        let changes = latest.filter(|change| change.weight != Some(change.original)).copied();
        let reweighed = Arc::new(Reweighed {
            original: original.clone(),
            changes: changes.collect(),
            rows: OnceLock::new(),
        });
        let cost_bound = reweighed.cost_bound();
        original.check_cost(cost_bound)?;
        Ok(Self(Arc::new(Parts {
            symmetric: reweighed.is_symmetric(),
            cost_bound,
            geometry: original.geometry().map(|old| old.with_weights(&reweighed.changes)),
            fingerprint: reweighed.fingerprint(),
            derived: None,
            edge_weights: Some(reweighed.clone()),
            reweighed: Some(reweighed),
            ..Parts::clone(&original.0)
        })))
    }

    /// For a graph from [`with_weights`](Self::with_weights) whose edges are more than their arcs.
    /// `fingerprint` is a hash of what `weights` says.
    #[doc(hidden)]
    #[must_use]
    pub fn with_edge_weights(self, weights: Arc<dyn EdgeWeights>, fingerprint: u64) -> Self {
        let fingerprint = checksum(&[self.fingerprint(), fingerprint]);
        let edge_weights = Some(weights);
        Self(Arc::new(Parts { fingerprint, edge_weights, ..Arc::unwrap_or_clone(self.0) }))
    }

    /// The graph as it was built, before any [`with_weights`](Self::with_weights).
    pub fn original(&self) -> &Self {
        self.0.reweighed.as_ref().map_or(self, |reweighed| &reweighed.original)
    }

    /// The arcs that differ from the original's, in ascending order of their ends.
    #[doc(hidden)]
    pub fn changed_arcs(&self) -> &[ChangedArc] {
        self.0.reweighed.as_ref().map_or(&[], |reweighed| &reweighed.changes)
    }

    /// The weight of the arc between two vertices, which may be any numbers.
    #[doc(hidden)]
    pub fn arc_weight(&self, tail: Vertex, head: Vertex) -> Option<Cost> {
        if tail.index() >= self.vertex_count() {
            return None;
        }
        let keys = self.adjacency(Direction::Outbound).keys(tail);
        let at = keys.binary_search_by_key(&head, |&key| self.packing().vertex(key)).ok()?;
        Some(self.packing().cost(keys[at]))
    }

    /// Refuses a weight or a path that costs more than a graph of this size can hold.
    #[doc(hidden)]
    pub fn check_cost(&self, cost: Cost) -> Result<()> {
        let limit = self.packing().cost_limit();
        if cost <= limit {
            return Ok(());
        }
        let limit = self.unit().display(limit);
        let cause = format!("with the new weights a path could pass the cost limit of {limit}");
        Err(Error::new(ErrorKind::Limit, cause))
    }

    #[inline]
    pub(crate) fn edge_weights(&self) -> Option<&dyn EdgeWeights> {
        self.0.edge_weights.as_deref()
    }

    /// Equal for all graphs that have the same original.
    #[inline]
    pub(crate) fn original_fingerprint(&self) -> u64 {
        self.0.original_fingerprint
    }

    /// No path that leaves each vertex at most once costs more than this.
    fn dearest_simple_path(&self) -> Cost {
        *self.0.dearest_simple_path.get_or_init(|| {
            let adjacency = self.adjacency(Direction::Outbound);
            let dearest = |vertex| adjacency.arcs(vertex).map(|arc| arc.1).max();
            self.vertices().filter_map(dearest).fold(0, Cost::saturating_add)
        })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::Direction;
    use crate::testing::Sketch;

    /// A hub keeps the old bound low, and without its spokes the way is round the rim.
    #[test]
    fn the_bound_holds_after_closures_on_a_two_way_network() {
        const RIM: u32 = 60;
        let spokes = (1..=RIM).step_by(6).map(|vertex| (0, vertex, 1));
        let rim = (1..RIM).map(|vertex| (vertex, vertex + 1, 10));
        let mut sketch = Sketch::from_edges(RIM + 1, spokes.chain(rim));
        let mut graph = sketch.build().unwrap();
        Rng::with_seed(1).shuffle(&mut sketch.arcs);
        let mut bounds = Vec::new();
        while let Some(at) = sketch.arcs.iter().position(|arc| arc.0 == 0) {
            let (tail, head, _) = sketch.arcs.swap_remove(at);
            let closure = (graph.vertex(tail).unwrap(), graph.vertex(head).unwrap(), None);
            graph = graph.with_weights([closure]).unwrap();
            let from = |source| sketch.distances(source, Direction::Outbound);
            let longest = (0..=RIM).flat_map(from).flatten().max().unwrap();
            assert!(longest <= graph.cost_bound());
            bounds.push(graph.cost_bound());
        }
        assert!(bounds[0] < graph.original().dearest_simple_path(), "{bounds:?}");
    }
}
