//! Objects and queries from files and tags, which need the parsers.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use roadknn_graph_core::Result;
use roadknn_import::{Crs, PlaceOptions, PlaceReader};

use crate::queries::PlaceStream;
use crate::{NamedPlace, Network, Notice, PlaceTable, Queries, QueryPlace};

/// This many queries are read at once, so that a mistake in a file of modest size shows before
/// anything is built or printed. The rest are streamed.
const READ_AHEAD: usize = 1 << 16;
/// For guessing how many queries a long file holds.
const BYTES_PER_ROW: u64 = 10;

/// Where places come from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlaceSource {
    /// A table or a layer in any format, a map, or a list of vertex ids.
    File(PathBuf),
    /// The same, on standard input.
    StandardInput,
    /// The map's own places that have a tag or one of several, as in `amenity=pharmacy,shop=chemist`.
    Tag(String),
}

impl PlaceSource {
    /// What a user means by this text: `-` is standard input, and `key=value` is a tag unless there
    /// is a file of that name. A server should name the variant, and not let a client name a file.
    pub fn new(text: impl AsRef<Path>) -> Self {
        let path = text.as_ref();
        let has_key = |text: &str| {
            text.split_once('=').is_some_and(|(key, _)| !key.contains(std::path::is_separator))
        };
        match path.to_str() {
            Some(tag) if has_key(tag) && !path.exists() => Self::Tag(tag.into()),
            _ if path == Path::new("-") => Self::StandardInput,
            _ => Self::File(path.into()),
        }
    }

    /// The tag, which a raw map must be told to [keep](crate::NetworkReader::keep_places).
    pub fn tag(&self) -> Option<&str> {
        match self {
            Self::Tag(tag) => Some(tag),
            _ => None,
        }
    }

    /// Starts to read its places.
    pub fn open(&self, options: &PlaceOptions, network: &Network) -> Result<PlaceReader> {
        let map = network.map();
        match self {
            Self::File(path) => options.open(path, map),
            Self::StandardInput => options.read(io::stdin(), "standard input", map),
            Self::Tag(tag) => options.tagged(tag, map).map_err(|error| network.name_in(error)),
        }
    }
}

impl Network {
    /// The coordinate system of the file that it was read from, if that is known. The network's own
    /// coordinates are then WGS 84, and [`Crs::from_wgs84`] turns them back.
    pub fn source_crs(&self) -> Result<Option<Crs>> {
        self.map().crs().map(str::parse).transpose()
    }

    /// Reads a whole file of places: a table, a layer or a list of vertices. A row that cannot be
    /// put on the network is an error. [`PlaceOptions`] can skip such rows, filter and stream.
    pub fn read_places(&self, path: impl AsRef<Path>) -> Result<Vec<NamedPlace>> {
        PlaceOptions::new().strict(true).open(path, self.map())?.collect()
    }
}

impl PlaceTable {
    /// Reads to the end.
    pub fn read(reader: PlaceReader) -> Result<Self> {
        Self::read_at_most(reader, usize::MAX)
    }

    /// Reads no more than so many places.
    pub fn read_at_most(mut reader: PlaceReader, most: usize) -> Result<Self> {
        Ok(Self {
            places: reader.by_ref().take(most).collect::<Result<_>>()?,
            columns: reader.columns().into(),
            snapped: reader.snaps(),
            number_style: reader.number_style(),
            notices: reader.notices(),
        })
    }
}

impl Queries {
    /// A query from each place of a source. The first 65,536 are read now, and the rest on demand.
    pub fn open(network: &Network, source: &PlaceSource, options: &PlaceOptions) -> Result<Self> {
        let reader = source.open(options, network)?;
        let file_bytes = match source {
            PlaceSource::File(path) => path.metadata().map_or(0, |file| file.len()),
            _ => 0,
        };
        Self::read_ahead(reader, file_bytes / BYTES_PER_ROW)
    }

    /// A query from each pair of coordinates, named by its number from 1, under the same rules as the
    /// rows of a file: see [`PlaceOptions::pairs`]. Messages call the list `name`.
    pub fn at_positions(
        network: &Network,
        positions: &[[f64; 2]],
        name: &str,
        options: &PlaceOptions,
    ) -> Result<Self> {
        let reader = options.pairs(positions, name, network.map());
        Self::read_ahead(reader.map_err(|error| network.name_in(error))?, positions.len() as u64)
    }

    fn read_ahead(mut reader: PlaceReader, guessed_count: u64) -> Result<Self> {
        let first = reader.by_ref().take(READ_AHEAD).map(|row| row.map(QueryPlace::from));
        let first = first.collect::<Result<Vec<_>>>()?;
        let count = match first.len() {
            READ_AHEAD => guessed_count.max(2 * READ_AHEAD as u64),
            count => count as u64,
        };
        Ok(Self::streamed(first, Box::new(reader), count))
    }
}

impl PlaceStream for PlaceReader {
    fn columns(&self) -> &[String] {
        self.columns()
    }

    fn snaps(&self) -> bool {
        self.snaps()
    }

    fn snap_time(&self) -> Duration {
        self.snap_time()
    }

    fn notices(&self) -> Vec<Notice> {
        self.notices()
    }
}
