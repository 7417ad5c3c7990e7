//! `roadknn info`.

use std::io::{self, Write};

use roadknn::{Method, Metric, Profile};
use serde_json::{Map, Value, json};

use crate::args::{InfoArgs, InfoFormat};
use crate::console::{Console, size};
use crate::failure::Outcome;
use crate::input::Places;

pub(crate) fn run(args: &InfoArgs, console: &Console) -> Outcome {
    let network = args.input.open(Places::Only(&[]), false, console)?;
    network.verify()?;
    console.clear();
    let graph = network.graph();
    let coordinates =
        graph.geometry().map(|plane| if plane.is_lon_lat() { "lon/lat" } else { "planar" });
    let mut facts = json!({
        "format_version": network.format_version(),
        "profile": network.map().profile().map(Profile::name),
        "metric": network.map().metric().map(Metric::name),
        "vertices": graph.vertex_count(),
        "arcs": graph.arc_count(),
        "symmetric": graph.is_symmetric(),
        "components": graph.component_count(),
        "largest_component": graph.component_range(0).len(),
        "coordinates": coordinates,
        "cost_decimals": graph.unit().decimals(),
        "graph_bytes": graph.memory_usage(),
    });
    // (method, state, bytes of its index)
    let mut methods = Vec::new();
    for &method in Method::all() {
        methods.push(match (method.takes(graph), network.is_ready(method)) {
            (false, _) => (method, "unsupported", None),
            (true, false) => (method, "not built", None),
            (true, true) => (method, "ready", Some(network.prepare(method)?)),
        });
    }

    let mut out = io::stdout().lock();
    if let InfoFormat::Json = args.format {
        let entry = |(method, state, bytes): (Method, _, _)| {
            (method.to_string(), json!({ "state": state, "index_bytes": bytes }))
        };
        facts["methods"] = Map::from_iter(methods.into_iter().map(entry)).into();
        return Ok(writeln!(out, "{facts:#}")?);
    }
    for (key, value) in facts.as_object().into_iter().flatten() {
        let value = match value {
            Value::Null => "none".into(),
            Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
            Value::String(text) => text.clone(),
            number => number.to_string(),
        };
        writeln!(out, "{:<19}{value}", key.replace('_', " "))?;
    }
    writeln!(out, "methods")?;
    for (method, state, bytes) in methods {
        let index = bytes.filter(|&bytes| bytes > 0).map(|bytes| format!(", {}", size(bytes)));
        writeln!(out, "  {method:<17}{state}{}", index.unwrap_or_default())?;
    }
    Ok(())
}
