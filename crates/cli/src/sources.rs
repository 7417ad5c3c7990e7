//! The flags that name the objects and the queries, and the opening of those.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::{ArgGroup, Args};
use roadknn::{Error, Fields, Network, PlaceSource, PlaceTable, Queries, Result};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::hints::{tell, with_flag};
use crate::input::{Input, Places};
use crate::outputs::{refuse, refuse_to_overwrite};
use crate::place_flags::PlaceFlags;
use crate::values::position;
use crate::weight_flags::WeightFlags;

pub(crate) const COLUMNS: &str = "Rows and columns";

#[derive(Debug, Args)]
pub(crate) struct ObjectFlags {
    /// The places to find: a file of places or of vertex ids (- is standard input), or tags of the
    /// map such as amenity=pharmacy,shop=chemist
    #[arg(long, value_name = "SOURCE")]
    pub(crate) objects: PathBuf,
    /// Carry these tags of the map's places too, or only these columns of a file; with no names, all
    #[arg(long, value_name = "NAME,...", help_heading = COLUMNS, num_args = 0..=1,
        default_missing_value = "*", value_parser = Fields::from_str)]
    pub(crate) object_fields: Option<Fields>,
}

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("source").required(true)))]
pub(crate) struct QueryFlags {
    /// Search from this position, or X,Y in the system of a projected network; may be repeated
    #[arg(long, value_name = "LON,LAT", group = "source", allow_hyphen_values = true, value_parser = position)]
    from: Vec<[f64; 2]>,
    /// Search from this vertex; may be repeated
    #[arg(long, value_name = "ID", group = "source", allow_negative_numbers = true)]
    vertex: Vec<String>,
    /// Search from each place in this source, which has any of the forms of the objects
    #[arg(long, value_name = "SOURCE", group = "source")]
    queries: Option<PathBuf>,
    /// Search from every vertex
    #[arg(long, group = "source")]
    all_vertices: bool,
    /// Carry these columns or tags of the queries, and with lon,lat their position; with no names, all
    #[arg(long, value_name = "NAME,...", help_heading = COLUMNS, num_args = 0..=1,
        default_missing_value = "*", value_parser = Fields::from_str)]
    query_fields: Option<Fields>,
}

impl QueryFlags {
    /// Whether rows are to carry the query's position.
    pub(crate) fn carries_position(&self) -> bool {
        self.query_fields.as_ref().is_some_and(Fields::has_position)
    }
}

pub(crate) struct Sources<'a> {
    objects: PlaceSource,
    queries: Option<PlaceSource>,
    object_flags: &'a ObjectFlags,
    query_flags: Option<&'a QueryFlags>,
    places: &'a PlaceFlags,
    weights: &'a WeightFlags,
    input: &'a Input,
    keeps_unplaced: bool,
}

/// As [`with_flag`], for an error in the places of one side: `object` or `query`.
fn explain(error: Error, side: &str, is_file: bool) -> Error {
    let setting = match (error.setting(), side) {
        (Some("fields"), "object") => "object_fields",
        (Some("fields"), _) => "query_fields",
        (Some("place_crs"), "object") => "object_crs",
        (Some("place_crs"), _) => "query_crs",
        (Some("place_layer"), "object") => "object_layer",
        (Some("place_layer"), _) => "query_layer",
        _ => return with_flag(error, is_file.then(|| format!("--{side}-columns")).as_deref()),
    };
    with_flag(error.settled_by(setting), None)
}

impl<'a> Sources<'a> {
    /// `query_flags` is `None` for a command that has no queries.
    pub(crate) fn new(
        object_flags: &'a ObjectFlags,
        query_flags: Option<&'a QueryFlags>,
        places: &'a PlaceFlags,
        weights: &'a WeightFlags,
        input: &'a Input,
    ) -> Outcome<Self> {
        let objects = PlaceSource::new(&object_flags.objects);
        let queries = query_flags.and_then(|flags| flags.queries.as_ref()).map(PlaceSource::new);
        if objects == PlaceSource::StandardInput && queries.as_ref() == Some(&objects) {
            let cause = "only one of --objects and --queries can be standard input";
            return Err(Failure::Usage(cause.into()));
        }
        places.check_sources(&objects, queries.as_ref())?;
        Ok(Self {
            objects,
            queries,
            object_flags,
            query_flags,
            places,
            weights,
            input,
            keeps_unplaced: false,
        })
    }

    /// Keeps the queries that are not on the network, for rows that say so.
    pub(crate) fn keep_unplaced(self, keeps_unplaced: bool) -> Self {
        Self { keeps_unplaced, ..self }
    }

    /// Opens it with the places of the map that are asked for, and checks the flags against it.
    pub(crate) fn open_network(&self, skip_checksums: bool, console: &Console) -> Outcome<Network> {
        let sources = [&self.objects].into_iter().chain(&self.queries);
        let tags = Vec::from_iter(sources.filter_map(PlaceSource::tag).map(String::from));
        let open = || self.input.open(Places::Only(&tags), skip_checksums, console);
        let network = self.weights.apply(&self.input.place_options(), open, console)?;
        self.places.check_network(&network).map_err(|error| error.in_file(&self.input.network))?;
        Ok(network)
    }

    /// Refuses to write over an input or an index.
    pub(crate) fn check_output(&self, path: &Path, network: &Network) -> Outcome {
        let piped = "/dev/stdin".into();
        let queries = self.query_flags.and_then(|flags| flags.queries.as_ref());
        let lists = [&self.object_flags.objects, &piped]
            .into_iter()
            .chain(queries)
            .chain(self.weights.files());
        refuse_to_overwrite(
            path,
            network.files().iter().chain(lists).chain(self.input.profile_file()),
        )?;
        if Network::is_saved_file(path) { refuse(path, "is an index") } else { Ok(()) }
    }

    pub(crate) fn read_objects(&self, network: &Network, console: &Console) -> Result<PlaceTable> {
        let mut options = self.places.for_objects(self.input.place_options());
        if let Some(fields) = &self.object_flags.object_fields {
            options = options.fields(fields.clone());
        }
        let objects = self.objects.open(&options, network).and_then(PlaceTable::read);
        let objects =
            objects.map_err(|error| explain(error, "object", self.objects.tag().is_none()))?;
        tell(&objects.notices, console);
        if objects.places.is_empty() && !objects.notices.iter().any(|notice| notice.is_warning()) {
            let source = self.object_flags.objects.display();
            console.say(format_args!("warning: {source} holds no objects"));
        }
        Ok(objects)
    }

    /// # Panics
    ///
    /// If the command has no queries.
    pub(crate) fn open_queries(&self, network: &Network) -> Result<Queries> {
        let flags = self.query_flags.expect("the command has queries");
        let open = || {
            let mut options = self
                .places
                .for_queries(self.input.place_options())
                .keep_unplaced(self.keeps_unplaced);
            if let Some(fields) = &flags.query_fields {
                options = options.fields(fields.clone());
                if !fields.is_all() && fields.has_position() {
                    network.graph().require_geometry("--query-fields")?;
                }
                if self.queries.is_none() {
                    fields.positions(&[])?;
                }
            }
            if flags.all_vertices {
                Ok(Queries::every_vertex(network))
            } else if let Some(source) = &self.queries {
                Queries::open(network, source, &options)
            } else if flags.from.is_empty() {
                Queries::at_vertices(network, flags.vertex.iter().map(|id| id.trim()))
            } else {
                Queries::at_positions(network, &flags.from, "--from", &options)
            }
        };
        open().map_err(|error| self.explain_query(error))
    }

    /// Adds the flag that settles an error in the queries.
    pub(crate) fn explain_query(&self, error: Error) -> Error {
        explain(error, "query", self.queries.as_ref().is_some_and(|source| source.tag().is_none()))
    }
}
