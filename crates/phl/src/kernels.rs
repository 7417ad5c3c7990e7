//! Picks, at run time, the instructions that [`Pinned`]'s lane loops compile to.
//!
//! Every kernel is the same safe code. Only calling it under a processor feature is unsafe.

#![allow(unsafe_code)]

use roadknn_graph_core::Word;

use crate::label::{Block, Offsets};
use crate::pinned::Pinned;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel(Choice);

#[derive(Clone, Copy, Debug)]
enum Choice {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Defines a method of `Kernel` that runs its body under the kernel's features.
macro_rules! kernel {
    ($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) -> $out:ty $body:block) => {
        $(#[$doc])*
        #[inline]
        pub(crate) fn $name<W: Word>(self, $($arg: $type),*) -> $out {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2")]
            fn avx2<W: Word>($($arg: $type),*) -> $out $body

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512vl")]
            fn avx512<W: Word>($($arg: $type),*) -> $out $body

            #[inline(never)]
            fn scalar<W: Word>($($arg: $type),*) -> $out $body

            match self.0 {
                Choice::Scalar => scalar($($arg),*),
                #[cfg(target_arch = "x86_64")]
                // SAFETY: only `available` makes this variant, after detecting its feature.
                Choice::Avx2 => unsafe { avx2($($arg),*) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: only `available` makes this variant, after detecting its features.
                Choice::Avx512 => unsafe { avx512($($arg),*) },
            }
        }
    };
}

impl Kernel {
    pub(crate) fn widest() -> Self {
        Self::available().next().unwrap_or(Self(Choice::Scalar))
    }

    fn available() -> impl Iterator<Item = Self> {
        let choices = [
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl"))
                .then_some(Choice::Avx512),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Choice::Avx2),
            Some(Choice::Scalar),
        ];
        choices.into_iter().flatten().map(Self)
    }

    kernel! {
        /// See [`Pinned::add_label`].
        fn add_label(pinned: &mut Pinned<W>, offsets: &[Offsets<W>], blocks: &[Block<W>], detour: W) -> usize {
            pinned.add_label(offsets, blocks, detour)
        }
    }

    kernel! {
        /// See [`Pinned::forget_label`].
        fn forget_label(pinned: &mut Pinned<W>, blocks: &[Block<W>]) -> () {
            pinned.forget_label(blocks)
        }
    }

    kernel! {
        /// See [`Pinned::distance`].
        fn distance(pinned: &Pinned<W>, blocks: &[Block<W>], labels: [[W; 2]; 2], limit: W) -> W {
            pinned.distance(blocks, labels, limit)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::label::{Entry, STOPS, blocks_for, store};

    const PATHS: usize = 21;

    fn check<W: Word>(kernel: Kernel) {
        let (mut rng, mut pinned) = (fastrand::Rng::with_seed(1), Pinned::new(PATHS));
        for round in 0..500 {
            let largest = [20, W::INFINITY.to_cost() / 2][round % 2];
            let mut costs = rng.fork();
            let mut cost = || W::from_cost(costs.u64(..largest));
            let (detour, limit) = (cost(), [cost(), W::INFINITY][round / 2 % 2]);
            let offsets: [Offsets<W>; PATHS] =
                std::array::from_fn(|_| std::array::from_fn(|_| cost()));
            let [(source, source_blocks), (target, target_blocks)] = [41, 30].map(|most| {
                let entry = |_| Entry { stop: rng.u32(..(PATHS * STOPS) as u32), distance: cost() };
                let mut label = Vec::from_iter((0..round % most).map(entry));
                let mut blocks = vec![[[W::ZERO; 8]; 2]; blocks_for(label.len())];
                store(&mut label, &mut blocks);
                (label, blocks)
            });
            let pairs = source.iter().flat_map(|s| target.iter().map(move |t| (s, t)));
            let through = pairs
                .filter(|(s, t)| s.stop / STOPS as u32 == t.stop / STOPS as u32)
                .map(|(s, t)| {
                    let [a, b] = [s, t].map(|entry| offsets.as_flattened()[entry.stop as usize]);
                    detour + s.distance + (a.max(b) - a.min(b)) + t.distance
                });

            let count = kernel.add_label(&mut pinned, &offsets, &source_blocks, detour);
            let found = kernel.distance(
                &pinned,
                &target_blocks,
                [[W::ZERO; 2], [W::ZERO, W::INFINITY]],
                limit,
            );
            assert_eq!(
                (count, found),
                (source_blocks.len(), through.fold(limit, W::min)),
                "{kernel:?}"
            );
            kernel.forget_label(&mut pinned, &source_blocks);
        }
    }

    #[test]
    fn every_kernel_agrees_with_trying_all_pairs() {
        for kernel in Kernel::available() {
            check::<u32>(kernel);
            check::<u64>(kernel);
        }
    }
}
