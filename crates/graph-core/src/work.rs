//! Counts of the work that searches do, for experiments.

use std::ops::Add;

/// A kind of step in a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Work {
    /// Vertices taken from a queue and expanded.
    Settled,
    /// Vertices passed over: along a degree-2 chain, or inside an Rnet with no object.
    Bypassed,
    /// Entries of a distance matrix or table that were added up, one per pair of borders.
    BorderSteps,
    /// Vertices with objects whose network distance was asked for.
    Candidates,
    /// Candidates that are not in the result.
    FalseHits,
    /// Refinements of a distance interval.
    Refinements,
}

const KINDS: usize = Work::Refinements as usize + 1;

/// A searcher's type parameter for counting: `()` compiles to nothing, [`Counts`] counts.
pub trait Counter: Default + Send + std::fmt::Debug {
    /// Whether [`count`](Self::count) does anything. Guard amounts that cost time to compute with it.
    const ON: bool;

    /// Records `amount` more steps.
    fn count(&mut self, work: Work, amount: u64);

    /// The totals so far.
    fn counts(&self) -> Counts;
}

/// Totals of each kind of [`Work`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts([u64; KINDS]);

impl Counts {
    /// The total of one kind.
    pub fn get(&self, work: Work) -> u64 {
        self.0[work as usize]
    }
}

impl Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|kind| self.0[kind] + other.0[kind]))
    }
}

impl Counter for Counts {
    const ON: bool = true;

    #[inline]
    fn count(&mut self, work: Work, amount: u64) {
        self.0[work as usize] += amount;
    }

    fn counts(&self) -> Counts {
        *self
    }
}

impl Counter for () {
    const ON: bool = false;

    #[inline]
    fn count(&mut self, _: Work, _: u64) {}

    fn counts(&self) -> Counts {
        Counts::default()
    }
}
