//! The network indexes: their parameters, and when one at hand will do.

use roadknn_ch::{Ch, ChBuilder, ChOracle};
use roadknn_graph_core::{Progress, Result};
use roadknn_gtree::{GTree, GTreeBuilder};
use roadknn_hub::{Hub, HubBuilder};
use roadknn_phl::{Phl, PhlBuilder};
use roadknn_pqueue::TunedQueue;
use roadknn_road::{Road, RoadBuilder};
use roadknn_silc::{Silc, SilcBuilder};
use roadknn_tnr::{Tnr, TnrBuilder};

use crate::shelf::Shelf;

/// Parameters of network indexes. What is not set has the paper's value for a network of that size.
///
/// ```
/// let options = roadknn::BuildOptions::new().fanout(8).leaf_size(256);
/// ```
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    fanout: Option<usize>,
    leaf_size: Option<usize>,
    levels: Option<usize>,
    grid_size: Option<u32>,
    force: bool,
}

impl BuildOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The children of each G-tree node and of each Rnet, from 2.
    #[must_use]
    pub fn fanout(self, children: usize) -> Self {
        Self { fanout: Some(children), ..self }
    }

    /// The most vertices in a G-tree leaf.
    #[must_use]
    pub fn leaf_size(self, vertices: usize) -> Self {
        Self { leaf_size: Some(vertices), ..self }
    }

    /// The levels of ROAD's hierarchy.
    #[must_use]
    pub fn levels(self, levels: usize) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// The cells along each side of TNR's grid.
    #[must_use]
    pub fn grid_size(self, cells: u32) -> Self {
        Self { grid_size: Some(cells), ..self }
    }

    /// Builds SILC above 100,000 vertices too, where it is otherwise refused with an estimate.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }
}

/// Takes indexes from a shelf, building those that are missing or have other parameters.
pub(crate) struct Indexes<'a> {
    pub(crate) shelf: &'a Shelf,
    pub(crate) options: &'a BuildOptions,
    pub(crate) progress: &'a dyn Progress,
}

fn allows<T: PartialEq>(wanted: Option<T>, actual: T) -> bool {
    wanted.is_none_or(|wanted| wanted == actual)
}

impl Indexes<'_> {
    pub(crate) fn phl(&self) -> Result<Phl> {
        self.shelf
            .get(|_| true, |graph| PhlBuilder::new().build_with_progress(graph, self.progress))
    }

    pub(crate) fn ch(&self) -> Result<Ch> {
        self.shelf.get(|_| true, |graph| ChBuilder::new().build_with_progress(graph, self.progress))
    }

    pub(crate) fn hub(&self) -> Result<Hub> {
        self.shelf
            .get(|_| true, |graph| HubBuilder::new().build_with_progress(graph, self.progress))
    }

    pub(crate) fn gtree(&self) -> Result<GTree> {
        let BuildOptions { fanout, leaf_size, .. } = *self.options;
        let builder = fanout.into_iter().fold(GTreeBuilder::new(), GTreeBuilder::fanout);
        let builder = leaf_size.into_iter().fold(builder, GTreeBuilder::leaf_size);
        self.shelf.get(
            |index: &GTree| allows(fanout, index.fanout()) && allows(leaf_size, index.leaf_size()),
            |graph| builder.build_with_progress(graph, self.progress),
        )
    }

    pub(crate) fn road(&self) -> Result<Road> {
        let BuildOptions { fanout, levels, .. } = *self.options;
        let builder = fanout.into_iter().fold(RoadBuilder::new(), RoadBuilder::fanout);
        let builder = levels.into_iter().fold(builder, RoadBuilder::levels);
        self.shelf.get(
            |index: &Road| allows(fanout, index.fanout()) && allows(levels, index.levels()),
            |graph| builder.build_with_progress(graph, self.progress),
        )
    }

    pub(crate) fn tnr(&self, ch: &Ch) -> Result<Tnr> {
        let grid_size = self.options.grid_size;
        let builder = grid_size.into_iter().fold(TnrBuilder::new(), TnrBuilder::grid_size);
        let oracle = || ChOracle::with_parts(ch, TunedQueue::default(), ());
        self.shelf.get(
            |index: &Tnr| allows(grid_size, index.grid_size()),
            |graph| builder.build_with_progress(graph, oracle, self.progress),
        )
    }

    pub(crate) fn silc(&self) -> Result<Silc> {
        let builder = SilcBuilder::new();
        let builder = if self.options.force { builder.vertex_limit(usize::MAX) } else { builder };
        self.shelf.get(|_| true, |graph| builder.build_with_progress(graph, self.progress))
    }
}
