//! Seeded objects and queries for benchmarks.

use fastrand::Rng;

use crate::{Graph, Vertex};

/// Draws uniform objects and queries from a graph's largest component, as the paper does.
#[derive(Debug)]
pub struct Workload {
    rng: Rng,
    pool: Vec<Vertex>,
}

impl Workload {
    /// The same seed gives the same draws.
    pub fn new(graph: &Graph, seed: u64) -> Self {
        let pool = graph.component_range(0).map(Vertex::from_index).collect();
        Self { rng: Rng::with_seed(seed), pool }
    }

    /// Distinct vertices that make up `density` of the component, rounded up.
    pub fn objects(&mut self, density: f64) -> Vec<Vertex> {
        self.vertices((self.pool.len() as f64 * density).ceil() as usize)
    }

    /// `count` distinct vertices in random order, or the whole component if it is smaller.
    pub fn vertices(&mut self, count: usize) -> Vec<Vertex> {
        let count = count.min(self.pool.len());
        for i in 0..count {
            let other = self.rng.u32(i as u32..self.pool.len() as u32);
            self.pool.swap(i, other as usize);
        }
        self.pool[..count].to_vec()
    }
}
