//! The forms of the results. Each streams, in memory that does not grow with the rows.

mod csv;
mod json;
mod table;

use std::io::{self, BufWriter, Write};

use roadknn::{Cost, CostUnit};

use crate::args::Format;

const COLUMNS: [&str; 4] = ["query", "rank", "object", "cost"];
const BUFFER: usize = 1 << 16;

pub(crate) struct Row<'a> {
    pub(crate) query: &'a str,
    pub(crate) rank: u64,
    pub(crate) object: &'a str,
    pub(crate) cost: Cost,
}

pub(crate) trait RowWriter {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) fn writer<'a>(
    format: Format,
    unit: CostUnit,
    out: &'a mut dyn Write,
) -> Box<dyn RowWriter + 'a> {
    match format {
        Format::Table => Box::new(table::Table::new(BufWriter::with_capacity(BUFFER, out), unit)),
        Format::Csv => Box::new(csv::Csv::new(out, unit)),
        Format::Json => Box::new(json::Json::new(BufWriter::with_capacity(BUFFER, out), unit)),
    }
}
