//! Parquet and GeoParquet. Each leaf of the schema is a column, and is decoded only if it is read.

mod column;
mod durations;
mod footer;
mod geo;
mod leaves;
mod values;

use std::cell::{OnceCell, RefCell};
use std::fs::File;

use bytes::Bytes;
use column::Cursor;
use leaves::Leaf;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use roadknn_graph_core::{Error, Result};

use super::cells::Cells;
use super::{Layer, Opened, Records, Value};
use crate::geometry::Geometry;
use crate::guard::without_panic;
use crate::limits::check_expansion;
use crate::malformed;
use crate::source::Source;

const ROWS_PER_BATCH: usize = 1 << 12;

fn damaged(error: impl std::fmt::Display) -> Error {
    let cause = String::from_iter(error.to_string().chars().take(200));
    malformed(format!("the Parquet file cannot be read: {}", cause.escape_debug()))
}

/// The decoders of the `parquet` crate panic on some kinds of damage.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    without_panic(work).unwrap_or_else(|| Err(damaged("it is damaged")))
}

pub(super) fn open<'a>(source: &Source) -> Result<Opened<'a>> {
    footer::check_schema(source)?;
    let file = guarded(|| -> Result<Box<dyn FileReader>> {
        Ok(match source {
            Source::File(path) => {
                Box::new(SerializedFileReader::new(File::open(path)?).map_err(damaged)?)
            }
            Source::Held(bytes) => {
                let bytes = Bytes::from_owner(bytes.clone());
                Box::new(SerializedFileReader::new(bytes).map_err(damaged)?)
            }
        })
    })?;
    let size = source.size()?;
    let count = check_sizes(file.metadata(), size)?;
    let mut leaves = leaves::of(file.metadata().file_metadata())?;
    let geo = geo::find(file.metadata().file_metadata(), &leaves)?;
    if let Some(geo) = &geo {
        leaves[geo.leaf..].rotate_left(1);
    }
    let attributes = &leaves[..leaves.len() - usize::from(geo.is_some())];
    let names = attributes.iter().map(|leaf| leaf.name.clone()).collect();
    let columns =
        leaves.into_iter().map(|leaf| Column { leaf, cursor: None.into(), batch: OnceCell::new() });
    let rows = Rows {
        file,
        size,
        columns: columns.collect(),
        groups_begun: 0,
        group_rows: 0,
        batch: 0..0,
        next: 0,
        number: 0,
        failure: None.into(),
    };
    let layer = Layer { count: Some(count), ..Layer::new(rows, names, geo.is_some()) };
    Ok(Opened { crs: geo.and_then(|geo| geo.crs), ..layer.into() })
}

/// Refuses sizes that the file cannot back, and returns the number of rows.
fn check_sizes(metadata: &ParquetMetaData, size: u64) -> Result<u64> {
    let natural = |number: i64| u64::try_from(number).map_err(|_| damaged("a size is negative"));
    let mut rows = 0u64;
    for group in metadata.row_groups() {
        rows = rows.saturating_add(natural(group.num_rows())?);
        for chunk in group.columns() {
            let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
            if natural(start)? + natural(chunk.compressed_size())? > size {
                return Err(damaged("a column lies past its end"));
            }
            check_expansion(size, natural(chunk.uncompressed_size())?)?;
            check_expansion(size, natural(chunk.num_values())?.saturating_mul(8))?;
        }
    }
    // A run of equal values takes no room, however long it is.
    check_expansion(size, rows.saturating_mul(8))?;
    Ok(rows)
}

struct Column {
    leaf: Leaf,
    /// In the current row group.
    cursor: RefCell<Option<Cursor>>,
    batch: OnceCell<Cells>,
}

struct Rows {
    file: Box<dyn FileReader>,
    size: u64,
    /// A geometry is the last.
    columns: Vec<Column>,
    groups_begun: usize,
    group_rows: usize,
    /// The rows of the batch, and the one after the current, within their group.
    batch: std::ops::Range<usize>,
    next: usize,
    number: u64,
    /// A cell cannot fail, so this waits for the next move.
    failure: RefCell<Option<Error>>,
}

impl Rows {
    fn decode(&self, column: &Column) -> Result<Cells> {
        let mut cursor = column.cursor.borrow_mut();
        let cursor = match &mut *cursor {
            Some(cursor) => cursor,
            None => {
                let group = self.file.get_row_group(self.groups_begun - 1).map_err(damaged)?;
                let reader = group.get_column_reader(column.leaf.number).map_err(damaged)?;
                cursor.insert(Cursor::new(reader))
            }
        };
        cursor.read(&column.leaf, self.batch.clone(), self.size)
    }
}

impl Records for Rows {
    fn next_row(&mut self) -> Result<Option<u64>> {
        if let Some(error) = self.failure.get_mut().take() {
            return Err(error);
        }
        while self.next == self.group_rows {
            let Some(group) = self.file.metadata().row_groups().get(self.groups_begun) else {
                return Ok(None);
            };
            self.groups_begun += 1;
            self.group_rows = group.num_rows() as usize;
            self.batch = 0..0;
            self.next = 0;
            self.columns.iter_mut().for_each(|column| *column.cursor.get_mut() = None);
        }
        if self.next == self.batch.end {
            self.batch = self.next..self.group_rows.min(self.next + ROWS_PER_BATCH);
            self.columns.iter_mut().for_each(|column| column.batch = OnceCell::new());
        }
        self.next += 1;
        self.number += 1;
        Ok(Some(self.number))
    }

    fn value(&self, column: usize) -> Value<'_> {
        let Some(column) = self.columns.get(column).filter(|_| self.next > 0) else {
            return Value::Empty;
        };
        let cells = column.batch.get_or_init(|| {
            guarded(|| self.decode(column)).unwrap_or_else(|error| {
                self.failure.borrow_mut().get_or_insert(error);
                Cells::default()
            })
        });
        cells.get(self.next - 1 - self.batch.start)
    }

    fn geometry(&self, into: &mut Geometry) -> Result<()> {
        match self.value(self.columns.len() - 1) {
            Value::Bytes(bytes) => into.read_wkb(bytes),
            other => into.read_text(&other.into_text()),
        }
    }
}
