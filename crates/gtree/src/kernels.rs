//! Min-plus kernels: safe loops over blocks of fixed width, compiled once for each instruction set.
//!
//! Rows are short and unpadded, so a kernel works on whole blocks and runs past the end of its
//! range into whatever costs come next. Every slice it gets must go on for [`SLACK`] more items.
//! No cost is above infinity, so no sum wraps.

#![allow(unsafe_code)]

use roadknn_graph_core::Word;

const LANES: usize = 8;

/// How far past the end of a range a kernel may read or write.
pub(crate) const SLACK: usize = LANES;

/// The most columns that a product works on at once, and the most rows if it has more columns.
const WIDEST: usize = 4 * LANES;
const STREAMS: usize = 8;

/// A row of a matrix, with the cost of getting to its vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<W> {
    pub(crate) row: u32,
    pub(crate) cost: W,
}

/// Kernels for an instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels(InstructionSet);

#[derive(Clone, Copy, Debug)]
enum InstructionSet {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Declares a method of [`Kernels`] whose body is compiled for each instruction set.
macro_rules! kernel {
    ($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        impl Kernels {
            $(#[$doc])*
            #[inline]
            pub(crate) fn $name<W: Word>(self, $($arg: $type),*) $(-> $result)? {
                #[inline(always)]
                fn body<W: Word>($($arg: $type),*) $(-> $result)? $body

                #[cfg_attr(target_arch = "x86_64", inline(never))]
                fn baseline<W: Word>($($arg: $type),*) $(-> $result)? {
                    body($($arg),*)
                }

                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "avx2")]
                fn avx2<W: Word>($($arg: $type),*) $(-> $result)? {
                    body($($arg),*)
                }

                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "avx512f,avx512vl")]
                fn avx512<W: Word>($($arg: $type),*) $(-> $result)? {
                    body($($arg),*)
                }

                match self.0 {
                    InstructionSet::Baseline => baseline($($arg),*),
                    #[cfg(target_arch = "x86_64")]
                    // SAFETY: only `available` makes this variant, after it has detected AVX2.
                    InstructionSet::Avx2 => unsafe { avx2($($arg),*) },
                    #[cfg(target_arch = "x86_64")]
                    // SAFETY: only `available` makes this variant, after it has detected both.
                    InstructionSet::Avx512 => unsafe { avx512($($arg),*) },
                }
            }
        }
    };
}

impl Kernels {
    pub(crate) fn best() -> Self {
        Self::available().last().unwrap_or(Self(InstructionSet::Baseline))
    }

    /// Slowest first.
    fn available() -> impl Iterator<Item = Self> {
        let sets = [
            (InstructionSet::Baseline, true),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (
                InstructionSet::Avx512,
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl"),
            ),
        ];
        sets.into_iter().filter_map(|(set, present)| present.then_some(Self(set)))
    }
}

kernel! {
    /// Sets each of the first `len` items of `out` to the least cost through any entry. Rows of
    /// `matrix` are `width` apart.
    fn product(entries: &[Entry<W>], matrix: &[W], width: usize, out: &mut [W], len: usize) {
        match len.div_ceil(LANES) {
            0 => {}
            1 => narrow_product::<W, LANES>(entries, matrix, width, out),
            2 => narrow_product::<W, { 2 * LANES }>(entries, matrix, width, out),
            3 => narrow_product::<W, { 3 * LANES }>(entries, matrix, width, out),
            4 => narrow_product::<W, WIDEST>(entries, matrix, width, out),
            blocks => wide_product(entries, matrix, width, &mut out[..blocks * LANES]),
        }
    }
}

kernel! {
    /// The least of the first `len` sums of `a` and `b`, or infinity.
    fn least_sum(a: &[W], b: &[W], len: usize) -> W {
        least_of(len, #[inline(always)] |at| {
            let (a, b) = (block::<W, LANES>(a, at), block::<W, LANES>(b, at));
            std::array::from_fn(|lane| a[lane] + b[lane])
        })
    }
}

kernel! {
    /// The least of the first `len` costs, or infinity.
    fn least(costs: &[W], len: usize) -> W {
        least_of(len, #[inline(always)] |at| *block(costs, at))
    }
}

kernel! {
    /// Lowers each item of `row` to `cost` plus the item of `other`. It needs no slack.
    fn relax(row: &mut [W], cost: W, other: &[W]) {
        for (known, &onward) in row.iter_mut().zip(other) {
            *known = (*known).min(cost + onward);
        }
    }
}

#[inline(always)]
fn block<W, const N: usize>(costs: &[W], at: usize) -> &[W; N] {
    costs[at..at + N].try_into().expect("the range has N items")
}

#[inline(always)]
fn narrow_product<W: Word, const N: usize>(
    entries: &[Entry<W>],
    matrix: &[W],
    width: usize,
    out: &mut [W],
) {
    let least: &mut [W; N] = out.first_chunk_mut().expect("the slice has slack");
    least.fill(W::INFINITY);
    lower(least, entries, matrix, width);
}

/// Reads a few rows at a time from end to end, which the processor can prefetch. Down whole
/// columns, each row of a large matrix would be on another page.
#[inline(always)]
fn wide_product<W: Word>(entries: &[Entry<W>], matrix: &[W], width: usize, out: &mut [W]) {
    out.fill(W::INFINITY);
    let (blocks, rest) = out.as_chunks_mut::<WIDEST>();
    for entries in entries.chunks(STREAMS) {
        for (at, least) in blocks.iter_mut().enumerate() {
            lower(least, entries, &matrix[at * WIDEST..], width);
        }
        for (at, least) in rest.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            lower(least, entries, &matrix[blocks.len() * WIDEST + at * LANES..], width);
        }
    }
}

/// The running minima of `N` columns stay in registers while the rows pass by.
///
/// They are the caller's output, not a local array: the compiler would merge the final stores of
/// different widths, and split up the vectors to do so.
#[inline(always)]
fn lower<W: Word, const N: usize>(
    least: &mut [W; N],
    entries: &[Entry<W>],
    matrix: &[W],
    width: usize,
) {
    for entry in entries {
        let row = block::<W, N>(matrix, entry.row as usize * width);
        for lane in 0..N {
            least[lane] = least[lane].min(entry.cost + row[lane]);
        }
    }
}

#[inline(always)]
fn least_of<W: Word>(len: usize, block_at: impl Fn(usize) -> [W; LANES]) -> W {
    // A window on this row adds infinity to the lanes past the end.
    let penalties = [[W::ZERO; LANES], [W::INFINITY; LANES]];
    let (mut least, mut at) = (W::INFINITY, 0);
    while at < len {
        let penalty = block::<W, LANES>(penalties.as_flattened(), LANES.saturating_sub(len - at));
        let costs = block_at(at);
        least = (0..LANES).fold(least, |least, lane| least.min(costs[lane] + penalty[lane]));
        at += LANES;
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<W: Word>(kernels: Kernels, len: usize) {
        let cost = |at: usize| match (at + len) * 7919 % 1009 {
            0..200 => W::INFINITY,
            finite => W::from_cost(finite as u64),
        };
        let (rows, width) = (len % 21, len + 3);
        let matrix = Vec::from_iter((0..21 * width + SLACK).map(cost));
        let entry = |row| Entry { row: 20 - row as u32, cost: cost(row * 31) };
        let entries = Vec::from_iter((0..rows).map(entry));
        let least = |costs: &mut dyn Iterator<Item = W>| costs.fold(W::INFINITY, W::min);

        let mut out = vec![W::ZERO; len + SLACK];
        kernels.product(&entries, &matrix, width, &mut out, len);
        for (column, &found) in out[..len].iter().enumerate() {
            let through =
                |entry: &Entry<W>| entry.cost + matrix[entry.row as usize * width + column];
            assert_eq!(found, least(&mut entries.iter().map(through)), "{kernels:?}");
        }
        let (a, b) = (&matrix[..], &matrix[width..]);
        assert_eq!(kernels.least(a, len), least(&mut a[..len].iter().copied()));
        assert_eq!(kernels.least_sum(a, b, len), least(&mut (0..len).map(|at| a[at] + b[at])));
        let mut row = a[..len].to_vec();
        kernels.relax(&mut row, cost(1), b);
        assert!(row.into_iter().eq((0..len).map(|at| a[at].min(cost(1) + b[at]))));
    }

    #[test]
    fn every_instruction_set_agrees_with_scalar_code() {
        for kernels in Kernels::available() {
            for len in 0..100 {
                check::<u32>(kernels, len);
                check::<u64>(kernels, len);
            }
        }
    }
}
