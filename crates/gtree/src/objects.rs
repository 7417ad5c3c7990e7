//! Occurrence lists.

use std::ops::Range;

use roadknn_graph_core::{SiteIndex, Vertex};

use crate::tree::{Node, ROOT, Tree};

/// G-tree's object index: for each node, the children or the vertices that hold objects.
///
/// Both are ranges of numbers, so each list is a run of bits. A change takes time in proportion to
/// the height of the tree at most.
#[derive(Clone, Debug)]
pub struct GTreeSites {
    tree: Tree,
    nodes: Bits,
    /// By position among the tree's members.
    members: Bits,
}

impl GTreeSites {
    pub(crate) fn new(tree: &Tree, sites: &[Vertex]) -> Self {
        let (nodes, members) = (Bits::new(tree.nodes.len()), Bits::new(tree.members.len()));
        let mut index = Self { tree: tree.clone(), nodes, members };
        sites.iter().for_each(|&site| index.insert(site));
        index
    }

    /// The children of a node that hold sites.
    #[inline]
    pub(crate) fn children(&self, node: &Node) -> impl Iterator<Item = usize> {
        self.nodes.ones(node.children())
    }

    /// The rows of a leaf that are sites.
    #[inline]
    pub(crate) fn rows(&self, leaf: &Node) -> impl Iterator<Item = usize> {
        self.members.ones(leaf.members()).map(|position| position - leaf.members().start)
    }

    /// The number of sites in a leaf.
    #[inline]
    pub(crate) fn count(&self, leaf: &Node) -> usize {
        self.members.words(leaf.members()).map(|(_, word)| word.count_ones() as usize).sum()
    }

    #[inline]
    pub(crate) fn is_site(&self, position: usize) -> bool {
        self.members.get(position)
    }
}

impl SiteIndex for GTreeSites {
    fn insert(&mut self, site: Vertex) {
        let home = self.tree.homes[site.index()];
        self.members.set(home.position(), true);
        // The root is its own parent.
        let mut id = home.leaf();
        while !self.nodes.get(id) {
            self.nodes.set(id, true);
            id = self.tree.nodes[id].parent();
        }
    }

    fn remove(&mut self, site: Vertex) {
        let home = self.tree.homes[site.index()];
        self.members.set(home.position(), false);
        let mut id = home.leaf();
        let mut empty = self.count(&self.tree.nodes[id]) == 0;
        while empty {
            self.nodes.set(id, false);
            let parent = self.tree.nodes[id].parent();
            empty = id != ROOT && self.children(&self.tree.nodes[parent]).next().is_none();
            id = parent;
        }
    }

    fn memory_usage(&self) -> usize {
        size_of_val(&self.nodes.0[..]) + size_of_val(&self.members.0[..])
    }
}

#[derive(Clone, Debug)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline]
    fn get(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 != 0
    }

    fn set(&mut self, at: usize, value: bool) {
        let word = &mut self.0[at / 64];
        *word = *word & !(1 << (at % 64)) | u64::from(value) << (at % 64);
    }

    /// The words that meet a range which is not empty, cut to it, each with its first position.
    #[inline]
    fn words(&self, range: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
        (range.start / 64..range.end.div_ceil(64)).map(move |at| {
            let first = at * 64;
            let from_start = u64::MAX << range.start.saturating_sub(first);
            let to_end = u64::MAX >> (first + 64).saturating_sub(range.end);
            (first, self.0[at] & from_start & to_end)
        })
    }

    #[inline]
    fn ones(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let (mut words, mut first, mut word) = (self.words(range), 0, 0u64);
        std::iter::from_fn(move || {
            while word == 0 {
                (first, word) = words.next()?;
            }
            let at = first + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(at)
        })
    }
}
