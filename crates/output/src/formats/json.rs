//! A JSON array of rows, or GeoJSON with each row as the properties of a feature.
//!
//! Names and fields are strings, since many readers round long numbers.

use super::text::{Frame, Syntax};

pub(super) fn frame(is_geojson: bool) -> Frame {
    let (opening, closing) = match is_geojson {
        true => (r#"{"type": "FeatureCollection", "features": ["#, "\n]}\n"),
        false => ("[", "\n]\n"),
    };
    Frame { buffer: opening.into(), separator: ",".len(), closing: closing.as_bytes() }
}

pub(crate) struct Json;

impl Syntax for Json {
    const MISSING: &'static [u8] = b"null";
    const ROW_START: &'static [u8] = b",\n  {";
    const ROW_END: u8 = b'}';

    fn prefix(position: usize, name: &str) -> Vec<u8> {
        let mut prefix = Vec::with_capacity(name.len() + r#", "": "#.len() + Self::ROW_START.len());
        prefix.extend(if position == 0 { "" } else { ", " }.bytes());
        Self::push_text(&mut prefix, name);
        prefix.extend(b": ");
        prefix
    }

    fn push_text(out: &mut Vec<u8>, text: &str) {
        serde_json::to_writer(out, text).expect("a vector takes any string");
    }

    fn push_ids(out: &mut Vec<u8>, ids: &[String]) {
        serde_json::to_writer(out, ids).expect("a vector takes any strings");
    }
}
