//! The index and its part of the index file.
//!
//! | Section | Items | Meaning |
//! | --- | --- | --- |
//! | `ranks` | `u32` a vertex | its place in the order by component, Morton code and number |
//! | `offsets` | `u64` a vertex, and one | the first page of its Morton list |
//! | `guide` | `u32` a page | the first rank in the page |
//! | `pages` | 192 bytes | 16 first ranks as `u32`, then 16 blocks: arc `u32`, two ratios `u16` |
//! | `arcs` | `u64` an arc | weight and head in the graph's packing, by tail and then head |
//! | `jumps` | 16 bytes an arc | cost and landing as `u64`, lowest vertex passed and count as `u32` |

use roadknn_graph_core::{Array, Geometry, Graph, IndexFile, IndexWriter, NetworkIndex, Result};

use crate::SilcBuilder;
use crate::chains::Jump;
use crate::lists::MortonLists;

/// A Morton list for every vertex of a network. A clone shares the data.
#[derive(Clone, Debug)]
pub struct Silc {
    pub(crate) graph: Graph,
    pub(crate) geometry: Geometry,
    pub(crate) ranks: Array<u32>,
    pub(crate) lists: MortonLists,
    pub(crate) arcs: Array<u64>,
    pub(crate) jumps: Array<Jump>,
    pub(crate) jumping: bool,
}

impl Silc {
    /// Builds the index with the defaults of [`SilcBuilder`].
    pub fn build(graph: &Graph) -> Result<Self> {
        SilcBuilder::new().build(graph)
    }

    /// The same data with jumps over chains of degree-2 vertices switched on or off.
    ///
    /// Without them, every vertex of a path costs a look-up; distances are the same. The switch is
    /// not saved, and an index that was just built or loaded has them on.
    #[must_use]
    pub fn with_chain_jumps(&self, on: bool) -> Self {
        Self { jumping: on, ..self.clone() }
    }

    /// Whether refinements jump over chains.
    pub fn chain_jumps(&self) -> bool {
        self.jumping
    }

    /// The geometry of a graph that SILC can index.
    pub(crate) fn admit(graph: &Graph) -> Result<Geometry> {
        graph.require_symmetric("SILC")?;
        graph.require_geometry("SILC").cloned()
    }
}

impl NetworkIndex for Silc {
    const NAME: &'static str = "silc";

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn memory_usage(&self) -> usize {
        let steps = self.arcs.memory_usage() + self.jumps.memory_usage();
        self.ranks.memory_usage() + self.lists.memory_usage() + steps
    }

    fn save(&self, file: &mut IndexWriter) -> Result<()> {
        let mut part = file.part(Self::NAME, &self.graph);
        part.array("ranks", &self.ranks)?;
        self.lists.save(&mut part)?;
        part.array("arcs", &self.arcs)?;
        part.array("jumps", &self.jumps)
    }

    fn load(file: &IndexFile, graph: &Graph) -> Result<Self> {
        let part = file.part(Self::NAME, graph)?;
        Ok(Self {
            graph: graph.clone(),
            geometry: Self::admit(graph)?,
            ranks: part.array_of("ranks", graph.vertex_count())?,
            lists: MortonLists::load(&part, graph.vertex_count())?,
            arcs: part.array_of("arcs", graph.arc_count())?,
            jumps: part.array_of("jumps", graph.arc_count())?,
            jumping: true,
        })
    }
}
