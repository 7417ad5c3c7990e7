//! `roadknn query`.

use std::path::Path;

use roadknn::{BatchStats, Cost, Method, NamedPlace, Network, Query};
use serde_json::json;

use crate::args::QueryArgs;
use crate::console::Console;
use crate::destination::{Destination, name_in, refuse_to_overwrite};
use crate::failure::{Failure, Outcome};
use crate::printer::Printer;
use crate::sources::{STANDARD_STREAM, Sources, read_places};

/// What `--stats` calls the sweep.
const SWEEP: &str = "ch-sweep";

pub(crate) fn run(args: &QueryArgs, console: &Console) -> Outcome {
    if args.objects == Path::new(STANDARD_STREAM) && args.queries.as_ref() == Some(&args.objects) {
        return Err(Failure::Usage(
            "only one of --objects and --queries can be standard input".into(),
        ));
    }
    args.format()?;
    let options = args.work.start()?;
    let network = args.input.open(args.skip_checksums, console)?;
    let output = args.output.as_deref().filter(|path| *path != Path::new(STANDARD_STREAM));
    if let Some(output) = output {
        let piped = "/dev/stdin".into();
        let lists = [&args.objects, &piped].into_iter().chain(&args.queries);
        refuse_to_overwrite(output, network.files().iter().chain(lists))?;
        if Network::is_saved_file(output) {
            return Err(Failure::Usage(format!(
                "{} is an index; name another output",
                output.display()
            )));
        }
    }

    // All that can fail quickly comes before an index is built.
    let places: Vec<_> = read_places(&args.objects, &network)?.collect::<Result<_, _>>()?;
    if places.is_empty() {
        console.say(format_args!("warning: {} holds no objects", args.objects.display()));
    }
    let sources = Sources::open(args, &network)?;
    let mut destination = Destination::open(output).map_err(|error| name_in(output, error))?;

    let limit = args.within.or(args.max_cost);
    let query = Query::nearest(if args.within.is_some() { usize::MAX } else { args.k })
        .max_cost(limit.map_or(Cost::MAX, |limit| limit.floor(network.graph().unit())))
        .direction(args.direction.into());
    let sweeps =
        args.all_vertices && matches!(args.method.0, None | Some(Method::Hub | Method::ChBuckets));
    let method = match args.method.0 {
        _ if sweeps => Method::ChBuckets,
        Some(method) => method,
        None => network.choose_method(places.len(), sources.count, &query),
    };
    args.work.warn_of_unused(&[method], console);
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
        .map_err(|error| args.input.explain(error, method, network.graph()))?;
    console.clear();

    let answer = || {
        let mut printer = Printer::new(args, &network, &places, destination.writer(), console)?;
        let stats = if sweeps {
            network.nearest_to_every_vertex(&places, &query, |vertex, rows| {
                printer.print(&network.graph().id(vertex).to_string(), vertex.into(), rows)
            })?
        } else {
            ask_each(&network, method, &places, sources, &query, &mut printer)?
        };
        let unanswered = printer.finish()?;
        destination.finish()?;
        Ok((stats, unanswered))
    };
    let (stats, unanswered) = answer().map_err(|failure: Failure| name_in(output, failure))?;
    console.clear();
    if unanswered > 0 && !places.is_empty() {
        let within = if limit.is_some() { " within the cost limit" } else { "" };
        console.say(format_args!(
            "note: {unanswered} of {} queries reached no object{within}",
            stats.queries
        ));
    }
    if args.stats {
        let nanoseconds = stats.search_time.as_nanos() / u128::from(stats.queries.max(1));
        console.say(json!({
            "method": if sweeps { SWEEP } else { method.name() },
            "queries": stats.queries,
            "search_us_mean": nanoseconds as f64 / 1000.0,
            "index_bytes": index_bytes,
        }));
    }
    Ok(())
}

fn ask_each(
    network: &Network,
    method: Method,
    places: &[NamedPlace],
    sources: Sources,
    query: &Query,
    printer: &mut Printer<'_>,
) -> Outcome<BatchStats> {
    let (objects, mut bad_row) = (network.index_objects(method, places)?, None);
    let sources =
        sources.rows.map_while(|source| source.map_err(|error| bad_row = Some(error)).ok());
    let stats = objects.nearest_batch(sources, query, |source, rows| {
        printer.print(&source.name, source.place, rows)
    })?;
    bad_row.map_or(Ok(stats), |error| Err(error.into()))
}
