//! The flags that say how a network is read, and the flags that settle what a reader complains of.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use roadknn::{
    Error, ErrorKind, Graph, Method, Metric, Network, NetworkReader, Notice, OpenOptions,
    PlaceOptions, Profile,
};

use crate::args::pair;
use crate::console::Console;
use crate::failure::Outcome;

const INPUT: &str = "Input";
const TABLES: &str = "Tables of edges";
const EDGE_ROLES: &[&str] =
    &["from", "to", "cost", "reverse_cost", "oneway", "geometry", "x1", "y1", "x2", "y2"];
const NODE_ROLES: &[&str] = &["id", "lon", "lat", "x", "y", "geometry"];

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// A saved .rknn file, an OpenStreetMap .pbf or .osm file, a .csv table of edges, a DIMACS .gr
    /// file or a .cedge file
    #[arg(value_name = "NET")]
    pub(crate) network: PathBuf,
    /// Who travels on a map [default: car]
    #[arg(long, help_heading = INPUT, ignore_case = true,
        value_parser = PossibleValuesParser::new(["car", "bike", "foot"]).try_map(|name| name.parse::<Profile>()))]
    profile: Option<Profile>,
    /// What costs measure on a map, in seconds or metres; in a table it picks a column [default: time]
    #[arg(long, help_heading = INPUT, ignore_case = true,
        value_parser = PossibleValuesParser::new(["time", "distance"]).try_map(|name| name.parse::<Metric>()))]
    metric: Option<Metric>,
    /// The .co file of a DIMACS network [default: found beside it]
    #[arg(long, value_name = "FILE", help_heading = INPUT)]
    coords: Option<PathBuf>,
    /// The table of nodes of a table of edges, or the .cnode file of a .cedge [default: found beside it]
    #[arg(long, value_name = "FILE", help_heading = INPUT, conflicts_with = "coords")]
    nodes: Option<PathBuf>,
    /// The encoding of tables that are neither Unicode nor Windows-1252, such as windows-1251
    #[arg(long, value_name = "NAME", help_heading = INPUT)]
    encoding: Option<String>,
    /// The decimal mark of tables that do not show whether 1,234 has decimals
    #[arg(long, value_name = "MARK", help_heading = INPUT, value_enum, ignore_case = true)]
    decimal: Option<Mark>,
    /// Columns by name or number, for the roles from, to, cost, reverse_cost, oneway, geometry, x1,
    /// y1, x2, y2
    #[arg(long, value_name = "ROLE=NAME,...", help_heading = TABLES, value_delimiter = ',', value_parser = assignment(EDGE_ROLES))]
    edge_columns: Vec<(String, String)>,
    /// Columns of the table of nodes, for the roles id, lon, lat, x, y, geometry
    #[arg(long, value_name = "ROLE=NAME,...", help_heading = TABLES, value_delimiter = ',', value_parser = assignment(NODE_ROLES))]
    node_columns: Vec<(String, String)>,
    /// Each row is a one-way arc
    #[arg(long, help_heading = TABLES)]
    one_way: bool,
    /// Each row is a two-way edge
    #[arg(long, help_heading = TABLES, conflicts_with = "one_way")]
    two_way: bool,
    /// The coordinates are not degrees, although they could be
    #[arg(long, help_heading = TABLES)]
    planar: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

/// Which of a map's places are needed, by their tags.
#[derive(Clone, Copy)]
pub(crate) enum Places<'a> {
    UsualAnd(&'a [String]),
    Only(&'a [String]),
}

/// Parses `ROLE=NAME`.
pub(crate) fn assignment(
    roles: &'static [&'static str],
) -> impl Fn(&str) -> Result<(String, String), String> + Clone {
    move |text| {
        let (role, name) = pair(text)?;
        let role = role.to_lowercase().replace('-', "_");
        if !roles.contains(&&*role) {
            return Err(format!("the roles are {}", roles.join(", ")));
        }
        Ok((role, name))
    }
}

/// The flag for a reader's setting. `columns` is the one that names the columns of this file.
fn flag(setting: Option<&str>, columns: Option<&str>) -> Option<String> {
    let flag = match setting? {
        "column" => return Some(format!("{} lon=NAME,lat=NAME", columns?)),
        "edge_column" => "--edge-columns ROLE=NAME",
        "node_column" => "--node-columns ROLE=NAME",
        "coordinates" => "--nodes",
        "decimal_comma" => "--decimal point|comma",
        "filter" => "--where",
        "keep_places" => "build --keep KEY=VALUE, on the map itself",
        "one_way" => "--one-way and --two-way",
        other => return Some(format!("--{}", other.replace('_', "-"))),
    };
    Some(flag.into())
}

/// Adds the flag that settles an error.
pub(crate) fn with_flag(error: Error, columns: Option<&str>) -> Error {
    match flag(error.setting(), columns) {
        Some(flag) => Error::new(error.kind(), format!("{error} (see {flag})")),
        None => error,
    }
}

pub(crate) fn tell(notices: &[Notice], console: &Console) {
    for notice in notices {
        let kind = if notice.is_warning() { "warning" } else { "note" };
        let flag = flag(notice.setting(), None).map(|flag| format!(" (see {flag})"));
        console.say(format_args!("{kind}: {notice}{}", flag.unwrap_or_default()));
    }
}

impl Input {
    pub(crate) fn open(
        &self,
        places: Places<'_>,
        skip_checksums: bool,
        console: &Console,
    ) -> Outcome<Network> {
        let (Places::UsualAnd(tags) | Places::Only(tags)) = places;
        let reader = NetworkReader::new().skip_usual_places(matches!(places, Places::Only(_)));
        let reader = tags.iter().fold(reader.planar(self.planar), NetworkReader::keep_places);
        let reader = self.coords.iter().chain(&self.nodes).fold(reader, NetworkReader::coordinates);
        let reader = self.profile.into_iter().fold(reader, NetworkReader::profile);
        let reader = self.metric.into_iter().fold(reader, NetworkReader::metric);
        let reader = self.encoding.iter().fold(reader, NetworkReader::encoding);
        let reader = self.decimal_comma().fold(reader, NetworkReader::decimal_comma);
        let reader = self
            .edge_columns
            .iter()
            .fold(reader, |reader, (role, name)| reader.edge_column(role, name));
        let reader = self
            .node_columns
            .iter()
            .fold(reader, |reader, (role, name)| reader.node_column(role, name));
        let reader =
            if self.one_way || self.two_way { reader.one_way(self.one_way) } else { reader };
        let options = OpenOptions::from(reader).skip_checksums(skip_checksums);
        let network =
            options.open_with_progress(&self.network, console).map_err(|e| with_flag(e, None))?;
        tell(network.notices(), console);
        Ok(network)
    }

    fn decimal_comma(&self) -> impl Iterator<Item = bool> {
        self.decimal.into_iter().map(|mark| mark == Mark::Comma)
    }

    pub(crate) fn place_options(&self) -> PlaceOptions {
        let options = self.encoding.iter().fold(PlaceOptions::new(), PlaceOptions::encoding);
        self.decimal_comma().fold(options, PlaceOptions::decimal_comma)
    }

    /// Adds the file to a method's refusal, and the flag that would settle it.
    pub(crate) fn explain(&self, error: Error, method: Method, graph: &Graph) -> Error {
        let hint = match (error.kind(), method) {
            (ErrorKind::Limit, Method::DisBrw | Method::DisBrwOh) => "--force builds it anyway",
            (ErrorKind::Limit, Method::IerTnr) => "a smaller --grid takes less",
            (ErrorKind::Unsupported, _) if graph.geometry().is_none() && graph.is_symmetric() => {
                "--coords or --nodes names a file of coordinates"
            }
            _ => return error.in_file(&self.network),
        };
        Error::new(error.kind(), format!("{error}; {hint}")).in_file(&self.network)
    }
}
