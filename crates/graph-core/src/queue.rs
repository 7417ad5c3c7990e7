//! Queue keys, the queue trait and its plain default.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Cost, Vertex};

/// Packs a cost and a vertex into one `u64` key that sorts by cost first.
///
/// The vertex takes as few low bits as the graph needs, which leaves room for twice the graph's
/// [`cost_bound`](crate::Graph::cost_bound). Arcs are stored the same way, so relaxing one is a
/// single addition. The key of a cost within that bound is below 2⁶³ − 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    bits: u32,
}

impl Packing {
    /// The packing for vertices numbered below `vertices`.
    pub fn for_vertices(vertices: usize) -> Self {
        Self { bits: usize::BITS - vertices.saturating_sub(1).leading_zeros() }
    }

    /// The largest path cost that such a graph may have. It is also exact as an `f64`.
    #[doc(hidden)]
    pub fn cost_limit(self) -> Cost {
        ((1 << (63 - self.bits)) - 2).min((1 << 53) - 1)
    }

    /// The key of `vertex` at `cost`.
    #[inline]
    pub fn key(self, cost: Cost, vertex: Vertex) -> u64 {
        debug_assert!(cost.leading_zeros() >= self.bits && vertex.index() >> self.bits == 0);
        cost << self.bits | vertex.index() as u64
    }

    /// The cost in a key.
    #[inline]
    pub fn cost(self, key: u64) -> Cost {
        key >> self.bits
    }

    /// The vertex in a key.
    #[inline]
    pub fn vertex(self, key: u64) -> Vertex {
        Vertex::from_index((key & ((1 << self.bits) - 1)) as usize)
    }
}

/// A minimum queue of [`Packing`] keys, as Dijkstra's algorithm uses one.
///
/// The caller calls [`reset`](Self::reset) first, pushes no cost below the one popped last, and
/// pushes a queued vertex again only at a lower cost. The queue may then keep or drop the older
/// key, and may pop equal costs in any order.
pub trait MinQueue: Default + Send + std::fmt::Debug {
    /// Empties the queue and keeps its memory.
    fn reset(&mut self, packing: Packing);

    /// Adds a key.
    fn push(&mut self, key: u64);

    /// Removes a key of the lowest cost.
    fn pop(&mut self) -> Option<u64>;
}

/// The standard library's binary heap. The crate `roadknn-pqueue` has faster queues.
#[derive(Clone, Debug, Default)]
pub struct PlainQueue(BinaryHeap<Reverse<u64>>);

impl MinQueue for PlainQueue {
    #[inline]
    fn reset(&mut self, _: Packing) {
        self.0.clear();
    }

    #[inline]
    fn push(&mut self, key: u64) {
        self.0.push(Reverse(key));
    }

    #[inline]
    fn pop(&mut self) -> Option<u64> {
        self.0.pop().map(|Reverse(key)| key)
    }
}
