//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, value_parser};
use roadknn::{BuildOptions, Decimal, Error, ErrorKind, Graph, Method, Network, OpenOptions};

use crate::console::Console;
use crate::failure::{Failure, Outcome};

/// Exact k nearest neighbours on road networks
#[derive(Debug, Parser)]
#[command(name = "roadknn", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Index a network and save it to a file that opens in milliseconds
    Build(BuildArgs),
    /// Find the objects that are nearest by road
    Query(QueryArgs),
    /// Describe a network, and verify it if it is a saved file
    Info(InfoArgs),
}

#[derive(Debug, Args)]
pub(crate) struct BuildArgs {
    /// The file to write
    #[arg(short, long, value_name = "NET.rknn")]
    pub(crate) output: PathBuf,
    /// The methods to build indexes for [default: hub if it fits the memory budget, else ch-buckets]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', ignore_case = true,
        value_parser = method_names(None).try_map(|name| name.parse::<Method>()))]
    pub(crate) methods: Vec<Method>,
    /// The memory budget for that choice [default: half of what is free]
    #[arg(long, value_name = "GIB", conflicts_with = "methods", value_parser = amount)]
    pub(crate) memory_gib: Option<f64>,
    #[command(flatten)]
    pub(crate) work: Work,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("source").required(true)))]
pub(crate) struct QueryArgs {
    /// Vertex ids, one a line, or a table with a `vertex` column; - is standard input
    #[arg(long, value_name = "FILE")]
    pub(crate) objects: PathBuf,
    /// Search from this vertex; may be repeated
    #[arg(long, value_name = "ID", group = "source", allow_negative_numbers = true)]
    pub(crate) vertex: Vec<String>,
    /// Search from each place in this file, which has the same form as the objects
    #[arg(long, value_name = "FILE", group = "source")]
    pub(crate) queries: Option<PathBuf>,
    /// Search from every vertex
    #[arg(long, group = "source")]
    pub(crate) all_vertices: bool,
    /// How many objects to find
    #[arg(short, default_value_t = 10, allow_negative_numbers = true, value_parser = count)]
    pub(crate) k: usize,
    /// How to search; auto takes the fastest saved index, or weighs building one against the queries
    #[arg(long, default_value = AUTO, ignore_case = true,
        value_parser = method_names(Some(AUTO)).map(|name| MethodChoice(name.parse().ok())))]
    pub(crate) method: MethodChoice,
    /// Leave out objects that cost more, in the unit of the network's weights
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    pub(crate) max_cost: Option<Decimal>,
    /// Find all objects that cost at most this, however many
    #[arg(long, value_name = "COST", allow_negative_numbers = true, conflicts_with_all = ["k", "max_cost"])]
    pub(crate) within: Option<Decimal>,
    /// Add a column with the vertices of a shortest path to each object
    #[arg(long)]
    pub(crate) paths: bool,
    /// Which way costs are measured
    #[arg(long, value_enum, ignore_case = true, default_value_t = Direction::Outbound)]
    pub(crate) direction: Direction,
    /// The form of the results [default: by the ending of --output, else table]
    #[arg(long, value_enum, ignore_case = true)]
    pub(crate) format: Option<Format>,
    /// Write the results to this file
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// End standard error with a line of JSON on the search's speed
    #[arg(long)]
    pub(crate) stats: bool,
    /// Trust a saved file, and read only the parts of it that are needed
    #[arg(long, help_heading = "Input")]
    pub(crate) skip_checksums: bool,
    #[command(flatten)]
    pub(crate) work: Work,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct InfoArgs {
    /// The form of the description
    #[arg(long, value_enum, ignore_case = true, default_value_t = InfoFormat::Table)]
    pub(crate) format: InfoFormat,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// A saved .rknn file, a DIMACS .gr file or a .cedge file; the last two may be gzipped
    #[arg(value_name = "NET")]
    pub(crate) network: PathBuf,
    /// The .co file of a DIMACS network [default: found beside it]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    coords: Option<PathBuf>,
    /// The .cnode file of a .cedge network [default: found beside it]
    #[arg(long, value_name = "FILE", help_heading = "Input", conflicts_with = "coords")]
    nodes: Option<PathBuf>,
}

impl QueryArgs {
    pub(crate) fn format(&self) -> Outcome<Format> {
        let ending = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        let ending = ending.unwrap_or_default().to_ascii_lowercase();
        match self.format.or_else(|| Format::from_str(&ending, false).ok()) {
            Some(format) => Ok(format),
            // A table under one of these names would mislead.
            None if ["geojson", "gz", "parquet", "svg", "tsv", "xlsx"].contains(&&*ending) => {
                Err(Failure::Usage(format!("there is no format for .{ending}; give --format")))
            }
            None => Ok(Format::Table),
        }
    }
}

impl Input {
    pub(crate) fn open(&self, skip_checksums: bool, console: &Console) -> Outcome<Network> {
        let options = OpenOptions::new().skip_checksums(skip_checksums);
        let options = self.coords.iter().chain(&self.nodes).fold(options, OpenOptions::coordinates);
        let network = options.open_with_progress(&self.network, console)?;
        network
            .warnings()
            .iter()
            .for_each(|warning| console.say(format_args!("warning: {warning}")));
        Ok(network)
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

#[derive(Debug, Args)]
pub(crate) struct Work {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Children of each G-tree node and of each Rnet [default: 4]
    #[arg(long, value_name = "N", help_heading = INDEXES, value_parser = value_parser!(u16).range(2..))]
    fanout: Option<u16>,
    /// The most vertices in a G-tree leaf [default: 64 to 512, by the network's size]
    #[arg(long, value_name = "N", help_heading = INDEXES, value_parser = value_parser!(u32).range(1..))]
    leaf_size: Option<u32>,
    /// Levels of ROAD's hierarchy [default: by the network's size]
    #[arg(long, value_name = "N", help_heading = INDEXES, value_parser = value_parser!(u8).range(1..))]
    levels: Option<u8>,
    /// Cells along each side of TNR's grid [default: 128]
    #[arg(long, value_name = "N", help_heading = INDEXES, value_parser = value_parser!(u32).range(1..=65_536))]
    grid: Option<u32>,
    /// Build SILC however long it will take
    #[arg(long, help_heading = INDEXES)]
    force: bool,
}

impl Work {
    pub(crate) fn warn_of_unused(&self, methods: &[Method], console: &Console) {
        use Method::{GTree, IerGTree, IerTnr, Road};
        let flags: [(_, _, &[Method]); 4] = [
            ("--fanout", self.fanout.is_some(), &[GTree, IerGTree, Road]),
            ("--leaf-size", self.leaf_size.is_some(), &[GTree, IerGTree]),
            ("--levels", self.levels.is_some(), &[Road]),
            ("--grid", self.grid.is_some(), &[IerTnr]),
        ];
        for (flag, given, users) in flags {
            if given && !users.iter().any(|user| methods.contains(user)) {
                console.say(format_args!("warning: no chosen method uses {flag}"));
            }
        }
    }

    /// Sets the number of threads, and returns the parameters of indexes.
    pub(crate) fn start(&self) -> Outcome<BuildOptions> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
            pool.map_err(|error| {
                Failure::Usage(format!("cannot start {threads} threads: {error}"))
            })?;
        }
        let options = BuildOptions::new().force(self.force);
        let options = self.fanout.into_iter().map(usize::from).fold(options, BuildOptions::fanout);
        let options =
            self.leaf_size.into_iter().map(|n| n as usize).fold(options, BuildOptions::leaf_size);
        let options = self.levels.into_iter().map(usize::from).fold(options, BuildOptions::levels);
        Ok(self.grid.into_iter().fold(options, BuildOptions::grid_size))
    }
}

const INDEXES: &str = "Indexes";
const AUTO: &str = "auto";

/// `None` is `auto`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MethodChoice(pub(crate) Option<Method>);

fn method_names(extra: Option<&'static str>) -> PossibleValuesParser {
    PossibleValuesParser::new(Method::all().iter().map(|method| method.name()).chain(extra))
}

fn amount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&amount| amount >= 0.0).ok_or("it must be a number from 0 up")
}

fn count(text: &str) -> Result<usize, &'static str> {
    match text.parse::<u128>() {
        Ok(count @ 1..) => Ok(count.try_into().unwrap_or(usize::MAX)),
        _ => Err("it must be a whole number from 1 up"),
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Direction {
    /// From the query to the object
    Outbound,
    /// From the object to the query
    Inbound,
}

impl From<Direction> for roadknn::Direction {
    fn from(direction: Direction) -> Self {
        match direction {
            Direction::Outbound => Self::Outbound,
            Direction::Inbound => Self::Inbound,
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum InfoFormat {
    Table,
    Json,
}
