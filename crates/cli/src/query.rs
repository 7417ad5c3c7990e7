//! `roadknn query`.

use std::io::{self, IsTerminal};
use std::path::Path;

use clap::ValueEnum;
use roadknn::{
    BatchStats, Cost, NamedPlace, Network, Objects, Place, PlaceReader, Progress, Query,
};
use serde_json::json;

use crate::args::{Direction, Format, QueryArgs};
use crate::console::Console;
use crate::destination::{Destination, name_in, refuse_to_overwrite};
use crate::failure::{Failure, Outcome};
use crate::output::{self, Row};

const STANDARD_INPUT: &str = "-";

struct Source {
    name: String,
    place: Place,
}

impl From<&Source> for Place {
    fn from(source: &Source) -> Self {
        source.place
    }
}

type Sources = Box<dyn Iterator<Item = roadknn::Result<Source>>>;

pub(crate) fn run(args: &QueryArgs, console: &Console) -> Outcome {
    if args.objects == Path::new(STANDARD_INPUT) && args.queries.as_ref() == Some(&args.objects) {
        return Err(Failure::Usage(
            "only one of --objects and --queries can be standard input".into(),
        ));
    }
    let options = args.work.start()?;
    let network = args.input.open(console)?;
    let output = args.output.as_deref().filter(|path| *path != Path::new("-"));
    if let Some(output) = output {
        refuse_to_overwrite(
            output,
            network.files().iter().chain([&args.objects]).chain(&args.queries),
        )?;
    }

    // All that can fail quickly comes before an index is built.
    let places: Vec<_> = read_places(&args.objects, &network)?.collect::<Result<_, _>>()?;
    let sources = sources(args, &network)?;
    let mut destination = Destination::open(output).map_err(|error| name_in(output, error))?;
    let method = args.method.0.unwrap_or_else(|| network.fastest_ready());
    if network.format_version().is_some()
        && method.takes(network.graph())
        && !network.is_ready(method)
    {
        let file = args.input.network.display();
        console
            .say(format_args!("note: {file} has no index for {method}; building one for this run"));
    }
    let index_bytes = network
        .prepare_with(method, &options, console)
        .map_err(|e| e.in_file(&args.input.network))?;
    let objects = network.index_objects(method, &places)?;
    console.clear();

    let answered = answer(args, &network, (&objects, &places), sources, &mut destination, console);
    let finished = answered.and_then(|answered| Ok(destination.finish().map(|()| answered)?));
    let (stats, empty) = finished.map_err(|failure| name_in(output, failure))?;
    console.clear();
    if empty > 0 {
        let within = if args.max_cost.is_some() { " within --max-cost" } else { "" };
        console.say(format_args!(
            "note: {empty} of {} queries reached no object{within}",
            stats.queries
        ));
    }
    if args.stats {
        let nanoseconds = stats.search_time.as_nanos() / u128::from(stats.queries.max(1));
        console.say(json!({
            "method": method.name(),
            "queries": stats.queries,
            "search_us_mean": nanoseconds as f64 / 1000.0,
            "index_bytes": index_bytes,
        }));
    }
    Ok(())
}

/// Writes all rows, and returns the statistics with the number of queries that had none.
fn answer(
    args: &QueryArgs,
    network: &Network,
    (objects, places): (&Objects, &[NamedPlace]),
    sources: Sources,
    destination: &mut Destination,
    console: &Console,
) -> Outcome<(BatchStats, u64)> {
    let unit = network.graph().unit();
    let query = Query::nearest(args.k)
        .max_cost(args.max_cost.map_or(Cost::MAX, |limit| limit.floor(unit)))
        .direction(match args.direction {
            Direction::Outbound => roadknn::Direction::Outbound,
            Direction::Inbound => roadknn::Direction::Inbound,
        });
    let by_ending = || Format::from_str(args.output.as_ref()?.extension()?.to_str()?, true).ok();
    let mut out = output::writer(
        args.format.or_else(by_ending).unwrap_or(Format::Table),
        unit,
        destination.writer(),
    );
    // A bar would tear rows that go to the same terminal.
    let shows_bar = args.output.is_some() || !io::stdout().is_terminal();

    let (mut bad_row, mut done, mut empty) = (None, 0, 0);
    let sources = sources.map_while(|source| source.map_err(|error| bad_row = Some(error)).ok());
    let stats = objects.nearest_batch(sources, &query, |source, rows| {
        for (rank, row) in (1..).zip(rows) {
            let object = &places[row.object.index()].name;
            out.row(&Row { query: &source.name, rank, object, cost: row.cost })?;
        }
        (done, empty) = (done + 1, empty + u64::from(rows.is_empty()));
        if shows_bar && done % 1024 == 0 {
            console.report("answering queries", done, 0);
        }
        Ok::<(), Failure>(())
    })?;
    if let Some(error) = bad_row {
        return Err(error.into());
    }
    out.finish()?;
    Ok((stats, empty))
}

fn read_places(path: &Path, network: &Network) -> roadknn::Result<PlaceReader> {
    if path == Path::new(STANDARD_INPUT) {
        return PlaceReader::new(io::stdin(), "standard input", network.graph());
    }
    PlaceReader::open(path, network.graph())
}

/// The first rows are read at once, so that a mistake in a file of modest size stops the command
/// before it builds or prints anything. The rest is streamed.
fn sources(args: &QueryArgs, network: &Network) -> Outcome<Sources> {
    const READ_AHEAD: usize = 1 << 14;
    let mut first = Vec::new();
    for id in &args.vertex {
        let vertex =
            network.vertex(id.trim()).map_err(|error| error.in_file(&args.input.network))?;
        first.push(Source { name: network.graph().id(vertex).to_string(), place: vertex.into() });
    }
    let file = args.queries.as_ref().map(|path| read_places(path, network)).transpose()?;
    let mut rest = file
        .into_iter()
        .flatten()
        .map(|row| row.map(|row| Source { name: row.name, place: row.place }));
    for source in rest.by_ref().take(READ_AHEAD) {
        first.push(source?);
    }
    Ok(Box::new(first.into_iter().map(Ok).chain(rest)))
}
