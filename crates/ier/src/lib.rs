//! Incremental Euclidean Restriction: take objects in order of straight-line distance, ask an
//! oracle for each one's network distance, and stop when the straight line alone rules out the rest.
//!
//! [`Ier`] works with any [`DistanceOracle`](roadknn_graph_core::DistanceOracle) (Dijkstra, or a
//! network index such as `roadknn-phl`) and any [`SpatialIndex`](roadknn_graph_core::SpatialIndex)
//! (`roadknn-rtree-objects`). It needs coordinates. A query asks for about 2k distances when
//! weights are lengths, and for more when they are travel times, whose bound is looser.
//!
//! ```
//! use roadknn_graph_core::{Coordinate, Dijkstra, GraphBuilder, KnnSearch, Query, VertexIds};
//! use roadknn_ier::Ier;
//! use roadknn_rtree_objects::RTreeSites;
//!
//! let mut builder = GraphBuilder::new(VertexIds::range(0..=2))?;
//! builder.add_edge(0, 1, 5)?;
//! builder.add_edge(1, 2, 4)?;
//! for id in 0..3 {
//!     builder.set_coordinate(id, Coordinate::Planar(id as f64, 0.0))?;
//! }
//! let graph = builder.build()?;
//! let mut ier = Ier::<_, RTreeSites>::new(Dijkstra::new(&graph))?;
//! let objects = ier.index_objects([graph.vertex(0)?, graph.vertex(2)?])?;
//! let rows = ier.knn(&objects, graph.vertex(1)?, &Query::nearest(1))?;
//! assert_eq!((rows[0].object.index(), rows[0].cost), (1, 4));
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```
//!
//! Papadias, Zhang, Mamoulis and Tao, *Query Processing in Spatial Network Databases*, VLDB 2003.

#![forbid(unsafe_code)]

mod search;

pub use search::Ier;
