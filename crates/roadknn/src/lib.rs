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
//! A front end leaves the choices to [`Network::plan`]: a [`Request`] in the user's units becomes a
//! [`Plan`], which says what it will build and then answers a stream of [`Queries`].
//! [`Objects::nearest_into`] fills the caller's arrays instead. A [`Progress`] can cancel builds and
//! batches, and the crate `roadknn-output` writes the rows.
//!
//! [`Network::matrix`], [`Network::access`], [`Network::pair_costs_into`] and
//! [`Network::catchments`] answer the questions that need no ranking. [`Network::with_weights`] makes
//! a snapshot with new speeds, costs and closures.
//!
//! [`LiveSets`] keeps named sets of moving objects, which threads query while they change.
//!
//! # Features
//!
//! All are on by default. `ine`, `ch-buckets`, `lists`, `cch`, routes, the sweep, snapping and saved files need none.
//!
//! | Feature | Brings |
//! | --- | --- |
//! | `hub` | `hub` |
//! | `ier` | `ier-dijkstra`, `ier-ch` |
//! | `phl` | `ier-phl`, and the feature `ier` |
//! | `tnr` | `ier-tnr`, and the feature `ier` |
//! | `gtree` | `gtree`, `ier-gtree`, and the feature `ier`. It compiles METIS, which is C |
//! | `road` | `road`. It compiles METIS too |
//! | `disbrw` | `disbrw`, `disbrw-oh` |
//! | `polygons` | Catchments as areas |
//! | `import` | The parsers of raw networks and places: `NetworkReader`, `PlaceOptions`, `PlaceSource`, `Crs` |
//! | `shapefile`, `geopackage`, `parquet`, `xlsx`, `kml` | The reader of that format, and the feature `import`. `geopackage` compiles SQLite and `parquet` zstd, which are C |
//! | `formats` | All five |
//!
//! A [`Method`] that is compiled out fails with an error that names its feature, and is never
//! chosen for the caller. Its index in a saved file is kept when the file is saved again. Without
//! `import`, opening a raw network fails in the same way. `default-features = false` leaves out
//! all of the table, so list what the program uses.
//!
//! This crate wires the others together. Each method is also a crate of its own that needs only
//! `roadknn-graph-core`.

#![forbid(unsafe_code)]

mod access;
mod arrays;
mod batch;
mod catchments;
mod choice;
mod cost_limit;
mod customized_reach;
mod cut_off;
mod direct_trips;
mod facts;
mod index_store;
mod indexes;
mod matrix;
mod method;
mod network;
mod new_weights;
#[cfg(not(feature = "import"))]
mod no_import;
mod objects;
mod open;
mod pairs;
mod pipeline;
mod place_table;
mod place_words;
mod plan;
mod positions;
mod queries;
mod reach;
mod request;
mod router;
mod run;
mod run_stats;
mod searcher;
mod selves;
mod sets;
mod snapshot;
#[cfg(feature = "import")]
mod sources;
mod sweep;
mod wiring;

pub use access::{Access, AccessSum, Decay};
pub use batch::BatchStats;
pub use cost_limit::CostLimit;
pub use facts::{Facts, MethodState};
pub use indexes::BuildOptions;
pub use matrix::{Matrix, MatrixRow};
pub use method::Method;
pub use network::Network;
pub use new_weights::NewWeights;
pub use objects::Objects;
pub use open::OpenOptions;
pub use place_table::PlaceTable;
pub use plan::Plan;
pub use positions::SnappedPositions;
pub use queries::{Queries, QueryCount, QueryPlace};
pub use request::Request;
pub use roadknn_graph_core::{
    Adjacency, Coordinate, Cost, CostUnit, Decimal, Direction, Error, ErrorKind, Geometry, Graph,
    GraphBuilder, Neighbour, ObjectId, Place, Progress, Query, Result, Vertex, VertexId, VertexIds,
};
#[cfg(feature = "import")]
pub use roadknn_import::{
    Condition, Crs, Fields, Frame, FrameColumn, ImportedNetwork, Join, NetworkReader, PlaceOptions,
    PlaceReader, ProfileRules,
};
#[cfg(feature = "polygons")]
pub use roadknn_map::CatchmentArea;
pub use roadknn_map::{
    Areas, EdgeId, EdgeSource, MapEdge, Metric, NamedPlace, Notice, Profile, RoadMap, Snap, SnapTo,
    Snapping,
};
pub use roadknn_map::{Catchments, RoadStretch};
#[doc(hidden)]
pub use roadknn_map::{DecimalMark, StreetKind};
pub use router::Router;
pub use run::Answers;
pub use run_stats::RunStats;
pub use searcher::Searcher;
pub use selves::Selves;
#[cfg(feature = "import")]
pub use sets::ObjectFilter;
pub use sets::{
    Edit, EditCounts, LiveObject, LiveSet, LiveSets, Location, Placing, SetChange, SetOptions,
    Transaction,
};
pub use snapshot::Snapshot;
#[cfg(feature = "import")]
pub use sources::PlaceSource;
