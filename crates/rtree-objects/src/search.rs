//! The nearest-first walk.
//!
//! rstar's own iterator borrows the tree and allocates for each query. This one outlives queries,
//! so it names a node by its route from the root and not by a reference.
//!
//! Most children of an opened node are never reached. They stay in the node's own small array, whose
//! minimum is found without a branch, and only that minimum enters the queue.

use roadknn_graph_core::{Geometry, Vertex};
use rstar::{ParentNode, RTreeNode};

use crate::objects::Site;
use crate::tournament::{EMPTY, Tournament};

const LANE_BITS: u32 = 4;
const LANES: usize = 1 << LANE_BITS;
/// A child that is a node. Vertices are numbered below it.
const NODE: u32 = u32::MAX;

/// Up to `LANES` children of an opened node.
#[derive(Clone, Debug)]
struct Group {
    /// From the highest bits down: squared distance, this group's index, lane. Floats that are not
    /// negative order as their bits do.
    keys: [u64; LANES],
    items: [u32; LANES],
    /// The position of lane 0 among the node's children.
    first: u32,
    /// The low half of the node's own key; `None` for the root.
    origin: Option<u32>,
}

impl Group {
    #[inline]
    fn nearest(&self) -> u64 {
        let halves: [u64; 8] = std::array::from_fn(|i| self.keys[i].min(self.keys[i + 8]));
        let quarters: [u64; 4] = std::array::from_fn(|i| halves[i].min(halves[i + 4]));
        quarters[0].min(quarters[1]).min(quarters[2].min(quarters[3]))
    }
}

/// The state of a walk over [`RTreeSites`](crate::RTreeSites).
#[derive(Clone, Debug, Default)]
pub struct Walk {
    component: usize,
    from: [f32; 2],
    groups: Vec<Group>,
    /// The nearest key of each group.
    queue: Tournament,
}

fn split(handle: u32) -> (usize, usize) {
    ((handle >> LANE_BITS) as usize, handle as usize % LANES)
}

impl Walk {
    #[inline]
    pub(crate) fn start(
        &mut self,
        component: usize,
        root: Option<&ParentNode<Site>>,
        from: [f32; 2],
    ) {
        (self.component, self.from) = (component, from);
        self.queue.clear();
        self.groups.clear();
        if let Some(root) = root {
            self.open(root, None);
        }
    }

    #[inline]
    pub(crate) fn next<'a>(
        &mut self,
        root_of: impl Fn(usize) -> Option<&'a ParentNode<Site>>,
        squared_reach: f32,
    ) -> Option<(Vertex, f32)> {
        loop {
            let key = self.queue.least();
            let (distance, handle) = (f32::from_bits((key >> 32) as u32), key as u32);
            if key == EMPTY || distance > squared_reach {
                return None;
            }
            let (index, lane) = split(handle);
            let group = &mut self.groups[index];
            let item = group.items[lane];
            group.keys[lane] = EMPTY;
            self.queue.set(index, group.nearest());
            if item != NODE {
                return Some((Vertex::from_index(item as usize), distance));
            }
            let node = self.node(root_of(self.component)?, handle)?;
            self.open(node, Some(handle));
        }
    }

    fn node<'a>(&self, root: &'a ParentNode<Site>, handle: u32) -> Option<&'a ParentNode<Site>> {
        let (group, lane) = split(handle);
        let Group { first, origin, .. } = self.groups[group];
        let parent = origin.map_or(Some(root), |origin| self.node(root, origin))?;
        match parent.children().get(first as usize + lane)? {
            RTreeNode::Parent(node) => Some(node),
            RTreeNode::Leaf(_) => None,
        }
    }

    fn open(&mut self, node: &ParentNode<Site>, origin: Option<u32>) {
        // Bulk loading can give a node more children than the tree's maximum.
        for (first, children) in (0..).step_by(LANES).zip(node.children().chunks(LANES)) {
            let (from, handle) = (self.from, (self.groups.len() * LANES) as u64);
            let group = self.groups.push_mut(Group {
                keys: [EMPTY; LANES],
                items: [NODE; LANES],
                first,
                origin,
            });
            for (lane, child) in children.iter().enumerate() {
                let nearest = match child {
                    RTreeNode::Leaf(site) => {
                        group.items[lane] = site.data.index() as u32;
                        *site.geom()
                    }
                    RTreeNode::Parent(parent) => {
                        let (low, high) = (parent.envelope().lower(), parent.envelope().upper());
                        [0, 1].map(|axis| clamp(from[axis], low[axis], high[axis]))
                    }
                };
                let distance = Geometry::squared_distance(from, nearest);
                group.keys[lane] = u64::from(distance.to_bits()) << 32 | (handle + lane as u64);
            }
            self.queue.set(handle as usize / LANES, group.nearest());
        }
    }
}

/// Two instructions, where the standard library's versions also provide for NaN.
#[inline]
fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}
