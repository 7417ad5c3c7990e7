//! The road network and the vocabulary that every roadknn crate shares.
//!
//! A [`Graph`] is a directed network with integer costs, built by a [`GraphBuilder`]. Search
//! methods live in other crates and meet through the traits here:
//!
//! | Trait | Meaning |
//! | --- | --- |
//! | [`KnnSearch`] | the k nearest objects of a place |
//! | [`DistanceOracle`] | pin a source once, then ask for many targets |
//! | [`IntervalIndex`] | bounds on a distance that can be refined |
//! | [`LabelIndex`] | the labels of a vertex: (hub, distance) pairs |
//! | [`SiteIndex`], [`SpatialIndex`] | a method's index of the vertices that hold objects |
//! | [`NetworkIndex`] | an immutable index that is saved to and mapped from an [`IndexFile`] |
//! | [`MinQueue`] | the priority queue of a search |
//!
//! ```
//! use roadknn_graph_core::{Dijkstra, Direction, DistanceOracle, GraphBuilder, VertexIds};
//!
//! let mut builder = GraphBuilder::new(VertexIds::range(1..=3))?;
//! builder.add_edge(1, 2, 5)?;
//! builder.add_arc(2, 3, 4)?;
//! let graph = builder.build()?;
//!
//! let mut dijkstra = Dijkstra::new(&graph);
//! dijkstra.pin(graph.vertex(1)?, Direction::Outbound);
//! assert_eq!(dijkstra.distance(graph.vertex(3)?), Some(9));
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```

mod array;
mod cost;
mod dijkstra;
mod error;
mod file;
mod geometry;
mod graph;
mod ids;
mod interval;
mod knn;
mod labels;
mod memory;
mod oracle;
#[cfg(feature = "partition")]
mod partition;
mod progress;
mod queue;
mod rows;
#[doc(hidden)]
pub mod simd;
mod source_walk;
mod sweep;
mod tentative;
#[cfg(feature = "testing")]
pub mod testing;
mod tree_sample;
mod work;

pub use cost::{Cost, CostUnit, Decimal};
pub use dijkstra::Dijkstra;
pub use error::{Error, ErrorKind, Result};
pub use file::{IndexFile, IndexWriter, NetworkIndex};
pub use geometry::{Coordinate, Geometry};
pub use graph::{Adjacency, Direction, Graph, GraphBuilder};
pub use ids::{Vertex, VertexId, VertexIds};
pub use interval::{Interval, IntervalIndex};
pub use knn::{
    AccessPoint, Collector, KnnSearch, Neighbour, Neighbours, ObjectId, ObjectSet, Place, Query,
    SiteIndex, SpatialIndex,
};
#[doc(hidden)]
pub use labels::BucketIndex;
pub use labels::LabelIndex;
pub use oracle::DistanceOracle;
pub use progress::Progress;
pub use queue::{MinQueue, Packing, PlainQueue};
pub use work::{Counter, Counts, Work};
// For the workspace's method crates, which pin this crate's exact version. Not part of the public
// API, and free to change in any release.
#[doc(hidden)]
#[cfg(feature = "partition")]
pub use partition::Partitioner;
#[doc(hidden)]
pub use {
    array::{Array, prefetch},
    cost::Word,
    file::{PartReader, PartWriter, checksum},
    graph::{ChangedArc, EdgeWeights},
    knn::{Candidates, Derivation, Edge, Gate, NO_KEY, RowKeys, Wanted},
    memory::available_memory,
    progress::{check_cancelled, report_or_cancel},
    rows::{ArrayRows, Offset, Rows, VecRows},
    source_walk::SourceWalk,
    sweep::{ListMerger, Sweep},
    tentative::Tentative,
    tree_sample::{SampledTree, Settled, TreeSample},
};
