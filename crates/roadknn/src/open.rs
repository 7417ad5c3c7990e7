//! Opens a saved index or reads a raw network.

use std::path::{Path, PathBuf};

use roadknn_graph_core::{Error, ErrorKind, Graph, IndexFile, Progress, Result};
use roadknn_import::NetworkReader;

use crate::Network;
use crate::shelf::Shelf;

/// How to open a [`Network`].
///
/// ```no_run
/// let network = roadknn::OpenOptions::new().coordinates("points.co").open("roads.gr")?;
/// # Ok::<(), roadknn::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    coordinates: Option<PathBuf>,
    skip_checksums: bool,
}

impl OpenOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the `.co` or `.cnode` file of a raw network, where its name does not follow from the
    /// network's.
    #[must_use]
    pub fn coordinates(self, path: impl Into<PathBuf>) -> Self {
        Self { coordinates: Some(path.into()), ..self }
    }

    /// Trusts a saved file, so that only the pages that queries touch are read. A damaged file can
    /// then give wrong answers or a panic.
    #[must_use]
    pub fn skip_checksums(self, skip: bool) -> Self {
        Self { skip_checksums: skip, ..self }
    }

    /// As [`Network::open`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Network> {
        self.open_with_progress(path, &())
    }

    /// As [`open`](Self::open), with progress reports while a raw network is read.
    pub fn open_with_progress(
        &self,
        path: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Network> {
        let path = path.as_ref();
        if !Network::is_saved_file(path) {
            let reader =
                self.coordinates.iter().fold(NetworkReader::new(), NetworkReader::coordinates);
            let read = reader.read_with_progress(path, progress)?;
            return Ok(Network::new(Shelf::new(read.graph, None), read.files, read.warnings));
        }
        if self.coordinates.is_some() {
            let cause = "a saved index takes no file of coordinates; build it again with that file";
            return Err(Error::new(ErrorKind::Input, cause).in_file(path));
        }
        let file = IndexFile::open(path)?;
        let file = if self.skip_checksums { file.without_checksums() } else { file };
        Ok(Network::new(Shelf::new(Graph::load(&file)?, Some(file)), vec![path.into()], Vec::new()))
    }
}
