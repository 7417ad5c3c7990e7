//! An R-tree of the vertices that hold objects, for the methods that search by straight line.
//!
//! [`RTreeSites`] keeps one rstar tree for each component of the network, so a query on an island
//! never sees the mainland. Bulk loading takes O(n log n) time, and an insert or a removal
//! O(log n). The nearest-first [`Walk`] can be suspended, and allocates nothing once it is warm.
//!
//! ```
//! use roadknn_graph_core::{Coordinate, GraphBuilder, SpatialIndex, VertexIds};
//! use roadknn_rtree_objects::{RTreeSites, Walk};
//!
//! // Four vertices along a line.
//! let mut builder = GraphBuilder::new(VertexIds::range(0..=3))?;
//! builder.add_edge(0, 1, 5)?;
//! builder.add_edge(1, 2, 5)?;
//! builder.add_edge(2, 3, 5)?;
//! for id in 0..4 {
//!     builder.set_coordinate(id, Coordinate::Planar(id as f64, 0.0))?;
//! }
//! let graph = builder.build()?;
//! let sites = RTreeSites::bulk_load(&graph, &[graph.vertex(0)?, graph.vertex(3)?])?;
//!
//! let mut walk = Walk::default();
//! sites.start(&mut walk, graph.vertex(2)?);
//! let (nearest, _) = sites.next(&mut walk, f32::INFINITY).unwrap();
//! assert_eq!(nearest, graph.vertex(3)?);
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```
//!
//! The walk is that of Hjaltason and Samet, *Distance Browsing in Spatial Databases*, TODS 1999.

#![forbid(unsafe_code)]

mod objects;
mod search;
mod tournament;

pub use objects::RTreeSites;
pub use search::Walk;
