//! The finished labels, and their part of an index file.

use roadknn_graph_core::{
    Array, Graph, IndexFile, IndexWriter, NetworkIndex, PartReader, PartWriter, Result, Word,
};

use crate::PhlBuilder;
use crate::label::{Block, Offsets};

/// The highway labels of a network. Ask for distances through a [`PhlOracle`](crate::PhlOracle).
#[derive(Clone, Debug)]
pub struct Phl {
    pub(crate) graph: Graph,
    pub(crate) width: Width,
}

#[derive(Clone, Debug)]
pub(crate) enum Width {
    Narrow(Labels<u32>),
    Wide(Labels<u64>),
}

/// See [`crate::fringe`] for portals, cells and ups. A missing portal or up costs infinity.
#[derive(Clone, Debug)]
pub(crate) struct Labels<W> {
    /// For each highway.
    pub(crate) offsets: Array<Offsets<W>>,
    pub(crate) blocks: Array<Block<W>>,
    /// For each vertex: first block and cost of the nearer portal, the same of the other, and cell.
    pub(crate) portals: Array<[W; 5]>,
    /// For each vertex: two of (vertex, cost).
    pub(crate) ups: Array<[[W; 2]; 2]>,
}

impl Phl {
    /// Builds the index with the default parameters. Refuses a graph that is not symmetric.
    pub fn build(graph: &Graph) -> Result<Self> {
        PhlBuilder::new().build(graph)
    }
}

impl NetworkIndex for Phl {
    const NAME: &'static str = "phl";

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn memory_usage(&self) -> usize {
        match &self.width {
            Width::Narrow(labels) => labels.memory_usage(),
            Width::Wide(labels) => labels.memory_usage(),
        }
    }

    fn save(&self, file: &mut IndexWriter) -> Result<()> {
        let part = file.part(Self::NAME, &self.graph);
        match &self.width {
            Width::Narrow(labels) => labels.save(part),
            Width::Wide(labels) => labels.save(part),
        }
    }

    fn load(file: &IndexFile, graph: &Graph) -> Result<Self> {
        let (part, vertices) = (file.part(Self::NAME, graph)?, graph.vertex_count());
        let width = if graph.fits::<u32>() {
            Width::Narrow(Labels::load(part, vertices)?)
        } else {
            Width::Wide(Labels::load(part, vertices)?)
        };
        Ok(Self { graph: graph.clone(), width })
    }
}

impl<W: Word> Labels<W> {
    fn memory_usage(&self) -> usize {
        self.offsets.memory_usage()
            + self.blocks.memory_usage()
            + self.portals.memory_usage()
            + self.ups.memory_usage()
    }

    fn save(&self, mut part: PartWriter<'_>) -> Result<()> {
        part.array("offsets", &self.offsets)?;
        part.array("blocks", &self.blocks)?;
        part.array("portals", &self.portals)?;
        part.array("ups", &self.ups)
    }

    fn load(part: PartReader<'_>, vertices: usize) -> Result<Self> {
        Ok(Self {
            offsets: part.array("offsets")?,
            blocks: part.array("blocks")?,
            portals: part.array_of("portals", vertices)?,
            ups: part.array_of("ups", vertices)?,
        })
    }
}
