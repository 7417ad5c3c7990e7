//! What is asked.

use crate::{Cost, Direction};

/// How many objects to find, how far to look and in which direction.
///
/// A cost counts the graph's [`unit`](crate::Graph::unit), which on a map is a hundredth of a second
/// or of a metre. [`CostUnit::cost`](crate::CostUnit::cost) converts to it.
///
/// ```
/// use roadknn_graph_core::{Direction, Query};
///
/// # let graph = roadknn_graph_core::testing::Sketch::town(3, 1).build()?;
/// let ten_minutes = graph.unit().cost(600.0)?;
/// let query = Query::nearest(3).max_cost(ten_minutes).direction(Direction::Inbound);
/// # Ok::<(), roadknn_graph_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) k: usize,
    pub(super) max_cost: Cost,
    pub(super) direction: Direction,
}

impl Query {
    /// The `k` nearest objects, outbound, at any cost. No memory is reserved for `k`.
    pub fn nearest(k: usize) -> Self {
        Self { k, max_cost: Cost::MAX, direction: Direction::Outbound }
    }

    /// All objects that cost at most `max_cost` of the graph's [`unit`](crate::Graph::unit), outbound.
    pub fn within(max_cost: Cost) -> Self {
        Self::nearest(usize::MAX).max_cost(max_cost)
    }

    /// Leaves out objects that cost more than `max_cost` of the graph's [`unit`](crate::Graph::unit).
    #[must_use]
    pub fn max_cost(self, max_cost: Cost) -> Self {
        Self { max_cost, ..self }
    }

    /// Sets which way costs are measured.
    #[must_use]
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// The most rows that an answer has.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The highest cost that a row may have.
    pub fn get_max_cost(&self) -> Cost {
        self.max_cost
    }

    /// Which way costs are measured.
    pub fn get_direction(&self) -> Direction {
        self.direction
    }
}
