//! Fills rows of the table.
//!
//! The oracle answers for near pairs. A path to a distant node arrives through one of that node's
//! access nodes, which is a transit node again, so the rest of a row follows from the row itself.
//! That rule is applied to a band of rows at once, as vectors, until no cost falls.

use roadknn_graph_core::{Direction, DistanceOracle, Graph, Vertex, Word};

use crate::grid::{Cell, OUTER, gap};
use crate::index::Access;
use crate::kernels::pull;

/// The rows of a band.
pub(crate) const BAND: usize = 32;

/// The transit nodes as a graph of their own.
pub(crate) struct Transit<'a, W> {
    nodes: &'a [Vertex],
    cells: Vec<Cell>,
    /// For each node, its inbound access nodes and their costs.
    arrivals: Vec<Vec<(u32, W)>>,
    /// Whether a node is its own access node, as at the end of a long arc. The rule would then
    /// derive its costs from themselves, so the oracle answers for it in every row.
    is_own_gate: Vec<bool>,
}

impl<'a, W: Word> Transit<'a, W> {
    pub(crate) fn new(
        graph: &Graph,
        nodes: &'a [Vertex],
        cells: &[Cell],
        inbound: &Access,
    ) -> Self {
        let packing = graph.packing();
        let arc =
            |&key: &u64| (packing.vertex(key).index() as u32, W::from_cost(packing.cost(key)));
        let is_own_gate = |(number, &node): (usize, &Vertex)| {
            inbound.of(node).iter().any(|&key| packing.vertex(key).index() == number)
        };
        Self {
            is_own_gate: nodes.iter().enumerate().map(is_own_gate).collect(),
            nodes,
            cells: nodes.iter().map(|node| cells[node.index()]).collect(),
            arrivals: nodes
                .iter()
                .map(|&node| inbound.of(node).iter().map(arc).collect())
                .collect(),
        }
    }

    /// Fills `rows`, which are at most [`BAND`] whole rows and start with row `first`.
    pub(crate) fn fill(&self, oracle: &mut impl DistanceOracle, first: usize, rows: &mut [W]) {
        let count = self.nodes.len();
        let lanes = rows.len() / count;
        // The oracle answers one row in full. The band's nodes are neighbours, so in the order of
        // that row nearly every node comes after those it depends on, and few passes are needed.
        let guide = lanes / 2;
        let mut costs = vec![[W::INFINITY; BAND]; count];
        for (lane, &source) in self.nodes[first..][..lanes].iter().enumerate() {
            let home = self.cells[first + lane];
            oracle.pin(source, Direction::Outbound);
            for (node, &cell) in self.cells.iter().enumerate() {
                if lane == guide || gap(home, cell) <= OUTER || self.is_own_gate[node] {
                    let cost = oracle.distance(self.nodes[node]);
                    costs[node][lane] = cost.map_or(W::INFINITY, W::from_cost);
                }
            }
        }
        let mut order = Vec::from_iter((0..count).map(|node| (costs[node][guide], node as u32)));
        order.sort_unstable();

        // A node is pulled again only if an access node has changed in this pass or the last.
        let mut changed_in = vec![0u32; count];
        for pass in 1.. {
            let mut settled = true;
            for node in order.iter().map(|&(_, node)| node as usize) {
                let arcs = &self.arrivals[node];
                if arcs.iter().any(|&(tail, _)| changed_in[tail as usize] + 1 >= pass)
                    && pull(&mut costs, node, arcs)
                {
                    (changed_in[node], settled) = (pass, false);
                }
            }
            if settled {
                break;
            }
        }

        // Turning the band round a tile at a time keeps what is read in the cache.
        for (tile, columns) in costs.chunks(64).enumerate() {
            for (lane, row) in rows.chunks_mut(count).enumerate() {
                let row = &mut row[tile * 64..];
                row.iter_mut().zip(columns).for_each(|(cost, column)| *cost = column[lane]);
            }
        }
    }
}
