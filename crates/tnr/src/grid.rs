//! The grid, and the two squares around a cell.

use roadknn_graph_core::{Geometry, Graph};

/// A column and a row.
pub(crate) type Cell = [u16; 2];

/// The most cells along a side.
pub(crate) const LARGEST_GRID: u32 = 1 << u16::BITS;

/// A cell's inner square is the cells at most this far from it: 5 × 5.
pub(crate) const INNER: u16 = 2;

/// Its outer square is 9 × 9. A cell outside it has an inner square apart from this one's.
pub(crate) const OUTER: u16 = 2 * INNER;

/// How many columns or rows apart two cells are, whichever is more.
#[inline]
pub(crate) fn gap(a: Cell, b: Cell) -> u16 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1]))
}

/// Whether the outer square of `cell` covers a whole grid of this `size`.
pub(crate) fn is_near_all(cell: Cell, size: u32) -> bool {
    [0, (size - 1) as u16].into_iter().all(|corner| gap(cell, [corner; 2]) <= OUTER)
}

/// The cell of each vertex. Cells are square, and `size` of them span the network's longer side.
pub(crate) fn cells(graph: &Graph, geometry: &Geometry, size: u32) -> Vec<Cell> {
    let line = |at: f32| (((f64::from(at) + 1.0) / 2.0 * f64::from(size)) as u32).min(size - 1);
    graph.vertices().map(|vertex| geometry.point(vertex).map(|at| line(at) as u16)).collect()
}

/// The place of a cell on the Z-order curve.
pub(crate) fn z_order([column, row]: Cell) -> u32 {
    let spread =
        |line: u16| (0..16).map(|bit| u32::from(line >> bit & 1) << (2 * bit)).sum::<u32>();
    spread(column) | spread(row) << 1
}
