//! A batch of rows, made ready for one format by whichever thread has them.

use std::ops::Range;

use roadknn::{Error, ErrorKind, Result};

use crate::formats::{Csv, Json, Syntax, push_value, readable};
use crate::shape::{Bounds, Geometry};
use crate::{ColumnKind, Format, Schema, Shape, Value};

/// Room for the usual answer to one query.
const FIRST_BYTES: usize = 2048;

/// Consecutive rows of a table, from [`Schema::rows`], for
/// [`TableWriter::write`](crate::TableWriter::write).
#[derive(Debug)]
pub struct Rows {
    pub(crate) schema: Schema,
    pub(crate) format: Format,
    /// In CSV and JSON, what stands before a cell of each column, once a row has been pushed.
    prefixes: Vec<Vec<u8>>,
    /// In CSV and JSON the text of the rows, and else what the `cells` point to.
    pub(crate) bytes: Vec<u8>,
    /// Row by row, each with its geometry last.
    cells: Vec<Stored>,
    pub(crate) bounds: Bounds,
}

#[derive(Debug)]
enum Stored {
    Missing,
    Integer(i64),
    Number(f64),
    Text(Range<usize>),
    Wkb(Range<usize>),
}

/// A cell of a format that has types.
#[derive(Clone, Copy)]
#[cfg_attr(not(all(feature = "geopackage", feature = "parquet")), allow(dead_code))]
pub(crate) enum Cell<'a> {
    Missing,
    Integer(i64),
    Number(f64),
    Text(&'a str),
    Wkb(&'a [u8]),
}

impl Rows {
    pub(crate) fn new(schema: &Schema, format: Format) -> Self {
        let mut schema = schema.clone();
        schema.geometry = schema.geometry.filter(|_| format != Format::Table);
        let bounds = Bounds::default();
        Self {
            schema,
            format,
            prefixes: Vec::new(),
            bytes: Vec::with_capacity(FIRST_BYTES),
            cells: Vec::new(),
            bounds,
        }
    }

    /// Adds a row. Fails unless each column has a value of its kind, and the shape is of the
    /// table's. A table with no geometry ignores the shape.
    pub fn push(&mut self, values: &[Value<'_>], shape: Shape<'_>) -> Result<()> {
        let Schema { columns, geometry: kind, units, .. } = &self.schema;
        let geometry = kind.and_then(|_| Geometry::of(shape, *units));
        if values.len() != columns.len()
            || !columns.iter().zip(values).all(|(column, &value)| column.1.takes(value))
            || geometry.as_ref().is_some_and(|geometry| Some(geometry.kind()) != *kind)
        {
            let cause = format!("the row {values:?} does not fit the table {:?}", self.schema.name);
            return Err(Error::new(ErrorKind::Mismatch, cause));
        }
        if self.prefixes.is_empty() {
            let prefix = if self.format == Format::Csv { Csv::prefix } else { Json::prefix };
            let names = self.schema.names();
            self.prefixes.extend(names.iter().enumerate().map(|(at, name)| prefix(at, name)));
        }
        match self.format {
            Format::Csv => self.push_text::<Csv>(values, geometry),
            Format::Json => self.push_text::<Json>(values, geometry),
            Format::GeoJson => self.push_feature(values, geometry),
            _ => self.store(values, geometry),
        }
        Ok(())
    }

    #[inline]
    fn push_values<S: Syntax>(&mut self, values: &[Value<'_>]) {
        for ((prefix, column), &value) in self.prefixes.iter().zip(&self.schema.columns).zip(values)
        {
            match prefix[..] {
                [] => {}
                [only] => self.bytes.push(only),
                _ => self.bytes.extend_from_slice(prefix),
            }
            push_value::<S>(&mut self.bytes, column.1, value, self.schema.units);
        }
    }

    fn push_text<S: Syntax>(&mut self, values: &[Value<'_>], geometry: Option<Geometry>) {
        self.bytes.extend_from_slice(S::ROW_START);
        self.push_values::<S>(values);
        if let Some(prefix) = self.prefixes.get(values.len()) {
            self.bytes.extend_from_slice(prefix);
            match geometry {
                Some(geometry) => S::push_text(&mut self.bytes, &geometry.wkt()),
                None => self.bytes.extend_from_slice(S::MISSING),
            }
        }
        self.bytes.push(S::ROW_END);
    }

    fn push_feature(&mut self, values: &[Value<'_>], geometry: Option<Geometry>) {
        self.bytes.extend(Json::ROW_START);
        self.bytes.extend(br#""type": "Feature", "properties": {"#);
        self.push_values::<Json>(values);
        self.bytes.extend(br#"}, "geometry": "#);
        match geometry {
            Some(geometry) => geometry.push_geojson(&mut self.bytes),
            None => self.bytes.extend(Json::MISSING),
        }
        self.bytes.push(Json::ROW_END);
    }

    fn store(&mut self, values: &[Value<'_>], geometry: Option<Geometry>) {
        for (at, &value) in values.iter().enumerate() {
            let stored = self.stored(self.schema.columns[at].1, value);
            self.cells.push(stored);
        }
        if self.schema.geometry.is_none() {
            return;
        }
        let stored = match geometry {
            None => Stored::Missing,
            Some(geometry) if self.format == Format::Xlsx => self.stored_text(&geometry.wkt()),
            Some(geometry) => {
                let start = self.bytes.len();
                geometry.push_wkb(&mut self.bytes);
                self.bounds = self.bounds.with(geometry.bounds());
                Stored::Wkb(start..self.bytes.len())
            }
        };
        self.cells.push(stored);
    }

    fn stored(&mut self, kind: ColumnKind, value: Value<'_>) -> Stored {
        let units = self.schema.units;
        match value {
            Value::Missing => Stored::Missing,
            Value::Number(number) if !number.is_finite() => Stored::Missing,
            _ if self.format == Format::Table => self.stored_text(&readable(kind, value, units)),
            Value::Text(text) => self.stored_text(text),
            Value::Ids(ids) => self.stored_text(&ids.join(" ")),
            Value::Integer(integer) => Stored::Integer(integer),
            Value::Number(number) => Stored::Number(kind.round(number, units)),
            Value::Cost(cost) => Stored::Number(units.cost.to_f64(cost)),
        }
    }

    fn stored_text(&mut self, text: &str) -> Stored {
        self.bytes.extend_from_slice(text.as_bytes());
        Stored::Text(self.bytes.len() - text.len()..self.bytes.len())
    }

    /// The cells of each row, in a format that is not CSV or JSON.
    pub(crate) fn cells(&self) -> impl Iterator<Item = impl Iterator<Item = Cell<'_>>> {
        self.cells.chunks(self.prefixes.len().max(1)).map(|row| {
            row.iter().map(|stored| match stored {
                Stored::Missing => Cell::Missing,
                Stored::Integer(integer) => Cell::Integer(*integer),
                Stored::Number(number) => Cell::Number(*number),
                Stored::Text(range) => {
                    Cell::Text(str::from_utf8(&self.bytes[range.clone()]).expect("it was text"))
                }
                Stored::Wkb(range) => Cell::Wkb(&self.bytes[range.clone()]),
            })
        })
    }

    /// About the memory that the rows take.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.cells[..])
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.cells.clear();
        self.bounds = Bounds::default();
    }
}
