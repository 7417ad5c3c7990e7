//! Decodes one leaf into a cell for each row. A leaf inside lists gives JSON arrays.

use std::ops::Range;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use roadknn_graph_core::Result;

use super::leaves::Leaf;
use super::{damaged, values};
use crate::limits::{LARGEST_FEATURE, check_expansion, too_large};
use crate::table::Value;
use crate::table::cells::Cells;

pub(super) struct Cursor {
    reader: ColumnReader,
    /// The next row of the group.
    position: usize,
}

/// The rows to read, and what to read them with.
struct Request<'a> {
    leaf: &'a Leaf,
    skip: usize,
    rows: usize,
    file_size: u64,
}

impl Cursor {
    pub(super) fn new(reader: ColumnReader) -> Self {
        Self { reader, position: 0 }
    }

    /// The rows come after all that were read before.
    pub(super) fn read(
        &mut self,
        leaf: &Leaf,
        rows: Range<usize>,
        file_size: u64,
    ) -> Result<Cells> {
        let request =
            Request { leaf, skip: rows.start - self.position, rows: rows.len(), file_size };
        self.position = rows.end;
        let column = &*leaf.descriptor;
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                request.read(reader, |&it| Value::of_bool(it))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                request.read(reader, |&it| values::of_integer(it.into(), column))
            }
            ColumnReader::Int64ColumnReader(reader) => match leaf.ticks_per_second {
                Some(ticks) => request.read(reader, |&it| Value::Real(it as f64 / ticks)),
                None => request.read(reader, |&it| values::of_integer(it, column)),
            },
            ColumnReader::Int96ColumnReader(reader) => {
                request.read(reader, |it| values::timestamp(it.to_millis(), 1000, false))
            }
            // By its shortest digits, so that 0.1 stays 0.1.
            ColumnReader::FloatColumnReader(reader) => {
                request.read(reader, |it| it.to_string().parse().map_or(Value::Empty, Value::Real))
            }
            ColumnReader::DoubleColumnReader(reader) => request.read(reader, |&it| Value::Real(it)),
            ColumnReader::ByteArrayColumnReader(reader) => {
                request.read(reader, |it| values::of_bytes(it.data(), column))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                request.read(reader, |it| values::of_bytes(it.data(), column))
            }
        }
    }
}

impl Request<'_> {
    fn read<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        convert: impl Fn(&T::T) -> Value<'_>,
    ) -> Result<Cells> {
        let (mut definitions, mut repetitions, mut stored) = Default::default();
        let skipped = reader.skip_records(self.skip).map_err(damaged)?;
        let read = reader.read_records(
            self.rows,
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut stored,
        );
        let (rows, _, levels) = read.map_err(damaged)?;
        if (skipped, rows) != (self.skip, self.rows) {
            return Err(damaged("a column has fewer rows than its group"));
        }
        let mut values = stored.iter().map(convert);
        self.assemble(levels, &definitions, &repetitions, &mut values)
    }

    /// Levels that are always 0 are not stored.
    fn assemble<'a>(
        &self,
        levels: usize,
        definitions: &[i16],
        repetitions: &[i16],
        values: &mut dyn Iterator<Item = Value<'a>>,
    ) -> Result<Cells> {
        let defined = self.leaf.descriptor.max_def_level();
        let is_decimal = values::is_decimal(&self.leaf.descriptor);
        let mut cells = Cells::default();
        let mut arrays =
            Arrays { lists: &self.leaf.lists, is_decimal, json: String::new(), open: 0 };
        for at in 0..levels {
            let definition = definitions.get(at).copied().unwrap_or(defined);
            let value = if definition == defined { values.next() } else { Some(Value::Empty) };
            let value = value.ok_or_else(|| damaged("a column lacks values"))?;
            let size = cells.size();
            match value {
                _ if !self.leaf.lists.is_empty() => {
                    arrays.add(repetitions.get(at).copied().unwrap_or(0), definition, value);
                    if repetitions.get(at + 1).is_none_or(|&next| next == 0) {
                        cells.push(arrays.finish());
                    }
                }
                Value::Text(digits) if is_decimal => cells.push(Value::Digits(&digits)),
                value => cells.push(value),
            }
            if (cells.size() - size).max(arrays.json.len() as u64) > LARGEST_FEATURE {
                return Err(too_large("a cell", LARGEST_FEATURE));
            }
            // One entry of a dictionary can fill any number of cells.
            check_expansion(self.file_size, cells.size())?;
        }
        Ok(cells)
    }
}

/// The values of one row as JSON, with an array for each list and `null` for what is missing.
struct Arrays<'a> {
    lists: &'a [i16],
    is_decimal: bool,
    json: String,
    open: usize,
}

impl Arrays<'_> {
    fn close_to(&mut self, depth: usize) {
        while self.open > depth {
            self.json.push(']');
            self.open -= 1;
        }
    }

    fn add(&mut self, repetition: i16, definition: i16, value: Value<'_>) {
        self.close_to(repetition as usize);
        if self.open > 0 {
            self.json.push(',');
        }
        while self.lists.get(self.open).is_some_and(|&level| definition >= level) {
            self.json.push('[');
            self.open += 1;
        }
        let is_number = self.is_decimal || value.number().is_some_and(f64::is_finite);
        match (self.lists.get(self.open), value) {
            (Some(level), _) if definition == level - 1 => self.json.push_str("[]"),
            (Some(_), _) | (None, Value::Empty) => self.json.push_str("null"),
            (None, value) if is_number => self.json.push_str(&value.into_text()),
            (None, value) => self.json += &serde_json::Value::from(value.into_text()).to_string(),
        }
    }

    fn finish(&mut self) -> Value<'static> {
        self.close_to(0);
        let json = std::mem::take(&mut self.json);
        if json == "null" { Value::Empty } else { Value::Text(json.into()) }
    }
}
