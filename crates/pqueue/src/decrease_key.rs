//! The queue of the paper's first-cut INE.

use std::collections::HashMap;

use roadknn_graph_core::{MinQueue, Packing, Vertex};

/// A binary heap that holds each vertex once, and finds it through a hash table to lower its key.
///
/// It is here to be measured: on road networks the table costs far more than the few outdated keys
/// that it saves.
#[derive(Clone, Debug)]
pub struct DecreaseKeyHeap {
    keys: Vec<u64>,
    positions: HashMap<Vertex, usize>,
    packing: Packing,
}

impl Default for DecreaseKeyHeap {
    fn default() -> Self {
        Self { keys: Vec::new(), positions: HashMap::new(), packing: Packing::for_vertices(0) }
    }
}

impl DecreaseKeyHeap {
    fn place(&mut self, at: usize, key: u64) {
        self.keys[at] = key;
        self.positions.insert(self.packing.vertex(key), at);
    }
}

impl MinQueue for DecreaseKeyHeap {
    fn reset(&mut self, packing: Packing) {
        self.keys.clear();
        self.positions.clear();
        self.packing = packing;
    }

    /// A key that is not below the vertex's queued one is ignored.
    fn push(&mut self, key: u64) {
        let mut hole = match self.positions.get(&self.packing.vertex(key)) {
            Some(&at) if self.keys[at] <= key => return,
            Some(&at) => at,
            None => {
                self.keys.push(key);
                self.keys.len() - 1
            }
        };
        while hole > 0 && self.keys[(hole - 1) / 2] > key {
            self.place(hole, self.keys[(hole - 1) / 2]);
            hole = (hole - 1) / 2;
        }
        self.place(hole, key);
    }

    fn pop(&mut self) -> Option<u64> {
        let (top, last) = (*self.keys.first()?, self.keys.pop()?);
        self.positions.remove(&self.packing.vertex(top));
        let mut hole = 0;
        while hole < self.keys.len() {
            let children = 2 * hole + 1..self.keys.len().min(2 * hole + 3);
            let lower = children.min_by_key(|&at| self.keys[at]).filter(|&at| self.keys[at] < last);
            self.place(hole, lower.map_or(last, |child| self.keys[child]));
            hole = lower.unwrap_or(usize::MAX);
        }
        Some(top)
    }
}
