//! The nearest-first walk.
//!
//! rstar's own iterator borrows the tree and allocates for each query. This one outlives queries,
//! so it names a node by its route from the root and not by a reference.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use roadknn_graph_core::{Geometry, Vertex};
use rstar::{ParentNode, RTreeNode};

use crate::objects::Site;

/// Set in a queue item that is a node. Vertices are numbered below it.
const NODE: u32 = 1 << 31;
const STEP_BITS: u32 = 6;

/// The child taken at each level, the first in the lowest bits.
#[derive(Clone, Copy, Debug, Default)]
struct Route {
    steps: u128,
    depth: u32,
}

/// The state of a walk over [`RTreeSites`](crate::RTreeSites).
#[derive(Clone, Debug, Default)]
pub struct Walk {
    component: usize,
    from: [f32; 2],
    /// A squared distance above a vertex or an index into `routes`. Floats that are not negative
    /// order as their bits do.
    queue: BinaryHeap<Reverse<u64>>,
    routes: Vec<Route>,
}

impl Walk {
    #[inline]
    pub(crate) fn start(&mut self, component: usize, from: [f32; 2]) {
        (self.component, self.from) = (component, from);
        self.queue.clear();
        self.routes.clear();
        self.routes.push(Route::default());
        self.queue.push(Reverse(NODE.into()));
    }

    #[inline]
    pub(crate) fn next<'a>(
        &mut self,
        root_of: impl Fn(usize) -> Option<&'a ParentNode<Site>>,
        squared_reach: f32,
    ) -> Option<(Vertex, f32)> {
        loop {
            let Reverse(key) = *self.queue.peek()?;
            let (distance, item) = (f32::from_bits((key >> 32) as u32), key as u32);
            if distance > squared_reach {
                return None;
            }
            self.queue.pop();
            if item & NODE == 0 {
                return Some((Vertex::from_index(item as usize), distance));
            }
            self.open(
                root_of(self.component)?,
                self.routes[(item ^ NODE) as usize],
                squared_reach,
            )?;
        }
    }

    fn open(&mut self, root: &ParentNode<Site>, route: Route, squared_reach: f32) -> Option<()> {
        let mut node = root;
        for level in 0..route.depth {
            let step = (route.steps >> (level * STEP_BITS)) as usize % (1 << STEP_BITS);
            let RTreeNode::Parent(child) = node.children().get(step)? else { return None };
            node = child;
        }
        for (step, child) in node.children().iter().enumerate() {
            let (nearest, item) = match child {
                RTreeNode::Leaf(site) => (*site.geom(), site.data.index() as u32),
                RTreeNode::Parent(parent) => {
                    let steps = route.steps | (step as u128) << (route.depth * STEP_BITS);
                    self.routes.push(Route { steps, depth: route.depth + 1 });
                    let (low, high) = (parent.envelope().lower(), parent.envelope().upper());
                    let nearest = [0, 1].map(|axis| self.from[axis].max(low[axis]).min(high[axis]));
                    (nearest, NODE | (self.routes.len() as u32 - 1))
                }
            };
            let distance = Geometry::squared_distance(self.from, nearest);
            if distance <= squared_reach {
                self.queue.push(Reverse(u64::from(distance.to_bits()) << 32 | u64::from(item)));
            }
        }
        Some(())
    }
}
