//! Objects and queries in JSON.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use roadknn::{Coordinate, Crs, LiveObject, Location};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::call::check_name;
use crate::params::{Params, start};
use crate::reply::{Outcome, Refusal};

/// Of one object or query in JSON, and so of an object's fields.
const LARGEST_ITEM: usize = 16 << 10;
const MOST_ITEMS: usize = 100_000;
/// A hundred years.
const LONGEST_TTL: f64 = 3.2e9;
/// From here on, a float may have lost digits.
const LARGEST_FLOAT: f64 = 1e15;

/// An object or a query.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object such as {\"lon\": 10.0, \"lat\": 54.0}")]
pub(super) struct Item {
    id: Option<Value>,
    lon: Option<f64>,
    lat: Option<f64>,
    x: Option<f64>,
    y: Option<f64>,
    vertex: Option<Value>,
    pub(super) heading: Option<f64>,
    fields: Option<Map<String, Value>>,
    ttl: Option<f64>,
}

/// The members of a JSON object, unread.
pub(super) type Members<'a> = BTreeMap<String, &'a RawValue>;

fn parse<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Outcome<T> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    serde_json::from_slice(bytes).map_err(|error| Refusal::bad(error).at("bad JSON"))
}

/// A body that is an array stands for the member `main`.
pub(super) fn members<'a>(body: &'a [u8], main: &str) -> Outcome<Members<'a>> {
    let whole: &RawValue = parse(body)?;
    match whole.get().starts_with('[') {
        true => Ok([(main.into(), whole)].into()),
        false => parse(whole.get().as_bytes()),
    }
}

/// Takes a member that is an array, and reads each of its items. A missing one has none.
pub(super) fn take_list<T>(
    members: &mut Members<'_>,
    name: &str,
    read: impl Fn(&[u8]) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    let Some(list) = members.remove(name) else { return Ok(Vec::new()) };
    let items: Vec<&RawValue> = parse(list.get().as_bytes()).map_err(|error| error.at(name))?;
    if items.len() > MOST_ITEMS {
        return Err(Refusal::too_large(format!("{name} is over the limit of {MOST_ITEMS} items")));
    }
    let read = |(at, item): (usize, &RawValue)| {
        read(item.get().as_bytes()).map_err(|error| error.at(format_args!("{name}[{at}]")))
    };
    items.into_iter().enumerate().map(read).collect()
}

/// Adds the members as parameters. One that is an array is a parameter that is repeated.
pub(super) fn add_params(members: Members<'_>, params: &mut Params) -> Outcome<()> {
    for (name, value) in members {
        let values = match small_value(value.get().as_bytes())? {
            Value::Array(values) => values,
            Value::Null => continue,
            value => vec![value],
        };
        for value in values {
            params.push(&name, cell(value).map_err(|error| error.at(start(&name)))?)?;
        }
    }
    Ok(())
}

fn check_size(bytes: &[u8]) -> Outcome<&[u8]> {
    if bytes.len() > LARGEST_ITEM {
        return Err(Refusal::too_large(format!("it is over the limit of {LARGEST_ITEM} bytes")));
    }
    Ok(bytes)
}

fn small_value(bytes: &[u8]) -> Outcome<Value> {
    parse(check_size(bytes)?)
}

pub(super) fn read_id(bytes: &[u8]) -> Outcome<String> {
    name(&small_value(bytes)?, "an id")
}

fn name(value: &Value, what: &str) -> Outcome<String> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if !number.is_f64() => number.to_string(),
        _ => return Err(Refusal::bad(format!("{what} must be text or a whole number"))),
    };
    check_name(&text, what).map(|()| text)
}

fn cell(value: Value) -> Outcome<String> {
    match value {
        Value::String(text) => Ok(text),
        Value::Null => Ok(String::new()),
        Value::Array(_) | Value::Object(_) => {
            Err(Refusal::bad("it must be text, a number, true, false or null"))
        }
        _ if value.is_f64() && value.as_f64().is_some_and(|it| it.abs() >= LARGEST_FLOAT) => {
            Err(Refusal::bad("so long a number would lose digits; send it as text"))
        }
        _ => Ok(value.to_string()),
    }
}

pub(super) fn time_to_live(seconds: f64) -> Outcome<Duration> {
    if !(0.001..=LONGEST_TTL).contains(&seconds) {
        return Err(Refusal::bad(format!("ttl must be from 0.001 to {LONGEST_TTL} seconds")));
    }
    Ok(Duration::from_secs_f64(seconds))
}

impl Item {
    pub(super) fn read(bytes: &[u8], source_crs: Option<&Crs>) -> Outcome<Self> {
        parse::<Self>(check_size(bytes)?)?.transformed(source_crs)
    }

    pub(super) fn read_query(bytes: &[u8], source_crs: Option<&Crs>) -> Outcome<Self> {
        let query = Self::read(bytes, source_crs)?;
        if query.fields.is_some() || query.ttl.is_some() {
            return Err(Refusal::bad("a query has no fields and no ttl"));
        }
        query.id().map(|_| query)
    }

    pub(super) fn of_params(params: &mut Params, source_crs: Option<&Crs>) -> Outcome<Self> {
        let query = Self {
            id: params.text("id")?.map(Value::String),
            lon: params.number("lon")?,
            lat: params.number("lat")?,
            x: params.number("x")?,
            y: params.number("y")?,
            vertex: params.text("vertex")?.map(Value::String),
            heading: params.number("heading")?,
            ..Self::default()
        };
        query.transformed(source_crs)
    }

    /// Takes `x` and `y` to be in the system of the network's source, if it has one.
    fn transformed(mut self, source_crs: Option<&Crs>) -> Outcome<Self> {
        if let (Some(crs), Location::At(Coordinate::Planar(x, y))) = (source_crs, self.location()?)
        {
            let outside = || Refusal::bad(format!("{x}, {y} is outside {}", crs.name()));
            let [lon, lat] = crs.to_wgs84([x, y]).ok_or_else(outside)?;
            (self.lon, self.lat, self.x, self.y) = (Some(lon), Some(lat), None, None);
        }
        Ok(self)
    }

    pub(super) fn id(&self) -> Outcome<Option<String>> {
        self.id.as_ref().map(|id| name(id, "an id")).transpose()
    }

    pub(super) fn location(&self) -> Outcome<Location> {
        match (self.lon, self.lat, self.x, self.y, &self.vertex) {
            (Some(lon), Some(lat), None, None, None) => Ok(Coordinate::LonLat(lon, lat).into()),
            (None, None, Some(x), Some(y), None) => Ok(Coordinate::Planar(x, y).into()),
            (None, None, None, None, Some(id)) => Ok(Location::Vertex(name(id, "a vertex")?)),
            _ => Err(Refusal::bad("give lon and lat, or x and y, or vertex")),
        }
    }

    /// `in_path` is the id that the URL gives, if it names one object.
    pub(super) fn into_object(self, in_path: Option<&str>) -> Outcome<LiveObject> {
        let in_body = self.id()?;
        let id = in_path.or(in_body.as_deref()).ok_or_else(|| Refusal::bad("it has no id"))?;
        check_name(id, "an id")?;
        if in_body.as_deref().is_some_and(|other| other != id) {
            return Err(Refusal::bad("the id in the body differs from that in the path"));
        }
        let expiry = self.ttl.map(time_to_live).transpose()?.map(|ttl| SystemTime::now() + ttl);
        let object = LiveObject::new(id, self.location()?);
        let object = object.with_heading(self.heading).with_expiry(expiry);
        let Some(fields) = self.fields else { return Ok(object) };
        let field = |(name, value): (String, Value)| {
            check_name(&name, "the name of a field")?;
            let cell = cell(value).map_err(|error| error.at(format_args!("the field {name:?}")))?;
            Ok((name, cell))
        };
        Ok(object.with_fields(fields.into_iter().map(field).collect::<Outcome<Vec<_>>>()?))
    }
}
