//! `roadknn build`.

use std::time::Instant;

use roadknn::Method;

use crate::args::BuildArgs;
use crate::console::{Console, size};
use crate::destination::{Destination, name_in, refuse_to_overwrite};
use crate::failure::Outcome;

/// With no `--methods`, the first of these that takes the network.
const DEFAULTS: [Method; 4] = [Method::IerPhl, Method::GTree, Method::IerCh, Method::Ine];

pub(crate) fn run(args: &BuildArgs, console: &Console) -> Outcome {
    let (options, output) = (args.work.start()?, Some(&*args.output));
    if !args.output.exists() {
        // Finds a missing or read-only folder before the work and not after it.
        Destination::open(output).map_err(|error| name_in(output, error))?;
    }
    let network = args.input.open(console)?;
    // A saved file may gain indexes in place.
    if network.format_version().is_none() {
        refuse_to_overwrite(&args.output, network.files())?;
    }

    let graph = network.graph();
    let default =
        DEFAULTS.into_iter().find(|method| method.takes(graph)).filter(|_| args.methods.is_empty());
    let methods = Vec::from_iter(args.methods.iter().copied().chain(default));
    let in_network = |error: roadknn::Error| error.in_file(&args.input.network);
    methods.iter().try_for_each(|method| method.check(graph)).map_err(in_network)?;
    for method in methods {
        let start = Instant::now();
        match network.prepare_with(method, &options, console).map_err(in_network)? {
            0 => console.say(format_args!("{method}: needs no index")),
            bytes => {
                console.say(format_args!("{method}: {} in {:.2?}", size(bytes), start.elapsed()))
            }
        }
    }
    network.save(&args.output)?;
    let (path, vertices, arcs) = (args.output.display(), graph.vertex_count(), graph.arc_count());
    console.say(format_args!("saved {path}: {vertices} vertices, {arcs} arcs"));
    Ok(())
}
