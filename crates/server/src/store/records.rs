//! Objects and the options of sets as the store has them: in JSON.
//!
//! Numbers are text, since serde_json does not read every float back to the last bit.

use std::time::{Duration, UNIX_EPOCH};

use roadknn::{Coordinate, DecimalMark, LiveObject, Location, SetOptions};
use serde::{Deserialize, Serialize};

use super::Fault;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct ObjectRecord {
    /// The position, and then those of any gates, each as `lon,lat` or `x y`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    at: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vertex: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fields: Vec<(String, String)>,
    /// Whether that of the fields is a comma, and whether it is certain.
    #[serde(skip_serializing_if = "Option::is_none")]
    decimal_mark: Option<(bool, bool)>,
    /// Milliseconds since 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    expires: Option<u64>,
}

#[derive(Deserialize, Serialize)]
struct OptionsRecord {
    snap: String,
    max_snap: Option<String>,
    off_road_speed: Option<String>,
    /// Milliseconds.
    ttl: Option<u64>,
    tag: Option<String>,
    columns: Vec<String>,
}

fn of_position(position: &Coordinate) -> String {
    let [x, y] = position.pair();
    if let Coordinate::LonLat(..) = position { format!("{x},{y}") } else { format!("{x} {y}") }
}

fn read_position(text: &str) -> Result<Coordinate, Fault> {
    let (x, y) = text.split_once([',', ' ']).ok_or("a stored position is damaged")?;
    let coordinate = if text.contains(',') { Coordinate::LonLat } else { Coordinate::Planar };
    Ok(coordinate(x.parse()?, y.parse()?))
}

fn of_number(number: Option<f64>) -> Option<String> {
    number.map(|number| number.to_string())
}

fn read_number(text: Option<String>) -> Result<Option<f64>, Fault> {
    Ok(text.map(|text| text.parse()).transpose()?)
}

pub(super) fn of_object(object: &LiveObject) -> String {
    let age = object.expiry().map(|time| time.duration_since(UNIX_EPOCH).unwrap_or_default());
    let mark = Some(object.decimal_mark()).filter(|mark| *mark != DecimalMark::default());
    let mut record = ObjectRecord {
        at: Vec::from_iter(object.location().position().as_ref().map(of_position)),
        vertex: None,
        heading: of_number(object.heading()),
        fields: object.fields().into(),
        decimal_mark: mark.map(|mark| (mark.is_comma, mark.is_certain)),
        expires: age.map(|age| age.as_millis() as u64),
    };
    match object.location() {
        Location::Vertex(id) => record.vertex = Some(id.clone()),
        Location::Gates(_, gates) => record.at.extend(gates.iter().map(of_position)),
        _ => {}
    }
    serde_json::to_string(&record).expect("it is plain data")
}

pub(super) fn read_object(id: &str, text: &str) -> Result<LiveObject, Fault> {
    let record: ObjectRecord = serde_json::from_str(text)?;
    let positions = record.at.iter().map(|text| read_position(text));
    let location = match (record.vertex, &positions.collect::<Result<Vec<_>, _>>()?[..]) {
        (Some(id), _) => Location::Vertex(id),
        (None, &[position]) => Location::At(position),
        (None, [centre, gates @ ..]) => Location::Gates(*centre, gates.into()),
        (None, []) => return Err(format!("the stored object {id:?} has no position").into()),
    };
    let expiry = record.expires.and_then(|age| UNIX_EPOCH.checked_add(Duration::from_millis(age)));
    let object = LiveObject::new(id, location).with_heading(read_number(record.heading)?);
    let (is_comma, is_certain) = record.decimal_mark.unwrap_or_default();
    let object = object.with_decimal_mark(DecimalMark { is_comma, is_certain });
    Ok(object.with_fields(record.fields).with_expiry(expiry))
}

pub(super) fn of_options(options: &SetOptions) -> String {
    let record = OptionsRecord {
        snap: options.placing.snap.name().into(),
        max_snap: of_number(options.placing.max_snap),
        off_road_speed: of_number(options.placing.off_road_speed),
        ttl: options.ttl.map(|ttl| ttl.as_millis() as u64),
        tag: options.tag.clone(),
        columns: options.columns.clone(),
    };
    serde_json::to_string(&record).expect("it is plain data")
}

pub(super) fn read_options(text: &str) -> Result<SetOptions, Fault> {
    let record: OptionsRecord = serde_json::from_str(text)?;
    let mut options = SetOptions::default();
    options.placing.snap = record.snap.parse()?;
    options.placing.max_snap = read_number(record.max_snap)?;
    options.placing.off_road_speed = read_number(record.off_road_speed)?;
    options.ttl = record.ttl.map(Duration::from_millis);
    options.tag = record.tag;
    options.columns = record.columns;
    Ok(options)
}
