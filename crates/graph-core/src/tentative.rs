//! Per-vertex costs that reset in constant time.

use crate::{Cost, Vertex};

/// The best cost found so far for each vertex of one search.
///
/// A slot holds `top − cost`, and each search raises `top` past all older slots. That makes the
/// generation stamp and the cost one word, checked by one comparison, and makes zeroed memory
/// (which the system provides lazily) mean "not reached".
#[derive(Clone, Debug)]
pub struct Tentative {
    slots: Vec<u64>,
    top: u64,
    bound: Cost,
}

impl Tentative {
    /// Slots for `vertices` vertices. Costs above `bound` are never recorded.
    pub fn new(vertices: usize, bound: Cost) -> Self {
        let bound = bound.min(Cost::MAX / 4);
        Self { slots: vec![0; vertices], top: bound + 1, bound }
    }

    /// Forgets every cost.
    #[inline]
    pub fn reset(&mut self) {
        self.top = self.top.checked_add(self.bound + 1).unwrap_or_else(|| {
            self.slots.fill(0);
            self.bound + 1
        });
    }

    /// Records `cost` if it is within the bound and lower than what is known, and says so.
    #[inline]
    pub fn improve(&mut self, vertex: Vertex, cost: Cost) -> bool {
        let slot = &mut self.slots[vertex.index()];
        let better = cost <= self.bound && self.top - cost > *slot;
        if better {
            *slot = self.top - cost;
        }
        better
    }

    /// The best cost so far.
    #[inline]
    pub fn get(&self, vertex: Vertex) -> Option<Cost> {
        let cost = self.top - self.slots[vertex.index()];
        (cost <= self.bound).then_some(cost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgets_costs_also_when_the_generation_wraps() {
        let bound = Cost::MAX / 5;
        let (mut costs, v) = (Tentative::new(1, bound), Vertex::from_index(0));
        for _ in 0..12 {
            assert_eq!(costs.get(v), None);
            assert!(!costs.improve(v, bound + 1));
            assert!(costs.improve(v, bound) && !costs.improve(v, bound) && costs.improve(v, 0));
            assert_eq!(costs.get(v), Some(0));
            costs.reset();
        }
    }
}
