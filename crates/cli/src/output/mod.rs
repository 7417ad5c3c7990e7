//! The forms of the results. Each streams, in memory that does not grow with the rows.

mod csv;
mod json;
mod table;

use std::io::{self, BufWriter, Write};

use roadknn::{Coordinate, Cost, NamedPlace};

use crate::args::Format;
use crate::sources::{Objects, Source};
use crate::wording::Units;

const BUFFER: usize = 1 << 16;

pub(crate) struct Row<'a> {
    pub(crate) query: &'a Source,
    pub(crate) rank: u64,
    /// Its position in the objects.
    pub(crate) object: usize,
    pub(crate) cost: Cost,
    /// Vertex ids; empty unless paths are asked for.
    pub(crate) path: &'a [String],
    /// Empty unless something draws it.
    pub(crate) route: &'a [Coordinate],
}

#[derive(Clone, Copy)]
pub(crate) struct Layout<'a> {
    pub(crate) objects: &'a Objects,
    pub(crate) units: Units,
    pub(crate) paths: bool,
    /// Whether the queries or the objects were snapped.
    pub(crate) snaps: bool,
}

/// What an object adds to each of its rows.
enum Cell<'a> {
    Number(String),
    Text(&'a str),
}

impl<'a> Layout<'a> {
    /// Every column. An object's own column that has the name of another gets `object_` in front.
    fn columns(self) -> Vec<String> {
        let axes = if self.units.lon_lat { ["lon", "lat"] } else { ["x", "y"] };
        let groups: [(bool, &[&str]); 4] = [
            (true, &["query", "rank", "object", "cost"]),
            (self.paths, &["path"]),
            (self.snaps, &["query_snap", "object_snap"]),
            (self.objects.snapped, &axes),
        ];
        let ours = groups.into_iter().filter(|group| group.0).flat_map(|group| group.1);
        let mut columns = Vec::from_iter(ours.map(|&name| name.to_owned()));
        for name in &self.objects.columns {
            let mut name = name.clone();
            while columns.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
                name.insert_str(0, "object_");
            }
            columns.push(name);
        }
        columns
    }

    /// The last columns, which depend on the object alone.
    fn cells(self, object: &'a NamedPlace) -> Vec<Cell<'a>> {
        let snap = self.snaps.then(|| {
            let mut text = Vec::new();
            self.push_snap(&mut text, object.snap_distance);
            String::from_utf8_lossy(&text).into_owned()
        });
        let position = object
            .coordinate
            .into_iter()
            .flat_map(Coordinate::pair)
            .map(|value| self.axis(value).to_string());
        let numbers = snap.into_iter().chain(position).map(Cell::Number);
        numbers.chain(object.fields.iter().map(|field| Cell::Text(field))).collect()
    }

    /// Degrees to about a centimetre.
    fn axis(self, value: f64) -> f64 {
        if self.units.lon_lat { (value * 1e7).round() / 1e7 } else { value }
    }

    fn push_cost(self, out: &mut Vec<u8>, cost: Cost) {
        push_fixed(out, cost, self.units.cost.decimals());
    }

    fn push_snap(self, out: &mut Vec<u8>, distance: f64) {
        let decimals = if self.units.lon_lat { 2 } else { 6 };
        push_fixed(out, (distance * f64::from(10u32.pow(decimals))).round() as u64, decimals);
    }
}

/// Formatting through `fmt` would take longer than the search.
#[inline]
fn push_fixed(out: &mut Vec<u8>, value: u64, decimals: u32) {
    let mut digits = itoa::Buffer::new();
    let (digits, decimals) = (digits.format(value).as_bytes(), decimals as usize);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if decimals > 0 {
        out.push(b'.');
        out.extend(std::iter::repeat_n(b'0', decimals - fraction.len()));
        out.extend_from_slice(fraction);
    }
}

pub(crate) trait RowWriter {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) fn writer<'a>(
    format: Format,
    layout: Layout<'a>,
    out: &'a mut dyn Write,
) -> Box<dyn RowWriter + 'a> {
    match format {
        Format::Table => Box::new(table::Table::new(BufWriter::with_capacity(BUFFER, out), layout)),
        Format::Csv => Box::new(csv::Csv::new(out, layout)),
        Format::Json | Format::Geojson => {
            Box::new(json::Json::new(out, layout, format == Format::Geojson))
        }
    }
}

/// Writes the buffer out once it is full.
#[inline]
fn spill(buffer: &mut Vec<u8>, out: &mut dyn Write, at_least: usize) -> io::Result<()> {
    if buffer.len() >= at_least {
        out.write_all(buffer)?;
        buffer.clear();
    }
    Ok(())
}
