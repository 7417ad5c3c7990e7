//! A JSON array of rows. Names are strings, since many readers round long numbers.

use std::io::{self, Write};

use super::{Layout, Row, RowWriter};

pub(super) struct Json<W> {
    out: W,
    layout: Layout,
    started: bool,
}

impl<W> Json<W> {
    pub(super) fn new(out: W, layout: Layout) -> Self {
        Self { out, layout, started: false }
    }
}

impl<W: Write> RowWriter for Json<W> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let before = if std::mem::replace(&mut self.started, true) { ',' } else { '[' };
        write!(self.out, "{before}\n  {{\"query\": ")?;
        serde_json::to_writer(&mut self.out, row.query)?;
        write!(self.out, ", \"rank\": {}, \"object\": ", row.rank)?;
        serde_json::to_writer(&mut self.out, row.object)?;
        write!(self.out, ", \"cost\": {}", self.layout.unit.display(row.cost))?;
        if self.layout.paths {
            write!(self.out, ", \"path\": ")?;
            serde_json::to_writer(&mut self.out, row.path)?;
        }
        write!(self.out, "}}")
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.write_all(if self.started { b"\n]\n" } else { b"[]\n" })?;
        self.out.flush()
    }
}
