//! Reading, moving and removing objects.

use std::time::SystemTime;

use roadknn::{Coordinate, Crs, Edit, EditCounts, LiveObject, LiveSet, Location};
use serde_json::{Map, Value, json};

use super::body::{self, Item};
use super::roads::meets;
use crate::call::{Call, no_set};
use crate::params::start;
use crate::reply::{self, Outcome, Refusal};
use crate::writer::Round;

const MOST_LISTED: usize = 10_000;

fn no_object(id: &str) -> Refusal {
    Refusal::missing(format!("the set has no object {:?}", start(id)))
}

/// As a client would put it, with the time that it has left to live.
fn describe(object: &LiveObject) -> Value {
    let mut all = json!({ "id": object.id() });
    if let Location::Vertex(id) = object.location() {
        all["vertex"] = json!(id);
    }
    if let Some(position) = object.location().position() {
        let axes = if let Coordinate::LonLat(..) = position { ["lon", "lat"] } else { ["x", "y"] };
        for (axis, value) in axes.into_iter().zip(position.pair()) {
            all[axis] = json!(value);
        }
    }
    if let Some(heading) = object.heading() {
        all["heading"] = json!(heading);
    }
    let fields = object.fields().iter().map(|(name, value)| (name.clone(), json!(value)));
    all["fields"] = Map::from_iter(fields).into();
    if let Some(expiry) = object.expiry() {
        let left = expiry.duration_since(SystemTime::now()).unwrap_or_default();
        all["ttl"] = json!(left.as_millis().max(1) as f64 / 1e3);
    }
    all
}

fn counts(EditCounts { added, moved, removed, .. }: EditCounts) -> Value {
    json!({ "added": added, "moved": moved, "removed": removed })
}

/// Removals alone make no set, since its name may be mistyped.
fn apply(round: &mut Round<'_>, name: &str, edits: Vec<Edit>) -> Outcome<Value> {
    if let Some(Edit::Remove(_)) = edits.last() {
        round.sets.len_of(name).ok_or_else(|| no_set(name))?;
    }
    let done = round.sets.edit(name, edits).map_err(|error| {
        let is_of_set = error.setting() == Some("max_snap");
        let mut refusal = Refusal::from(error);
        refusal.cause += if is_of_set { ", which is given when the set is made" } else { "" };
        refusal
    });
    Ok(counts(done?))
}

pub(super) async fn get(call: Call) -> Outcome {
    call.params.finish()?;
    let (set, id) = (call.set()?, &call.path[1]);
    Ok(reply::json(&describe(set.get(id).ok_or_else(|| no_object(id))?)))
}

pub(super) async fn list(mut call: Call) -> Outcome {
    let bounds = call.params.bounding_box()?;
    let offset = call.params.count("offset", [0, u32::MAX as usize])?.unwrap_or(0);
    let limit = call.params.count("limit", [1, MOST_LISTED])?.unwrap_or(MOST_LISTED);
    call.params.finish()?;
    let set = call.set()?;
    call.app.lanes.long.run(move |_| Ok(reply::json(&listing(&set, bounds, offset, limit)))).await
}

/// Where it was reported to be, or where its vertex is.
fn position(set: &LiveSet, object: &LiveObject) -> Option<Coordinate> {
    let Location::Vertex(id) = object.location() else { return object.location().position() };
    Some(set.network().graph().geometry()?.coordinate(set.network().vertex(id).ok()?))
}

fn listing(set: &LiveSet, bounds: Option<[f64; 4]>, offset: usize, limit: usize) -> Value {
    let is_inside = |object: &&LiveObject| {
        bounds.is_none_or(|bounds| {
            position(set, object).is_some_and(|at| meets(&[at.pair()], bounds))
        })
    };
    let all = Vec::from_iter(set.objects().filter(is_inside));
    let objects = all.iter().skip(offset).take(limit).map(|object| {
        let mut described = describe(object);
        if let (Location::Vertex(_), Some(at)) = (object.location(), position(set, object)) {
            described["position"] = json!(at.pair());
        }
        described
    });
    let mut listing = json!({ "total": all.len() });
    listing["objects"] = objects.collect();
    listing
}

pub(super) async fn put(call: Call) -> Outcome {
    call.params.finish()?;
    let name = call.set_name()?;
    let edit = Edit::Put(
        Item::read(&call.body, call.app.source_crs.as_ref())?.into_object(Some(&call.path[1]))?,
    );
    let done = call.app.writer.write(move |round| apply(round, &name, vec![edit]));
    Ok(reply::json(&done.await?))
}

pub(super) async fn delete(call: Call) -> Outcome {
    call.params.finish()?;
    let (name, id) = (call.set_name()?, call.path[1].clone());
    let done = call.app.writer.write(move |round| {
        round.sets.len_of(&name).ok_or_else(|| no_set(&name))?;
        let done = round.sets.edit(&name, [Edit::Remove(id.clone())])?;
        if done.removed == 0 { Err(no_object(&id)) } else { Ok(counts(done)) }
    });
    Ok(reply::json(&done.await?))
}

pub(super) async fn edit(call: Call) -> Outcome {
    call.params.finish()?;
    let name = call.set_name()?;
    let Call { app, body, share, .. } = call;
    let crs = app.source_crs.clone();
    let edits = match share {
        Some(_) => app.lanes.writes.run(move |_| read_edits(&body, crs.as_ref())).await?,
        None => read_edits(&body, crs.as_ref())?,
    };
    let done = app.writer.write(move |round| {
        let _share = share;
        apply(round, &name, edits)
    });
    Ok(reply::json(&done.await?))
}

/// The removals come first.
fn read_edits(bytes: &[u8], source_crs: Option<&Crs>) -> Outcome<Vec<Edit>> {
    let mut members = body::members(bytes, "objects")?;
    let mut edits =
        body::take_list(&mut members, "remove", |id| Ok(Edit::Remove(body::read_id(id)?)))?;
    let put = |item: &[u8]| Ok(Edit::Put(Item::read(item, source_crs)?.into_object(None)?));
    edits.extend(body::take_list(&mut members, "objects", put)?);
    match members.keys().next() {
        Some(other) => Err(Refusal::bad(format!(
            "a batch has \"objects\" and \"remove\", and no {:?}",
            start(other)
        ))),
        None => Ok(edits),
    }
}
