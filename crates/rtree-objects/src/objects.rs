//! The trees.

use roadknn_graph_core::{Geometry, Graph, Result, SiteIndex, SpatialIndex, Vertex};
use rstar::primitives::GeomWithData;
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeParams};
use rustc_hash::FxHashMap;

use crate::Walk;

pub(crate) type Site = GeomWithData<[f32; 2], Vertex>;

#[derive(Clone, Copy, Debug)]
struct Fanout;

impl RTreeParams for Fanout {
    const MIN_SIZE: usize = 6;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 4;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// The sites of an object set, by their points in the graph's [`Geometry`].
#[derive(Clone, Debug)]
pub struct RTreeSites {
    graph: Graph,
    geometry: Geometry,
    /// By component.
    trees: FxHashMap<usize, RTree<Site, Fanout>>,
}

impl RTreeSites {
    #[inline]
    fn root(&self, component: usize) -> Option<&ParentNode<Site>> {
        self.trees.get(&component).map(RTree::root)
    }

    fn site(&self, vertex: Vertex) -> (usize, Site) {
        (self.graph.component(vertex), Site::new(self.geometry.point(vertex), vertex))
    }
}

impl SiteIndex for RTreeSites {
    fn insert(&mut self, site: Vertex) {
        let (component, site) = self.site(site);
        self.trees.entry(component).or_default().insert(site);
    }

    fn remove(&mut self, site: Vertex) {
        let (component, site) = self.site(site);
        if let Some(tree) = self.trees.get_mut(&component) {
            tree.remove(&site);
        }
    }

    fn memory_usage(&self) -> usize {
        fn below(node: &ParentNode<Site>) -> usize {
            let nested = node.children().iter().map(|child| match child {
                RTreeNode::Parent(parent) => below(parent),
                RTreeNode::Leaf(_) => 0,
            });
            size_of_val(node.children()) + nested.sum::<usize>()
        }
        self.trees.values().map(|tree| size_of_val(tree) + below(tree.root())).sum()
    }
}

impl SpatialIndex for RTreeSites {
    type Walk = Walk;

    fn bulk_load(graph: &Graph, sites: &[Vertex]) -> Result<Self> {
        let geometry = graph.require_geometry("an R-tree")?.clone();
        let mut index = Self { graph: graph.clone(), geometry, trees: FxHashMap::default() };
        let mut groups = FxHashMap::<usize, Vec<Site>>::default();
        for (component, site) in sites.iter().map(|&vertex| index.site(vertex)) {
            groups.entry(component).or_default().push(site);
        }
        let load = |(component, sites)| (component, RTree::bulk_load_with_params(sites));
        index.trees.extend(groups.into_iter().map(load));
        Ok(index)
    }

    #[inline]
    fn start(&self, walk: &mut Walk, source: Vertex) {
        let component = self.graph.component(source);
        walk.start(component, self.root(component), self.geometry.point(source));
    }

    #[inline]
    fn next(&self, walk: &mut Walk, squared_reach: f32) -> Option<(Vertex, f32)> {
        walk.next(|component| self.root(component), squared_reach)
    }
}
