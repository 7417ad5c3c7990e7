//! The places that `roadknn query` reads.

use std::io;
use std::path::Path;

use roadknn::{Network, Place, PlaceReader, Result};

use crate::args::QueryArgs;

pub(crate) const STANDARD_STREAM: &str = "-";
/// This many queries are read at once, so that a mistake in a file of modest size stops the command
/// before it builds or prints anything. The rest are streamed.
const READ_AHEAD: usize = 1 << 16;

/// For guessing how many queries a long file holds.
const BYTES_PER_ROW: u64 = 10;

/// Where a query starts.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) place: Place,
}

impl From<&Source> for Place {
    fn from(source: &Source) -> Self {
        source.place
    }
}

pub(crate) struct Sources {
    /// Exact up to `READ_AHEAD`, and a guess beyond.
    pub(crate) count: u64,
    pub(crate) rows: Box<dyn Iterator<Item = Result<Source>>>,
}

pub(crate) fn read_places(path: &Path, network: &Network) -> Result<PlaceReader> {
    if path == Path::new(STANDARD_STREAM) {
        return PlaceReader::new(io::stdin(), "standard input", network.graph());
    }
    PlaceReader::open(path, network.graph())
}

impl Sources {
    pub(crate) fn open(args: &QueryArgs, network: &Network) -> Result<Self> {
        let graph = network.graph().clone();
        let at = |graph: &roadknn::Graph, vertex| Source {
            name: graph.id(vertex).to_string(),
            place: vertex.into(),
        };
        if args.all_vertices {
            let count = graph.vertex_count();
            let rows = (0..count).map(move |index| Ok(at(&graph, graph.vertices_by_id()[index])));
            return Ok(Self { count: count as u64, rows: Box::new(rows) });
        }
        let mut first = Vec::new();
        for id in &args.vertex {
            first.push(at(
                &graph,
                graph.vertex(id.trim()).map_err(|e| e.in_file(&args.input.network))?,
            ));
        }
        let file = args.queries.as_ref().map(|path| read_places(path, network)).transpose()?;
        let mut rest = file
            .into_iter()
            .flatten()
            .map(|row| row.map(|row| Source { name: row.name, place: row.place }));
        for source in rest.by_ref().take(READ_AHEAD) {
            first.push(source?);
        }
        let bytes = args
            .queries
            .as_ref()
            .and_then(|path| path.metadata().ok())
            .map_or(0, |file| file.len());
        let count = match first.len() {
            READ_AHEAD => (bytes / BYTES_PER_ROW).max(2 * READ_AHEAD as u64),
            count => count as u64,
        };
        Ok(Self { count, rows: Box::new(first.into_iter().map(Ok).chain(rest)) })
    }
}
