//! Distances from one source to many targets.

use crate::{Cost, Counts, Direction, Graph, Vertex};

/// Exact network distances between one pinned vertex and any number of others.
///
/// An oracle is per-thread scratch. Its methods may panic on a vertex that is not in its graph.
pub trait DistanceOracle {
    /// The network.
    fn graph(&self) -> &Graph;

    /// Makes `source` the start of the paths that follow or, if inbound, their end.
    fn pin(&mut self, source: Vertex, direction: Direction);

    /// The distance of `target` if it is at most `limit`. A low limit saves work.
    ///
    /// Before the first [`pin`](Self::pin) nothing is reachable.
    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost>;

    /// The distance of `target`, or `None` if there is no path.
    fn distance(&mut self, target: Vertex) -> Option<Cost> {
        self.distance_within(target, Cost::MAX)
    }

    /// Hints that `vertex` will soon be pinned or asked for.
    fn prefetch(&self, vertex: Vertex) {
        let _ = vertex;
    }

    /// The work done since the oracle was made; all zero unless it counts.
    fn work(&self) -> Counts {
        Counts::default()
    }
}
