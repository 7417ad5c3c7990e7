//! The loops over the dense rows of a node.
//!
//! The row of a pivot has a weight for each later slot. It starts and ends on a whole chunk, and is
//! infinite where that is too far. No weight or cost is above infinity.

use roadknn_graph_core::{Word, kernel};

pub(crate) const CHUNK: usize = 8;

/// As many costs as one instruction takes.
pub(crate) type Chunk<W> = [W; CHUNK];

#[inline]
pub(crate) fn chunks_of(slots: usize) -> usize {
    slots.div_ceil(CHUNK)
}

/// The chunks of the front that a pivot's row leaves out.
#[inline]
pub(crate) fn skipped(pivot: usize) -> usize {
    (pivot + 1) / CHUNK
}

/// The length of the rows of the first `pivots` pivots.
#[inline]
pub(crate) fn chunks_of_rows(pivots: usize, front: usize) -> usize {
    let whole = pivots / CHUNK;
    let all_skipped = whole * whole.saturating_sub(1) * CHUNK / 2 + whole * (pivots % CHUNK + 1);
    pivots * chunks_of(front) - all_skipped
}

#[inline(always)]
fn relaxed<W: Word>(costs: Chunk<W>, a: Chunk<W>, b: Chunk<W>) -> Chunk<W> {
    let mut lowest = costs;
    for lane in 0..CHUNK {
        lowest[lane] = costs[lane].min(a[lane] + b[lane]);
    }
    lowest
}

#[inline(always)]
fn climb_rows<W: Word>(front: &mut [Chunk<W>], mut rows: &[Chunk<W>], pivots: usize, limit: W) {
    for pivot in 0..pivots {
        let cost = front.as_flattened()[pivot];
        let later = &mut front[skipped(pivot)..];
        let (row, rest) = rows.split_at(later.len());
        if cost <= limit {
            for (costs, weights) in later.iter_mut().zip(row) {
                *costs = relaxed(*costs, [cost; CHUNK], *weights);
            }
        }
        rows = rest;
    }
}

kernel! {
    /// Relaxes the rows of those pivots that cost at most `limit`, in ascending order.
    pub(crate) fn climb<W: Word>(front: &mut [Chunk<W>], rows: &[Chunk<W>], pivots: usize, limit: W) {
        climb_rows(front, rows, pivots, limit);
    }
}

kernel! {
    /// Gives each pivot that costs at most `limit`, in descending order, the cheapest way from a later
    /// slot. `rows` are exactly those of the pivots.
    pub(crate) fn descend<W: Word>(front: &mut [Chunk<W>], rows: &[Chunk<W>], pivots: usize, limit: W) {
        let mut rows = rows;
        for pivot in (0..pivots).rev() {
            let later = &front[skipped(pivot)..];
            let (rest, row) = rows.split_at(rows.len() - later.len());
            rows = rest;
            if front.as_flattened()[pivot] > limit {
                continue;
            }
            let mut lowest = [W::INFINITY; CHUNK];
            for (costs, weights) in later.iter().zip(row) {
                lowest = relaxed(lowest, *costs, *weights);
            }
            let cost = &mut front.as_flattened_mut()[pivot];
            *cost = lowest.into_iter().fold(*cost, W::min);
        }
    }
}

kernel! {
    /// Contracts the pivots of a square `matrix` of weights, from each slot to each, and writes
    /// their rows. `leaving` and `entering` are infinite before.
    pub(crate) fn contract<W: Word>(
        matrix: &mut [Chunk<W>],
        leaving: &mut [Chunk<W>],
        entering: &mut [Chunk<W>],
        pivots: usize,
        front: usize,
    ) {
        let (width, finite) = (chunks_of(front), W::from_cost(W::INFINITY.to_cost() - 1));
        for (slot, costs) in matrix.chunks_exact_mut(width).enumerate() {
            // A climb from this slot through the pivots below it closes all its lower triangles.
            let below = slot.min(pivots);
            climb_rows(costs, leaving, below, finite);
            let (mut start, costs) = (0, costs.as_flattened());
            for (pivot, &cost) in costs[..below].iter().enumerate() {
                entering[start + slot / CHUNK - skipped(pivot)][slot % CHUNK] = cost;
                start += width - skipped(pivot);
            }
            if slot < pivots {
                let row = &mut leaving[start..start + width - skipped(slot)];
                row.as_flattened_mut()[(slot + 1) % CHUNK..].copy_from_slice(&costs[slot + 1..]);
            }
        }
    }
}

#[test]
fn rows_start_where_the_earlier_ones_end() {
    for pivots in 0..70 {
        let each = (0..pivots).map(|pivot| chunks_of(75) - skipped(pivot));
        assert_eq!(chunks_of_rows(pivots, 75), each.sum());
    }
}
