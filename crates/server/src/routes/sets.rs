//! Listing, making and dropping sets.

use std::io::Cursor;

use axum::body::Bytes;
use roadknn::{
    Areas, Condition, Fields, LiveObject, LiveSet, Network, PlaceOptions, PlaceTable, SetOptions,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::body::{self, time_to_live};
use crate::app::App;
use crate::call::{Call, check_name, no_set};
use crate::params::Params;
use crate::reply::{self, Outcome, Refusal, note};

/// Of a file that is compressed, and may unpack to 500 times its size.
const LARGEST_PACKED_FILE: usize = 2 << 20;
/// How gzip, bzip2, zip and Parquet files start.
const PACKED: [&[u8]; 4] = [b"\x1f\x8b", b"BZh", b"PK\x03\x04", b"PAR1"];
/// Rows times columns.
const MOST_CELLS: usize = 20_000_000;

/// A body that names a tag, as the parameter does.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TagBody {
    tag: String,
}

/// A set that is ready to be written.
struct NewSet {
    options: SetOptions,
    objects: Vec<LiveObject>,
    notes: Vec<String>,
}

fn describe(name: &str, set: &LiveSet) -> Value {
    let SetOptions { placing, ttl, tag, columns, .. } = set.options();
    json!({
        "name": name,
        "objects": set.len(),
        "fields": columns,
        "tag": tag,
        "ttl": ttl.map(|ttl| ttl.as_secs_f64()),
        "snap": placing.snap.name(),
        "max_snap": placing.max_snap,
        "off_road_speed": placing.off_road_speed,
    })
}

pub(super) async fn list(call: Call) -> Outcome {
    call.params.finish()?;
    let sets = Vec::from_iter(call.app.sets.all().iter().map(|(name, set)| describe(name, set)));
    Ok(reply::json(&json!({ "sets": sets })))
}

pub(super) async fn get(call: Call) -> Outcome {
    call.params.finish()?;
    Ok(reply::json(&describe(&call.path[0], &*call.set()?)))
}

pub(super) async fn delete(call: Call) -> Outcome {
    call.params.finish()?;
    let name = call.set_name()?;
    let done = call.app.writer.write(move |round| {
        let objects = round.sets.len_of(&name).ok_or_else(|| no_set(&name))?;
        round.sets.drop_set(&name);
        Ok(json!({ "name": name, "objects": objects }))
    });
    Ok(reply::json(&done.await?))
}

pub(super) async fn put(call: Call) -> Outcome {
    let name = call.set_name()?;
    let Call { app, params, body, share, .. } = call;
    let shared = app.clone();
    let new = app.lanes.writes.run(move |_| read_set(&shared, params, body)).await?;
    let done = app.writer.write(move |round| {
        let (NewSet { options, objects, mut notes }, _share) = (new, share);
        let left_out = round.sets.replace(&name, options, objects)?;
        notes.extend(left_out.iter().map(|error| format!("left out {error}")));
        Ok(json!({ "name": name, "objects": round.sets.len_of(&name), "notes": notes }))
    });
    Ok(reply::json(&done.await?))
}

fn read_set(app: &App, mut params: Params, mut body: Bytes) -> Outcome<NewSet> {
    let network = &app.original;
    if body.trim_ascii_start().starts_with(b"{")
        && let Ok(TagBody { tag }) = serde_json::from_slice(&body)
    {
        params.push("tag", tag)?;
        body.clear();
    }
    check_is_file(&body)?;
    let mut options = set_options(&mut params, network)?;
    let reading = place_options(&mut params, &options)?;
    params.finish()?;
    // Only these two readers, since any other would open a file that a client names.
    let reader = match (&options.tag, body.is_empty()) {
        (None, true) => return Ok(NewSet { options, objects: Vec::new(), notes: Vec::new() }),
        (Some(_), false) => return Err(Refusal::bad("give a tag or a file, and not both")),
        (Some(tag), true) => reading.tagged(tag, network.map())?,
        (None, false) => reading.read(Cursor::new(check_packing(body)?), "body", network.map())?,
    };
    let most = app.options.limits.objects.min(MOST_CELLS / reader.columns().len().max(1));
    let table = PlaceTable::read_at_most(reader, most + 1)?;
    if table.places.len() > most {
        return Err(Refusal::too_large(format!("there are more than the limit of {most} objects")));
    }
    table.places.iter().try_for_each(|place| check_name(&place.name, "an id"))?;
    let (objects, columns) = LiveObject::of_table(&table, network)?;
    options.columns = columns;
    Ok(NewSet { options, objects, notes: table.notices.iter().map(note).collect() })
}

/// Tells those who send a set's options or a batch where these go.
fn check_is_file(body: &[u8]) -> Outcome<()> {
    let is_of_file = |name: &String| ["type", "elements"].contains(&&**name);
    if body.trim_ascii_start().starts_with(b"{")
        && body::members(body, "").is_ok_and(|members| !members.keys().any(is_of_file))
    {
        return Err(Refusal::bad(
            "the body must be a file of places or {\"tag\": ...}; a set's options are parameters, \
             and a batch is a POST to /v1/sets/{set}/objects",
        ));
    }
    Ok(())
}

fn check_packing(body: Bytes) -> Outcome<Bytes> {
    if body.len() > LARGEST_PACKED_FILE && PACKED.iter().any(|start| body.starts_with(start)) {
        let cause =
            format!("a compressed file is limited to {LARGEST_PACKED_FILE} bytes; send CSV");
        return Err(Refusal::too_large(cause));
    }
    Ok(body)
}

fn set_options(params: &mut Params, network: &Network) -> Outcome<SetOptions> {
    let mut options = SetOptions::default();
    options.tag = params.text("tag")?;
    options.ttl = params.number("ttl")?.map(time_to_live).transpose()?;
    options.placing.max_snap = params.amount("max_snap")?;
    options.placing.off_road_speed = params.number("off_road_speed")?;
    if let Some(snap) = params.parsed("snap")? {
        network.map().check_snap_to(snap)?;
        options.placing.snap = snap;
    }
    network.map().check_snapping(&options.placing.snapping())?;
    Ok(options)
}

/// The command's flags for its objects.
fn place_options(params: &mut Params, set: &SetOptions) -> Outcome<PlaceOptions> {
    let mut options = PlaceOptions::new()
        .as_objects()
        .snapping(set.placing.snapping())
        .strict(params.flag("strict")?)
        .merge_ids(params.flag("merge_ids")?);
    options = params.all::<Condition>("where")?.into_iter().fold(options, PlaceOptions::condition);
    if let Some(distance) = set.placing.max_snap {
        options = options.max_snap(distance);
    }
    if let Some(areas) = params.parsed::<Areas>("areas")? {
        options = options.areas(areas);
    }
    if let Some(names) = params.text("object_fields")? {
        options = options.fields(if names.is_empty() { "*" } else { &names }.parse::<Fields>()?);
    }
    if let Some(system) = params.parsed("object_crs")? {
        options = options.crs(system);
    }
    if let Some(name) = params.text("object_layer")? {
        options = options.layer(name);
    }
    for pair in params.text("object_columns")?.iter().flat_map(|list| list.split(',')) {
        let pair =
            pair.split_once('=').map(|(role, name)| (role.trim().to_lowercase(), name.trim()));
        let (role, name) =
            pair.ok_or_else(|| Refusal::bad("object_columns must be ROLE=NAME,..."))?;
        if role == "heading" {
            return Err(Refusal::bad("a file cannot give headings; POST the objects as JSON"));
        }
        options = options.column(role, name);
    }
    params.text_options(options)
}
