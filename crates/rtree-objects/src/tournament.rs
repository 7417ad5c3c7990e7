//! The minimum of a growing list of keys that change.

pub(crate) const EMPTY: u64 = u64::MAX;
const FIRST_LEAVES: usize = 16;

/// A complete binary tree whose nodes hold the least key below them. Unlike a heap it never
/// branches on a key, and the walk's keys are unpredictable.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tournament {
    /// The root is at 1, and the leaves are the second half.
    nodes: Vec<u64>,
}

impl Tournament {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
        self.nodes.extend([EMPTY; 2 * FIRST_LEAVES]);
    }

    #[inline]
    pub(crate) fn least(&self) -> u64 {
        self.nodes.get(1).copied().unwrap_or(EMPTY)
    }

    /// Sets a key that was set before, or the next one.
    #[inline]
    pub(crate) fn set(&mut self, leaf: usize, mut key: u64) {
        if leaf == self.nodes.len() / 2 {
            self.grow();
        }
        let nodes = &mut self.nodes[..];
        let mut at = nodes.len() / 2 + leaf;
        while at > 1 {
            nodes[at] = key;
            key = key.min(nodes[at ^ 1]);
            at /= 2;
        }
        nodes[1] = key;
    }

    #[cold]
    fn grow(&mut self) {
        let old = self.nodes.len();
        self.nodes.resize(2 * old, EMPTY);
        self.nodes.copy_within(old / 2..old, old);
        for at in (1..old).rev() {
            self.nodes[at] = self.nodes[2 * at].min(self.nodes[2 * at + 1]);
        }
    }
}
