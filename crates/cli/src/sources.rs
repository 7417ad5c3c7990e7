//! The objects and the queries that `roadknn query` reads.

use std::io;
use std::path::Path;
use std::time::Duration;

use roadknn::{
    Coordinate, Graph, NamedPlace, Network, Place, PlaceOptions, PlaceReader, Result, Vertex,
};

use crate::args::QueryArgs;
use crate::console::Console;
use crate::input::{tell, with_flag};

pub(crate) const STANDARD_STREAM: &str = "-";
/// This many queries are read at once, so that a mistake in a file of modest size stops the command
/// before it builds or prints anything. The rest are streamed.
const READ_AHEAD: usize = 1 << 16;

/// For guessing how many queries a long file holds.
const BYTES_PER_ROW: u64 = 10;

/// A source is a tag of the map if it has an `=` and is no file.
pub(crate) fn as_tag(source: &Path) -> Option<&str> {
    let is_key = |key: &str| !key.contains(std::path::is_separator);
    source
        .to_str()
        .filter(|text| text.split_once('=').is_some_and(|(key, _)| is_key(key)) && !source.exists())
}

fn options(args: &QueryArgs, columns: &[(String, String)]) -> PlaceOptions {
    let options =
        args.max_snap.into_iter().fold(args.input.place_options(), PlaceOptions::max_snap);
    columns
        .iter()
        .fold(options.strict(args.strict), |options, (role, name)| options.column(role, name))
}

fn open(
    source: &Path,
    options: &PlaceOptions,
    args: &QueryArgs,
    network: &Network,
) -> Result<PlaceReader> {
    match as_tag(source) {
        Some(tag) => options.tagged(tag, network.map()).map_err(|e| e.in_file(&args.input.network)),
        None if source == Path::new(STANDARD_STREAM) => {
            options.read(io::stdin(), "standard input", network.map())
        }
        None => options.open(source, network.map()),
    }
}

pub(crate) struct Objects {
    pub(crate) places: Vec<NamedPlace>,
    /// The names of the places' fields.
    pub(crate) columns: Vec<String>,
    pub(crate) snapped: bool,
}

impl Objects {
    pub(crate) fn read(args: &QueryArgs, network: &Network, console: &Console) -> Result<Self> {
        let options = options(args, &args.object_columns);
        let options = args
            .filters
            .iter()
            .fold(options, |options, (column, value)| options.filter(column, value));
        let read = || {
            let mut reader = open(&args.objects, &options, args, network)?;
            let places: Vec<_> = reader.by_ref().collect::<Result<_>>()?;
            let notices = reader.notices();
            tell(&notices, console);
            if places.is_empty() && !notices.iter().any(|notice| notice.is_warning()) {
                let (source, net) = (args.objects.display(), args.input.network.display());
                console.say(match as_tag(&args.objects) {
                    Some(_) => format!("warning: {net} has no place with {source}"),
                    None => format!("warning: {source} holds no objects"),
                });
            }
            Ok(Self { places, columns: reader.columns().into(), snapped: reader.snaps() })
        };
        read().map_err(|error| {
            with_flag(error, as_tag(&args.objects).is_none().then_some("--object-columns"))
        })
    }

    /// The field that people would call a place by.
    pub(crate) fn label_column(&self) -> Option<usize> {
        let find = |fits: &dyn Fn(&str) -> bool| {
            self.columns.iter().position(|name| fits(&name.to_lowercase()))
        };
        find(&|name| name == "name")
            .or_else(|| find(&|name| name.split(['_', ' ']).any(|word| word == "name")))
    }
}

/// Where a query starts.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) coordinate: Option<Coordinate>,
    pub(crate) snap_distance: f64,
}

impl Source {
    pub(crate) fn at(graph: &Graph, vertex: Vertex) -> Self {
        Self {
            name: graph.id(vertex).to_string(),
            place: vertex.into(),
            coordinate: None,
            snap_distance: 0.0,
        }
    }
}

impl From<&Source> for Place {
    fn from(source: &Source) -> Self {
        source.place
    }
}

pub(crate) struct Sources {
    /// Exact up to `READ_AHEAD`, and a guess beyond.
    pub(crate) count: u64,
    first: Box<dyn Iterator<Item = Source>>,
    rest: Option<PlaceReader>,
    columns_flag: Option<&'static str>,
}

impl Sources {
    pub(crate) fn open(args: &QueryArgs, network: &Network) -> Result<Self> {
        let graph = network.graph().clone();
        if args.all_vertices {
            let count = graph.vertex_count();
            let rows =
                (0..count).map(move |index| Source::at(&graph, graph.vertices_by_id()[index]));
            return Ok(Self {
                count: count as u64,
                first: Box::new(rows),
                rest: None,
                columns_flag: None,
            });
        }
        let options = options(args, &args.query_columns).skip_fields(true);
        let is_file = args.queries.as_ref().is_some_and(|source| as_tag(source).is_none());
        let columns_flag = is_file.then_some("--query-columns");
        let rest = match &args.queries {
            Some(source) => Some(open(source, &options, args, network)),
            None if args.from.is_empty() => None,
            None => {
                let planar = graph.geometry().is_some_and(|geometry| !geometry.is_lon_lat());
                let kind = if planar { Coordinate::Planar } else { Coordinate::LonLat };
                let positions = (1..)
                    .zip(&args.from)
                    .map(|(number, at): (u32, _)| (number.to_string(), kind(at[0], at[1])));
                Some(
                    options
                        .positions(positions, "--from", network.map())
                        .map_err(|e| e.in_file(&args.input.network)),
                )
            }
        };
        let rest = rest.transpose().map_err(|error| with_flag(error, columns_flag))?;
        let mut sources =
            Self { count: 0, first: Box::new(std::iter::empty()), rest, columns_flag };

        let at_vertex = |id: &String| {
            Ok(Source::at(
                &graph,
                graph.vertex(id.trim()).map_err(|e| e.in_file(&args.input.network))?,
            ))
        };
        let first: Vec<_> = args
            .vertex
            .iter()
            .map(at_vertex)
            .chain(sources.by_ref().take(READ_AHEAD))
            .collect::<Result<_>>()?;
        let bytes = args
            .queries
            .as_ref()
            .and_then(|path| path.metadata().ok())
            .map_or(0, |file| file.len());
        let count = match first.len() {
            READ_AHEAD => (bytes / BYTES_PER_ROW).max(2 * READ_AHEAD as u64),
            count => count as u64,
        };
        Ok(Self { count, first: Box::new(first.into_iter()), ..sources })
    }

    pub(crate) fn snapped(&self) -> bool {
        self.rest.as_ref().is_some_and(PlaceReader::snaps)
    }

    /// Tells what was left out, and returns the time that snapping took, if there was any.
    pub(crate) fn finish(&self, console: &Console) -> Option<Duration> {
        let reader = self.rest.as_ref()?;
        tell(&reader.notices(), console);
        reader.snaps().then(|| reader.snap_time())
    }
}

impl Iterator for Sources {
    type Item = Result<Source>;

    fn next(&mut self) -> Option<Self::Item> {
        let source = |NamedPlace { name, place, coordinate, snap_distance, .. }| Source {
            name,
            place,
            coordinate,
            snap_distance,
        };
        let read =
            |row: Result<_>| row.map(source).map_err(|error| with_flag(error, self.columns_flag));
        self.first.next().map(Ok).or_else(|| self.rest.as_mut()?.next().map(read))
    }
}
