//! A dense copy of the buckets of a very small set.
//!
//! A query that wants much of a set cannot stop early, and meets each site at many hubs. With a row
//! of costs for each hub and a column for each slot, it keeps every site's lowest cost in registers.

use roadknn_graph_core::{Cost, Word};

use crate::directory::Directory;
use crate::kernels::{COLUMNS, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row(pub(crate) [u32; COLUMNS]);

pub(crate) const BLANK: Row = Row([u32::INFINITY; COLUMNS]);

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The row of each hub. Row 0 stays blank, for the hubs that have none.
    pub(crate) directory: Directory,
    pub(crate) rows: Vec<Row>,
    vacant: Vec<usize>,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self { directory: Directory::with_capacity(0), rows: vec![BLANK], vacant: Vec::new() }
    }

    /// Sets a cell, or clears it if the cost is `Cost::MAX`.
    pub(crate) fn set(&mut self, hub: u32, slot: usize, cost: Cost) {
        let mut row = self.directory.starts(Scalar)(hub);
        if row == 0 {
            row = self.vacant.pop().unwrap_or(self.rows.len());
            self.rows.resize(self.rows.len().max(row + 1), BLANK);
            self.directory.insert(hub, row as u32);
        }
        self.rows[row].0[slot] = u32::from_cost(cost);
        if self.rows[row] == BLANK {
            self.directory.remove(hub);
            self.vacant.push(row);
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.directory.memory_usage() + self.rows.capacity() * size_of::<Row>()
    }
}
