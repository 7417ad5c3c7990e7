//! How much work a run does.

use serde::{Deserialize, Serialize};

use crate::build::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Profile {
    /// Seconds, on small generated networks: it shows that everything works
    Tiny,
    /// About five minutes: the three smallest networks, 2,000 queries a point
    Default,
    /// Every network at hand, 10,000 queries a point
    Paper,
}

/// How each point is measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Protocol {
    pub(super) seed: u64,
    /// Object sets.
    pub(super) sets: usize,
    /// Queries on each set.
    pub(super) queries: usize,
    pub(super) point_seconds: Option<f64>,
}

impl Profile {
    pub(super) fn protocol(self, seed: u64, point_seconds: Option<f64>) -> Protocol {
        let (sets, queries, cap) = match self {
            Self::Tiny => (2, 10, Some(0.5)),
            Self::Default => (20, 100, Some(0.5)),
            Self::Paper => (50, 200, None),
        };
        Protocol { seed, sets, queries, point_seconds: point_seconds.or(cap) }
    }

    pub(super) fn build_seconds(self) -> f64 {
        if self == Self::Paper { Budget::GENEROUS_SECONDS } else { 30.0 }
    }

    /// How many regions it takes, smallest first, when none is named.
    pub(super) fn regions(self) -> usize {
        match self {
            Self::Tiny => 1,
            Self::Default => 3,
            Self::Paper => usize::MAX,
        }
    }

    /// The junctions along a side of each town that stands in for missing data.
    pub(super) fn town_sides(self) -> &'static [u32] {
        match self {
            Self::Tiny => &[12, 20],
            Self::Default => &[60, 100, 150],
            Self::Paper => &[60, 100, 150, 220],
        }
    }
}
