//! The forms of the results. Each streams, in memory that does not grow with the rows.

mod csv;
mod json;
mod table;

use std::io::{self, BufWriter, Write};

use roadknn::{Cost, CostUnit};

use crate::args::Format;

/// The last is there only if paths are asked for.
const COLUMNS: [&str; 5] = ["query", "rank", "object", "cost", "path"];
const BUFFER: usize = 1 << 16;

pub(crate) struct Row<'a> {
    pub(crate) query: &'a str,
    pub(crate) rank: u64,
    pub(crate) object: &'a str,
    pub(crate) cost: Cost,
    /// Vertex ids; empty unless paths are asked for.
    pub(crate) path: &'a [String],
}

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) unit: CostUnit,
    pub(crate) paths: bool,
}

impl Layout {
    fn columns(self) -> usize {
        COLUMNS.len() - usize::from(!self.paths)
    }
}

pub(crate) trait RowWriter {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) fn writer<'a>(
    format: Format,
    layout: Layout,
    out: &'a mut dyn Write,
) -> Box<dyn RowWriter + 'a> {
    match format {
        Format::Table => Box::new(table::Table::new(BufWriter::with_capacity(BUFFER, out), layout)),
        Format::Csv => Box::new(csv::Csv::new(out, layout)),
        Format::Json => Box::new(json::Json::new(BufWriter::with_capacity(BUFFER, out), layout)),
    }
}
