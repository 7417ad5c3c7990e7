//! `roadknn build`.

use std::path::Path;
use std::time::Instant;

use roadknn::{Method, Network, PlaceOptions};

use crate::args::BuildArgs;
use crate::console::{Console, size};
use crate::destination::{Destination, name_in, refuse_to_overwrite};
use crate::failure::{Failure, Outcome};
use crate::input::Places;
use crate::sources::STANDARD_STREAM;

pub(crate) fn run(args: &BuildArgs, console: &Console) -> Outcome {
    check_output(&args.output)?;
    let options = args.work.start()?;
    let network = args.input.open(Places::UsualAnd(&args.keep), false, console)?;
    // A saved file may gain indexes in place.
    if network.format_version().is_none() {
        refuse_to_overwrite(&args.output, network.files())?;
    }
    for tag in &args.keep {
        let found = PlaceOptions::new().tagged(tag, network.map());
        found.map_err(|error| error.in_file(&args.input.network))?;
    }

    let graph = network.graph();
    for &method in &args.methods {
        method.check(graph).map_err(|error| args.input.explain(error, method, graph))?;
    }
    args.work.warn_of_unused(&args.methods, console);
    let report = |method: Method, start: Instant| {
        let bytes = network.prepare_with(method, &options, console);
        match bytes.map_err(|error| args.input.explain(error, method, graph))? {
            0 => console.say(format_args!("{method}: needs no index")),
            bytes => console.say(format_args!(
                "{method}: {} in {:.2} s",
                size(bytes),
                start.elapsed().as_secs_f64()
            )),
        }
        Ok::<(), Failure>(())
    };
    if args.methods.is_empty() {
        let (start, budget) =
            (Instant::now(), args.memory_gib.map(|gib| (gib * f64::from(1 << 30)) as u64));
        let method =
            network.prepare_fastest(budget, console).map_err(|e| e.in_file(&args.input.network))?;
        console.say(match method {
            Method::Hub => "chose hub, with ch-buckets for paths and --all-vertices",
            _ => "chose ch-buckets, since hub labels would pass the memory budget (--memory-gib)",
        });
        report(method, start)?;
    }
    args.methods.iter().try_for_each(|&method| report(method, Instant::now()))?;

    if graph.geometry().is_some() {
        network.map().prepare_snapping()?;
    }
    network.save(&args.output)?;
    let (path, vertices, arcs) = (args.output.display(), graph.vertex_count(), graph.arc_count());
    console.say(format_args!("saved {path}: {vertices} vertices, {arcs} arcs"));
    Ok(())
}

/// Finds what is wrong with the output before the work and not after it.
fn check_output(path: &Path) -> Outcome {
    let name = path.to_string_lossy();
    let old = path.metadata().ok();
    let cause = if name == STANDARD_STREAM
        || name.ends_with(std::path::is_separator)
        || old.as_ref().is_some_and(|old| !old.is_file())
    {
        "is not a regular file"
    } else if old.is_some_and(|old| old.len() > 0) && !Network::is_saved_file(path) {
        "exists and is not an index"
    } else {
        return Destination::open(Some(path)).map(drop).map_err(|error| name_in(Some(path), error));
    };
    Err(Failure::Usage(format!("{name} {cause}; name another output")))
}
