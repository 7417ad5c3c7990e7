//! Incremental Network Expansion: Dijkstra's algorithm from the query until k objects are settled.
//!
//! INE needs no network index and takes any graph, in both directions. A query visits every vertex
//! nearer than the k-th object, about k ÷ density of them, so it suits dense objects and one-off
//! questions. A searcher takes 8 bytes a vertex, and an object set one bit a vertex.
//!
//! ```
//! use roadknn_graph_core::{GraphBuilder, KnnSearch, Query, VertexIds};
//! use roadknn_ine::Ine;
//!
//! let mut builder = GraphBuilder::new(VertexIds::range(1..=3))?;
//! builder.add_edge(1, 2, 5)?;
//! builder.add_edge(2, 3, 4)?;
//! let graph = builder.build()?;
//!
//! let mut ine = Ine::new(&graph);
//! let objects = ine.index_objects([graph.vertex(1)?, graph.vertex(3)?])?;
//! let rows = ine.knn(&objects, graph.vertex(2)?, &Query::nearest(1))?;
//! assert_eq!((rows[0].object.index(), rows[0].cost), (1, 4));
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```
//!
//! Papadias, Zhang, Mamoulis and Tao, *Query Processing in Spatial Network Databases*, VLDB 2003.

#![forbid(unsafe_code)]

mod iter;
mod objects;
mod search;

pub use iter::NearestFirst;
pub use objects::IneSites;
pub use search::Ine;
