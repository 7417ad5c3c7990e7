//! Implicit heaps that keep outdated keys and choose children without branching.

use std::hint::select_unpredictable;

use roadknn_graph_core::{MinQueue, Packing};

/// A binary heap. Both operations take logarithmic time.
#[derive(Clone, Debug, Default)]
pub struct BinaryHeap(pub(crate) Heap<2>);

/// A heap with four children to a node, which halves the levels that a pop passes.
#[derive(Clone, Debug, Default)]
pub struct QuaternaryHeap(pub(crate) Heap<4>);

/// No key is this large.
const VACANT: u64 = u64::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Heap<const ARITY: usize> {
    /// The keys, then at least `ARITY` vacant slots, so that every node has a full set of children.
    slots: Vec<u64>,
    len: usize,
}

impl<const ARITY: usize> MinQueue for Heap<ARITY> {
    #[inline]
    fn reset(&mut self, _: Packing) {
        self.slots[..self.len].fill(VACANT);
        self.len = 0;
    }

    #[inline]
    fn push(&mut self, key: u64) {
        if self.len + ARITY >= self.slots.len() {
            self.slots.resize(2 * (self.len + ARITY), VACANT);
        }
        sift_up::<ARITY>(&mut self.slots, self.len, key);
        self.len += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<u64> {
        self.len = self.len.checked_sub(1)?;
        let slots = &mut self.slots[..];
        let (top, last) = (slots[0], std::mem::replace(&mut slots[self.len], VACANT));
        if self.len > 0 {
            // The last key nearly always belongs at the bottom, so the hole sinks without
            // comparing against it.
            let mut hole = 0;
            while hole * ARITY + 1 < self.len {
                let first = hole * ARITY + 1;
                let children = &slots[first..first + ARITY];
                let pair = |at: usize| lower((children[at], at), (children[at + 1], at + 1));
                let (key, child) = (0..ARITY).step_by(2).map(pair).reduce(lower)?;
                slots[hole] = key;
                hole = first + child;
            }
            sift_up::<ARITY>(slots, hole, last);
        }
        Some(top)
    }
}

#[inline]
fn lower(a: (u64, usize), b: (u64, usize)) -> (u64, usize) {
    (a.0.min(b.0), select_unpredictable(b.0 < a.0, b.1, a.1))
}

#[inline]
fn sift_up<const ARITY: usize>(slots: &mut [u64], mut hole: usize, key: u64) {
    while hole > 0 && slots[(hole - 1) / ARITY] > key {
        slots[hole] = slots[(hole - 1) / ARITY];
        hole = (hole - 1) / ARITY;
    }
    slots[hole] = key;
}
