//! Exact k-nearest-neighbour search on road networks: "which ten hospitals are nearest by road?"
//!
//! Open a [`Network`], index a set of [`Objects`] for a [`Method`], and ask a [`Searcher`]:
//!
//! ```
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
//! use roadknn::{Coordinate, Method, Network, Query, Searcher};
//!
//! let network = Network::open("fixtures/harbourtown.osm")?;
//! let pharmacies = network.find_places("amenity=pharmacy")?;
//! let objects = network.index_objects(Method::Hub, &pharmacies)?;
//! let home = network.snap(Coordinate::LonLat(10.0052, 54.0031))?;
//! for row in Searcher::new().nearest(&objects, home, &Query::nearest(3))? {
//!     let seconds = network.graph().unit().to_f64(row.cost);
//!     println!("{} in {seconds} s", pharmacies[row.object.index()].fields[0]);
//! }
//! # Ok::<(), roadknn::Error>(())
//! ```
//!
//! Every method gives the same rows: exact, sorted by cost and then by the object's position in its
//! set, with unreachable objects left out. [`Network::save`] keeps a network with its indexes in a
//! file that opens in milliseconds, and [`Objects::nearest_batch`] answers many queries on all
//! cores. To make a network in code, see [`GraphBuilder`].
//!
//! This crate wires the others together. Each method is also a crate of its own that needs only
//! `roadknn-graph-core`.

#![forbid(unsafe_code)]

mod batch;
mod choice;
mod indexes;
mod method;
mod network;
mod objects;
mod open;
mod router;
mod shelf;
mod sweep;
mod wiring;

pub use batch::BatchStats;
pub use indexes::BuildOptions;
pub use method::Method;
pub use network::Network;
pub use objects::{Objects, Searcher};
pub use open::OpenOptions;
pub use roadknn_graph_core::{
    Adjacency, Coordinate, Cost, CostUnit, Decimal, Direction, Error, ErrorKind, Geometry, Graph,
    GraphBuilder, Neighbour, ObjectId, Place, Progress, Query, Result, Vertex, VertexId, VertexIds,
};
#[doc(hidden)]
pub use roadknn_import::StreetKind;
pub use roadknn_import::{
    ImportedNetwork, Metric, NamedPlace, NetworkReader, Notice, PlaceOptions, PlaceReader, Profile,
    RoadMap, Snap,
};
pub use router::Router;
