//! Progress reports from long work.

/// Receives progress, possibly from several threads. A closure listens; `()` does not.
pub trait Progress: Sync {
    /// `done` of the `total` steps of `stage` are finished.
    fn report(&self, stage: &str, done: u64, total: u64);
}

impl Progress for () {
    fn report(&self, _: &str, _: u64, _: u64) {}
}

impl<F: Fn(&str, u64, u64) + Sync> Progress for F {
    fn report(&self, stage: &str, done: u64, total: u64) {
        self(stage, done, total);
    }
}
