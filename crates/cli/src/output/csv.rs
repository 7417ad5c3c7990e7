//! Comma-separated values.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::{BUFFER, COLUMNS, Layout, Row, RowWriter};

pub(super) struct Csv<W: Write> {
    out: csv::Writer<W>,
    layout: Layout,
    started: bool,
    numbers: String,
}

impl<W: Write> Csv<W> {
    pub(super) fn new(out: W, layout: Layout) -> Self {
        let out = csv::WriterBuilder::new().buffer_capacity(BUFFER).from_writer(out);
        Self { out, layout, started: false, numbers: String::new() }
    }

    fn start(&mut self) -> io::Result<()> {
        if !std::mem::replace(&mut self.started, true) {
            self.out.write_record(&COLUMNS[..self.layout.columns()]).map_err(cause)?;
        }
        Ok(())
    }
}

impl<W: Write> RowWriter for Csv<W> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.start()?;
        self.numbers.clear();
        write!(self.numbers, "{} {}", row.rank, self.layout.unit.display(row.cost))
            .map_err(io::Error::other)?;
        let (rank, cost) = self.numbers.split_once(' ').unwrap_or_default();
        let path = row.path.join(" ");
        let cells = [&as_text(row.query), rank, &as_text(row.object), cost, &as_text(&path)];
        self.out.write_record(&cells[..self.layout.columns()]).map_err(cause)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.start()?;
        self.out.flush()
    }
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
fn as_text(name: &str) -> Cow<'_, str> {
    if name.starts_with(['=', '+', '-', '@']) && name.parse::<f64>().is_err() {
        return format!("'{name}").into();
    }
    name.into()
}

/// The csv crate's own conversion would hide a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
