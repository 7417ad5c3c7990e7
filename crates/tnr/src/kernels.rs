//! Loops over lanes of costs, compiled for the widest vectors that the processor has.
//!
//! Plain x86-64 has no vector minimum of 32-bit integers, which is most of what the build does.

#![allow(unsafe_code)]

use roadknn_graph_core::Word;

/// Defines a function whose one safe body is compiled once for each instruction set, and a module
/// of the same name that holds the versions.
macro_rules! kernel {
    ($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $body:block) => {
        $(#[$doc])*
        #[inline]
        pub(crate) fn $name<W: Word, const N: usize>($($arg: $type),*) -> $result {
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx512f") {
                // SAFETY: the processor has the feature, which is all that the function asks.
                return unsafe { $name::avx512($($arg),*) };
            } else if is_x86_feature_detected!("avx2") {
                // SAFETY: as above.
                return unsafe { $name::avx2($($arg),*) };
            }
            $name::plain($($arg),*)
        }

        mod $name {
            use super::Word;

            #[inline(always)]
            pub(super) fn plain<W: Word, const N: usize>($($arg: $type),*) -> $result $body

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2")]
            pub(super) fn avx2<W: Word, const N: usize>($($arg: $type),*) -> $result {
                plain($($arg),*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f")]
            pub(super) fn avx512<W: Word, const N: usize>($($arg: $type),*) -> $result {
                plain($($arg),*)
            }
        }
    };
}

kernel! {
    /// Relaxes an arc in every lane. Returns the least cost that it lowered, else infinity.
    fn relax(from: &[W; N], weight: W, to: &mut [W; N]) -> W {
        let mut least = W::INFINITY;
        for (&from, to) in from.iter().zip(to) {
            let through = from + weight;
            least = least.min(if through < *to { through } else { W::INFINITY });
            *to = through.min(*to);
        }
        least
    }
}

kernel! {
    /// Relaxes, in every lane, the arcs that enter `head`. Says whether any cost fell.
    fn pull(costs: &mut [[W; N]], head: usize, arcs: &[(u32, W)]) -> bool {
        let mut best = costs[head];
        for &(tail, weight) in arcs {
            for (best, &from) in best.iter_mut().zip(&costs[tail as usize]) {
                *best = (from + weight).min(*best);
            }
        }
        std::mem::replace(&mut costs[head], best) != best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Relax<W> = unsafe fn(&[W; 16], W, &mut [W; 16]) -> W;
    type Pull<W> = unsafe fn(&mut [[W; 16]], usize, &[(u32, W)]) -> bool;

    fn check<W: Word>() {
        let mut versions: Vec<(Relax<W>, Pull<W>)> = vec![(relax, pull)];
        #[cfg(target_arch = "x86_64")]
        {
            if is_x86_feature_detected!("avx2") {
                versions.push((relax::avx2, pull::avx2));
            }
            if is_x86_feature_detected!("avx512f") {
                versions.push((relax::avx512, pull::avx512));
            }
        }
        for (seed, (relax, pull)) in (0..300u64).zip(versions.into_iter().cycle()) {
            let cost = |at: usize| match (seed * 31 + at as u64).pow(3) % 23 {
                0 => W::INFINITY,
                small => W::from_cost(small),
            };
            let mut found = [0, 16, 32].map(|row| std::array::from_fn(|lane| cost(row + lane)));
            let (mut expected, from) = (found, found[0]);
            let (weight, arcs) = (W::from_cost(seed % 25), [(0, cost(50)), (1, cost(51))]);
            // SAFETY: the list holds only versions whose features the processor has.
            let results =
                unsafe { (relax(&from, weight, &mut found[1]), pull(&mut found, 2, &arcs)) };
            assert_eq!(results.0, relax::plain(&from, weight, &mut expected[1]));
            assert_eq!(results.1, pull::plain(&mut expected, 2, &arcs));
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn every_version_agrees_with_the_plain_one() {
        check::<u32>();
        check::<u64>();
    }
}
