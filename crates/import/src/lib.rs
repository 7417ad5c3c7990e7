//! Reads road networks, and the lists of places on them, from files.
//!
//! Networks are DIMACS `.gr` with `.co`, or `.cedge` with `.cnode`. Places are vertex lists or
//! tables with a `vertex` column. Any file may be gzipped, may use any line ending, and may be UTF-8
//! or, with a byte-order mark, UTF-16. Every error names the file and, where there is one, the line.
//!
//! ```
//! use roadknn_import::{NetworkReader, PlaceReader};
//!
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # std::fs::write("town.gr", "p sp 2 2\na 1 2 5\na 2 1 5\n")?;
//! # std::fs::write("clinics.csv", "id,vertex\nHarbour Clinic,2\n")?;
//! let graph = NetworkReader::new().read("town.gr")?.graph;
//! for clinic in PlaceReader::open("clinics.csv", &graph)? {
//!     assert_eq!(clinic?.name, "Harbour Clinic");
//! }
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod cedge;
mod dimacs;
mod lines;
mod network;
mod places;
mod text;

pub use network::{ImportedNetwork, NetworkReader};
pub use places::{NamedPlace, PlaceReader};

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
