//! Hub labels: each vertex stores its distance to a few dozen *hubs*, chosen so that any two
//! vertices share a hub on a shortest path between them. Vertices become hubs in order of
//! importance, each for the vertices whose paths to it no earlier hub covers.
//!
//! [`Hub`] takes any graph: directed or not, with or without coordinates. A label is one run of
//! memory, sorted by cost, so a reader with a cost limit stops early. A vertex on a dead end shares
//! the label of the junction that it hangs from. [`HubOracle`] answers distances, and the crate
//! `roadknn-buckets` finds nearest objects. The index takes a few hundred bytes a vertex on a
//! state's roads, twice that if the graph is directed, and more a vertex as the network grows.
//!
//! ```
//! use roadknn_graph_core::{Direction, DistanceOracle, GraphBuilder, VertexIds};
//! use roadknn_hub::{Hub, HubOracle};
//!
//! let mut builder = GraphBuilder::new(VertexIds::range(0..=3))?;
//! builder.add_edge(0, 1, 5)?;
//! builder.add_edge(1, 2, 4)?;
//! builder.add_edge(0, 2, 12)?;
//! builder.add_edge(2, 3, 1)?;
//! let graph = builder.build()?;
//! let mut oracle = HubOracle::new(&Hub::build(&graph)?);
//! oracle.pin(graph.vertex(0)?, Direction::Outbound);
//! assert_eq!(oracle.distance(graph.vertex(3)?), Some(10));
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```
//!
//! Akiba, Iwata and Yoshida, *Fast Exact Shortest-Path Distance Queries on Large Networks by Pruned
//! Landmark Labeling*, SIGMOD 2013. Delling, Goldberg, Pajor and Werneck, *Robust Distance Queries
//! on Massive Networks*, ESA 2014.

#![forbid(unsafe_code)]

mod builder;
mod dead_ends;
mod index;
mod labelling;
mod sampling;
mod search;

pub use builder::HubBuilder;
pub use index::Hub;
pub use search::HubOracle;
