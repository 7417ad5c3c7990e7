//! The time and memory that one build may take.

use std::num::NonZero;
use std::thread;

use serde::{Deserialize, Serialize};
use sysinfo::System;

const GIB: f64 = (1u64 << 30) as f64;
/// SILC on road networks: one core's time for a pair of vertices, and the peak memory of the build
/// as a multiple of n√n.
const SILC_SECONDS_PER_PAIR: f64 = 4e-9;
const SILC_PEAK_BYTES_PER_UNIT: f64 = 22.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub(crate) seconds: f64,
    pub(crate) gib: f64,
}

/// Parses a flag's finite number above zero.
pub(crate) fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("it must be a number above 0")
}

impl Budget {
    pub(crate) const GENEROUS_SECONDS: f64 = 3600.0;

    pub(super) fn new(seconds: f64, gib: Option<f64>) -> Self {
        let most = || (Self::machine_gib() * 8.0).round() / 10.0;
        Self { seconds, gib: gib.unwrap_or_else(most) }
    }

    /// The memory of the machine, or of the container if that is less.
    pub(crate) fn machine_gib() -> f64 {
        let mut system = System::new();
        system.refresh_memory();
        let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
        system.total_memory().min(container) as f64 / GIB
    }

    pub(crate) fn cores() -> usize {
        thread::available_parallelism().map_or(1, NonZero::get)
    }

    /// Whether it allows nothing that `other` does not.
    pub(super) fn is_within(self, other: Self) -> bool {
        self.seconds <= other.seconds && self.gib <= other.gib
    }

    /// Why a build that has come this far must stop, if it must.
    pub(super) fn overrun(self, seconds: f64, bytes: u64) -> Option<String> {
        if bytes as f64 > self.gib * GIB {
            return Some(format!("the build passed the memory budget of {} GiB", self.gib));
        }
        (seconds > self.seconds)
            .then(|| format!("the build passed the time budget of {} s", self.seconds))
    }

    /// Why SILC is not worth starting, if it is not. No other index has a cost that its number of
    /// vertices foretells.
    pub(crate) fn rules_out_silc(self, vertices: usize) -> Option<String> {
        let n = vertices as f64;
        let gib = SILC_PEAK_BYTES_PER_UNIT * n.powf(1.5) / GIB;
        let seconds = SILC_SECONDS_PER_PAIR * n * n / Self::cores() as f64;
        if gib > self.gib {
            let budget = self.gib;
            return Some(format!("SILC would take about {gib:.1} GiB, and the budget is {budget}"));
        }
        (seconds > self.seconds).then(|| {
            format!("SILC would take about {seconds:.0} s, and the budget is {}", self.seconds)
        })
    }
}
