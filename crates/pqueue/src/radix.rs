//! The radix heap of Ahuja, Mehlhorn, Orlin and Tarjan (JACM 37(2), 1990).

use roadknn_graph_core::{Cost, MinQueue, Packing};

/// Buckets keys by the highest bit in which their cost differs from the last one popped.
///
/// A push takes constant time, and a key moves at most once for each bit of its cost.
#[derive(Clone, Debug)]
pub struct RadixHeap {
    buckets: [Vec<u64>; 64],
    /// One bit for each bucket that holds a key.
    occupied: u64,
    last: Cost,
    packing: Packing,
}

impl Default for RadixHeap {
    fn default() -> Self {
        let buckets = [const { Vec::new() }; 64];
        Self { buckets, occupied: 0, last: 0, packing: Packing::for_vertices(0) }
    }
}

impl MinQueue for RadixHeap {
    fn reset(&mut self, packing: Packing) {
        self.buckets.iter_mut().for_each(Vec::clear);
        (self.occupied, self.last, self.packing) = (0, 0, packing);
    }

    #[inline]
    fn push(&mut self, key: u64) {
        let bucket = u64::BITS - (self.packing.cost(key) ^ self.last).leading_zeros();
        self.buckets[bucket as usize].push(key);
        self.occupied |= 1 << bucket;
    }

    #[inline]
    fn pop(&mut self) -> Option<u64> {
        if self.occupied & 1 == 0 {
            let lowest = self.occupied.trailing_zeros() as usize;
            let mut keys = std::mem::take(self.buckets.get_mut(lowest)?);
            self.occupied &= self.occupied - 1;
            self.last = self.packing.cost(*keys.iter().min()?);
            keys.drain(..).for_each(|key| self.push(key));
            self.buckets[lowest] = keys;
        }
        let key = self.buckets[0].pop();
        self.occupied &= !u64::from(self.buckets[0].is_empty());
        key
    }
}
