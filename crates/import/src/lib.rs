//! Reads road networks and the places on them from files.
//!
//! Networks are OpenStreetMap extracts, tables of edges, DIMACS or `.cedge` files. Places are tables,
//! GeoJSON, lists of vertices or the tagged elements of a map. Any text may be packed with gzip or
//! bzip2 and may use any line ending. Every error names the file and, where there is one, the line.
//!
//! ```
//! use roadknn_import::{NetworkReader, PlaceOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # std::fs::write("town.gr", "p sp 2 2\na 1 2 5\na 2 1 5\n")?;
//! # std::fs::write("clinics.csv", "id,vertex\nHarbour Clinic,2\n")?;
//! let map = NetworkReader::new().read("town.gr")?.map;
//! for clinic in PlaceOptions::new().open("clinics.csv", &map)? {
//!     assert_eq!(clinic?.name, "Harbour Clinic");
//! }
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```

#![forbid(unsafe_code)]
#![cfg_attr(
    not(all(
        feature = "geopackage",
        feature = "kml",
        feature = "parquet",
        feature = "shapefile",
        feature = "xlsx"
    )),
    allow(dead_code, unused_imports, reason = "each format uses a part of what they share")
)]

mod cedge;
mod condition;
mod crs;
mod dimacs;
mod edges;
mod format;
mod geometry;
mod guard;
mod limits;
mod lines;
mod network;
mod new_weights;
mod osm;
mod places;
mod profile;
mod source;
mod table;
mod tag_set;
mod text;
mod well_known;

pub use condition::Condition;
pub use crs::Crs;
pub use edges::{Frame, FrameColumn, Join};
pub use network::{ImportedNetwork, NetworkReader};
#[doc(hidden)]
pub use new_weights::WeightSource;
#[doc(hidden)]
pub use places::NumberStyle;
#[doc(hidden)]
pub use places::field_filter::FieldFilter;
pub use places::{Fields, PlaceOptions, PlaceReader};
pub use profile::ProfileRules;
pub use roadknn_map::{
    Areas, Metric, NamedPlace, Notice, Profile, RoadMap, Snap, SnapTo, Snapping,
};
#[doc(hidden)]
pub use roadknn_map::{DecimalMark, StreetKind};

use roadknn_graph_core::{Error, ErrorKind};

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, cause)
}

/// A short, printable form of a piece of input, for a message.
fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
    format!("{text:?}{}", if bytes.len() > SHOWN { "..." } else { "" })
}
