//! `roadknn query`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use roadknn::{BatchStats, Cost, Method, Network, Query};
use serde_json::json;

use crate::args::{Format, QueryArgs};
use crate::console::Console;
use crate::destination::{Destination, name_in, refuse_to_overwrite};
use crate::failure::{Failure, Outcome};
use crate::input::Places;
use crate::output::Layout;
use crate::picture::Picture;
use crate::printer::Printer;
use crate::sources::{Objects, STANDARD_STREAM, Source, Sources, as_tag};
use crate::wording::Units;

/// What `--stats` calls the sweep.
const SWEEP: &str = "ch-sweep";

pub(crate) fn run(args: &QueryArgs, console: &Console) -> Outcome {
    check_usage(args)?;
    let options = args.work.start()?;
    let tags = [&args.objects].into_iter().chain(&args.queries).filter_map(|source| as_tag(source));
    let tags = Vec::from_iter(tags.map(String::from));
    let network = args.input.open(Places::Only(&tags), args.skip_checksums, console)?;
    let output = args.output.as_deref().filter(|path| *path != Path::new(STANDARD_STREAM));
    output
        .into_iter()
        .chain(args.map.as_deref())
        .try_for_each(|path| check_output(path, args, &network))?;
    let geojson = args.format()? == Format::Geojson;
    if geojson || args.map.is_some() {
        let geometry = network.graph().require_geometry(if geojson { "GeoJSON" } else { "--map" });
        if !geometry.map_err(|error| error.in_file(&args.input.network))?.is_lon_lat() && geojson {
            console.say("warning: the coordinates are planar, and GeoJSON readers will take them for degrees");
        }
    }

    // All that can fail quickly comes before an index is built.
    let objects = Objects::read(args, &network, console)?;
    let mut sources = Sources::open(args, &network)?;
    let open = |path| Destination::open(path).map_err(|error| name_in(path, error));
    let (mut destination, canvas) =
        (open(output)?, args.map.as_deref().map(|path| open(Some(path))).transpose()?);

    let limit = args.within.or(args.max_cost);
    let query = Query::nearest(if args.within.is_some() { usize::MAX } else { args.k })
        .max_cost(limit.map_or(Cost::MAX, |limit| limit.floor(network.graph().unit())))
        .direction(args.direction.into());
    let sweeps =
        args.all_vertices && matches!(args.method.0, None | Some(Method::Hub | Method::ChBuckets));
    let method = match args.method.0 {
        _ if sweeps => Method::ChBuckets,
        Some(method) => method,
        None => network.choose_method(objects.places.len(), sources.count, &query),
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
    // A route by Dijkstra's algorithm costs what a query by INE does.
    if (geojson || args.paths)
        && args.method.0.is_none()
        && method != Method::Ine
        && sources.count > 100
    {
        network.prepare_with(Method::ChBuckets, &options, console)?;
    }
    console.clear();

    let snaps = objects.snapped || sources.snapped();
    let layout = Layout { objects: &objects, units: Units::of(&network), paths: args.paths, snaps };
    let answer = || {
        let mut printer = Printer::new(args, &network, layout, destination.writer(), console)?;
        let stats = if sweeps {
            network.nearest_to_every_vertex(&objects.places, &query, |vertex, rows| {
                printer.print(&Source::at(network.graph(), vertex), rows)
            })?
        } else {
            ask_each(
                &network.index_objects(method, &objects.places)?,
                &mut sources,
                &query,
                &mut printer,
            )?
        };
        let (unanswered, picture) = printer.finish()?;
        if let Some((picture, canvas)) = picture.zip(canvas) {
            draw(&picture, canvas, console)
                .map_err(|failure| name_in(args.map.as_deref(), failure))?;
        }
        destination.finish()?;
        Ok((stats, unanswered))
    };
    let (stats, unanswered) = answer().map_err(|failure: Failure| name_in(output, failure))?;
    console.clear();
    let snap_time = sources.finish(console);
    if unanswered > 0 && !objects.places.is_empty() {
        let within = if limit.is_some() { " within the cost limit" } else { "" };
        console.say(format_args!(
            "note: {unanswered} of {} queries reached no object{within}",
            stats.queries
        ));
    }
    if args.stats {
        let mean =
            |time: Duration| (time.as_nanos() / u128::from(stats.queries.max(1))) as f64 / 1000.0;
        let mut line = json!({
            "method": if sweeps { SWEEP } else { method.name() },
            "queries": stats.queries,
            "search_us_mean": mean(stats.search_time),
            "index_bytes": index_bytes,
        });
        snap_time.into_iter().for_each(|time| line["snap_us_mean"] = mean(time).into());
        console.say(line);
    }
    Ok(())
}

fn check_usage(args: &QueryArgs) -> Outcome {
    args.format()?;
    let svg =
        |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    let cause = if args.objects == Path::new(STANDARD_STREAM)
        && args.queries.as_ref() == Some(&args.objects)
    {
        "only one of --objects and --queries can be standard input"
    } else if args.map.as_ref().is_some_and(|path| !svg(path)) {
        "--map writes SVG, so its file must end in .svg"
    } else if args.map.is_some() && args.map == args.output {
        "--map and --output name the same file"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(cause.into()))
}

fn check_output(output: &Path, args: &QueryArgs, network: &Network) -> Outcome {
    let piped = "/dev/stdin".into();
    let lists = [&args.objects, &piped].into_iter().chain(&args.queries);
    refuse_to_overwrite(output, network.files().iter().chain(lists))?;
    if Network::is_saved_file(output) {
        return Err(Failure::Usage(format!(
            "{} is an index; name another output",
            output.display()
        )));
    }
    Ok(())
}

fn ask_each(
    objects: &roadknn::Objects,
    sources: &mut Sources,
    query: &Query,
    printer: &mut Printer<'_>,
) -> Outcome<BatchStats> {
    let mut bad_row = None;
    let sources = sources.map_while(|source| source.map_err(|error| bad_row = Some(error)).ok());
    let stats =
        objects.nearest_batch(sources, query, |source, rows| printer.print(&source, rows))?;
    bad_row.map_or(Ok(stats), |error| Err(error.into()))
}

fn draw(picture: &Picture<'_>, mut canvas: Destination, console: &Console) -> Outcome {
    canvas.writer().write_all(picture.svg()?.as_bytes())?;
    if picture.is_partial {
        console.say(format_args!(
            "note: the map is full, and ends with query number {}",
            picture.queries()
        ));
    }
    Ok(canvas.finish()?)
}
