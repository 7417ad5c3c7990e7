//! The association directory.

use bitvec::vec::BitVec;
use roadknn_graph_core::{SiteIndex, Vertex};

use crate::hierarchy::Hierarchy;

/// ROAD's object index, the association directory: one bit for each vertex and each Rnet.
///
/// An insertion or a removal walks up the hierarchy at most once.
#[derive(Clone, Debug)]
pub struct RoadSites {
    hierarchy: Hierarchy,
    /// By slot.
    sites: BitVec<usize>,
    /// The Rnets with a site inside. A site on a border does not count, as shortcuts lead to it.
    /// The root's bit stays clear, so a search takes a node of edges as it takes an empty Rnet.
    occupied: BitVec<usize>,
}

impl RoadSites {
    pub(crate) fn new(hierarchy: &Hierarchy, sites: &[Vertex]) -> Self {
        let mut directory = Self {
            hierarchy: hierarchy.clone(),
            sites: BitVec::repeat(false, hierarchy.slots.len()),
            occupied: BitVec::repeat(false, hierarchy.rnet_count()),
        };
        for &site in sites {
            directory.insert(site);
        }
        directory
    }

    /// Tests of whether a slot is a site, and of whether an Rnet has one inside.
    #[inline]
    pub(crate) fn tests(&self) -> [impl Fn(usize) -> bool; 2] {
        // Indexing a `BitVec` would decode its pointer at every test.
        [&self.sites, &self.occupied].map(|bits| {
            let (words, width) = (bits.as_raw_slice(), usize::BITS as usize);
            move |at: usize| words[at / width] & 1 << (at % width) != 0
        })
    }
}

impl SiteIndex for RoadSites {
    fn insert(&mut self, site: Vertex) {
        let slot = self.hierarchy.slots[site.index()];
        self.sites.set(slot as usize, true);
        for rnet in self.hierarchy.around(slot) {
            if self.occupied.replace(rnet as usize, true) {
                break;
            }
        }
    }

    fn remove(&mut self, site: Vertex) {
        let Self { hierarchy, sites, occupied } = self;
        let slot = hierarchy.slots[site.index()];
        sites.set(slot as usize, false);
        for rnet in hierarchy.around(slot) {
            if sites[hierarchy.residents(rnet)].any() || occupied[hierarchy.children(rnet)].any() {
                break;
            }
            occupied.set(rnet as usize, false);
        }
    }

    fn memory_usage(&self) -> usize {
        size_of_val(self.sites.as_raw_slice()) + size_of_val(self.occupied.as_raw_slice())
    }
}
