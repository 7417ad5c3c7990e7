//! The steps of a query that compare several words at once, each without a branch.
//!
//! Keys and limits are below 2⁶³, so signed comparisons order them.

#![allow(unsafe_code)]

/// How many entries of a bucket are read at a time. A query takes at most k of a bucket, ties
/// aside, so up to k = 11 one block is enough.
pub(crate) const BLOCK: usize = 12;
/// How many keys are ranked at a time.
pub(crate) const GROUP: usize = 8;
/// The slots of a set that is small enough for a table.
pub(crate) const COLUMNS: usize = 32;

pub(crate) trait Kernels: Copy {
    /// The first of seven lanes that holds `hub`, or else 7.
    fn find(self, hubs: &[u32; 8], hub: u32) -> usize;

    /// Writes the entries plus `shift` to `out`, and counts those before the first above `limit`.
    fn take(self, block: &[u64; BLOCK], limit: u64, shift: u64, out: &mut [u64; BLOCK]) -> usize;

    /// For each of `group`, how many of `all` are lower.
    fn rank(self, group: &[u64; GROUP], all: &[u64]) -> [u64; GROUP];

    /// Lowers each of `lowest` to that of `row` plus `shift`. No sum wraps.
    fn relax(self, lowest: &mut [u32; COLUMNS], row: &[u32; COLUMNS], shift: u32);
}

/// Work that is compiled once for each set of kernels. `run` must be inlined for that.
pub(crate) trait Job {
    fn run(self, kernels: impl Kernels);
}

/// Runs the job with the best kernels that this processor has.
#[inline]
pub(crate) fn dispatch(job: impl Job) {
    #[cfg(target_arch = "x86_64")]
    if let Some(kernels) = x86::Avx2::detect() {
        return kernels.run(job);
    }
    job.run(Scalar);
}

#[derive(Clone, Copy)]
pub(crate) struct Scalar;

impl Kernels for Scalar {
    #[inline(always)]
    fn find(self, hubs: &[u32; 8], hub: u32) -> usize {
        let lanes = (0..7).fold(0x80u32, |lanes, at| lanes | u32::from(hubs[at] == hub) << at);
        lanes.trailing_zeros() as usize
    }

    #[inline(always)]
    fn take(self, block: &[u64; BLOCK], limit: u64, shift: u64, out: &mut [u64; BLOCK]) -> usize {
        *out = block.map(|entry| entry.wrapping_add(shift));
        block.iter().take_while(|&&entry| entry <= limit).count()
    }

    #[inline(always)]
    fn rank(self, group: &[u64; GROUP], all: &[u64]) -> [u64; GROUP] {
        group.map(|key| all.iter().map(|&other| u64::from(other < key)).sum())
    }

    #[inline(always)]
    fn relax(self, lowest: &mut [u32; COLUMNS], row: &[u32; COLUMNS], shift: u32) {
        lowest.iter_mut().zip(row).for_each(|(low, cost)| *low = (cost + shift).min(*low));
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{BLOCK, COLUMNS, GROUP, Job, Kernels};

    /// Proof that the processor has AVX2, BMI1 and BMI2.
    #[derive(Clone, Copy)]
    pub(super) struct Avx2(());

    impl Avx2 {
        #[inline]
        pub(super) fn detect() -> Option<Self> {
            let found = is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2");
            found.then_some(Self(()))
        }

        #[inline]
        pub(super) fn run(self, job: impl Job) {
            #[target_feature(enable = "avx2,bmi1,bmi2")]
            fn enabled(kernels: Avx2, job: impl Job) {
                job.run(kernels);
            }
            // SAFETY: `self` proves the features.
            unsafe { enabled(self, job) }
        }
    }

    impl Kernels for Avx2 {
        #[inline(always)]
        fn find(self, hubs: &[u32; 8], hub: u32) -> usize {
            // SAFETY: `self` proves AVX2, and no pointer is involved.
            let lanes = unsafe {
                let equal = _mm256_cmpeq_epi32(cast(*hubs), _mm256_set1_epi32(hub as i32));
                _mm256_movemask_ps(_mm256_castsi256_ps(equal))
            };
            (lanes | 0x80).trailing_zeros() as usize
        }

        #[inline(always)]
        fn take(
            self,
            block: &[u64; BLOCK],
            limit: u64,
            shift: u64,
            out: &mut [u64; BLOCK],
        ) -> usize {
            let (mut vectors, mut above): ([__m256i; BLOCK / 4], _) = (cast(*block), 1 << BLOCK);
            for (at, vector) in vectors.iter_mut().enumerate() {
                // SAFETY: `self` proves AVX2, and no pointer is involved.
                unsafe {
                    let greater = _mm256_cmpgt_epi64(*vector, _mm256_set1_epi64x(limit as i64));
                    above |= _mm256_movemask_pd(_mm256_castsi256_pd(greater)) << (4 * at);
                    *vector = _mm256_add_epi64(*vector, _mm256_set1_epi64x(shift as i64));
                }
            }
            *out = cast(vectors);
            i32::trailing_zeros(above) as usize
        }

        #[inline(always)]
        fn rank(self, group: &[u64; GROUP], all: &[u64]) -> [u64; GROUP] {
            let keys: [__m256i; GROUP / 4] = cast(*group);
            let mut ranks: [__m256i; GROUP / 4] = cast([0u64; GROUP]);
            for &other in all {
                for (rank, &keys) in ranks.iter_mut().zip(&keys) {
                    // SAFETY: `self` proves AVX2, and no pointer is involved.
                    *rank = unsafe {
                        let lower = _mm256_cmpgt_epi64(keys, _mm256_set1_epi64x(other as i64));
                        _mm256_sub_epi64(*rank, lower)
                    };
                }
            }
            cast(ranks)
        }

        #[inline(always)]
        fn relax(self, lowest: &mut [u32; COLUMNS], row: &[u32; COLUMNS], shift: u32) {
            let [mut lows, row]: [[__m256i; COLUMNS / 8]; 2] = [cast(*lowest), cast(*row)];
            for (low, &costs) in lows.iter_mut().zip(&row) {
                // SAFETY: `self` proves AVX2, and no pointer is involved.
                *low = unsafe {
                    _mm256_min_epu32(*low, _mm256_add_epi32(costs, _mm256_set1_epi32(shift as i32)))
                };
            }
            *lowest = cast(lows);
        }
    }
}

#[cfg(test)]
mod tests {
    use roadknn_graph_core::checksum;

    use super::*;

    struct Compare;

    impl Job for Compare {
        fn run(self, kernels: impl Kernels) {
            for seed in 0..2000u64 {
                // Few distinct values make ties, and the shifts reach the highest legal bit.
                let draw = |at: usize| checksum(&[seed, at as u64]) % 8;
                let word = |at| draw(at) << (seed % 61);
                let (hubs, hub) = (std::array::from_fn(|at| draw(at) as u32), draw(99) as u32);
                assert_eq!(kernels.find(&hubs, hub), Scalar.find(&hubs, hub));

                let (block, mut ours, mut theirs) = (std::array::from_fn(word), [0; _], [0; _]);
                let count = kernels.take(&block, word(98), word(97), &mut ours);
                assert_eq!(count, Scalar.take(&block, word(98), word(97), &mut theirs));
                assert_eq!(ours, theirs);

                let group = std::array::from_fn(word);
                let all = Vec::from_iter((0..seed as usize % 40).map(word));
                assert_eq!(kernels.rank(&group, &all), Scalar.rank(&group, &all));

                let costs =
                    |from| std::array::from_fn(|at| (draw(from + at) << (seed % 28)) as u32);
                let (mut ours, mut theirs) = (costs(0), costs(0));
                kernels.relax(&mut ours, &costs(40), costs(80)[0]);
                Scalar.relax(&mut theirs, &costs(40), costs(80)[0]);
                assert_eq!(ours, theirs);
            }
        }
    }

    #[test]
    fn the_chosen_kernels_agree_with_the_scalar_ones() {
        dispatch(Compare);
    }
}
