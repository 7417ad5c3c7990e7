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
//! use roadknn_graph_core::{Direction, DistanceOracle, testing::Sketch};
//! use roadknn_hub::{Hub, HubOracle};
//!
//! let graph = Sketch::from_edges(4, [(0, 1, 5), (1, 2, 4), (0, 2, 12), (2, 3, 1)]).build()?;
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
