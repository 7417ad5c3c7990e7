//! Comma-separated values. What a query or an object adds to a row is put together once.

use std::io::{self, Write};

use super::{BUFFER, Cell, Layout, Row, RowWriter, push_fixed, spill};

pub(super) struct Csv<'a> {
    out: &'a mut dyn Write,
    buffer: Vec<u8>,
    layout: Layout<'a>,
    /// Each object's name and last cells, once it has had a row.
    objects: Vec<Option<[Box<[u8]>; 2]>>,
    /// The query's name and snap distance.
    query: [Vec<u8>; 2],
}

impl<'a> Csv<'a> {
    pub(super) fn new(out: &'a mut dyn Write, layout: Layout<'a>) -> Self {
        let mut buffer = Vec::new();
        for name in layout.columns() {
            push_text(&mut buffer, &name);
            buffer.push(b',');
        }
        buffer.pop();
        buffer.push(b'\n');
        Self {
            out,
            buffer,
            layout,
            objects: vec![None; layout.objects.places.len()],
            query: Default::default(),
        }
    }
}

impl RowWriter for Csv<'_> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let Self { out, buffer, layout, objects, query: [query, snap] } = self;
        if row.rank == 1 {
            query.clear();
            push_text(query, &row.query.name);
            query.push(b',');
            snap.clear();
            if layout.snaps {
                snap.push(b',');
                layout.push_snap(snap, row.query.snap_distance);
            }
        }
        let [name, rest] = objects[row.object].get_or_insert_with(|| {
            let (object, mut name, mut rest) =
                (&layout.objects.places[row.object], vec![b','], Vec::new());
            push_text(&mut name, &object.name);
            name.push(b',');
            for cell in layout.cells(object) {
                rest.push(b',');
                match cell {
                    Cell::Number(number) => rest.extend(number.bytes()),
                    Cell::Text(text) => push_text(&mut rest, text),
                }
            }
            rest.push(b'\n');
            [name.into(), rest.into()]
        });
        buffer.extend_from_slice(query);
        push_fixed(buffer, row.rank, 0);
        buffer.extend_from_slice(name);
        layout.push_cost(buffer, row.cost);
        if layout.paths {
            buffer.push(b',');
            push_text(buffer, &row.path.join(" "));
        }
        buffer.extend_from_slice(snap);
        buffer.extend_from_slice(rest);
        spill(buffer, out, BUFFER)
    }

    fn finish(&mut self) -> io::Result<()> {
        spill(&mut self.buffer, self.out, 0)?;
        self.out.flush()
    }
}

fn push_text(out: &mut Vec<u8>, text: &str) {
    // A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    let formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse().is_ok_and(f64::is_finite);
    let guard = if formula { "'" } else { "" };
    // Spreadsheets in some countries also split at semicolons and tabs.
    if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
        out.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).bytes());
    } else {
        out.extend_from_slice(guard.as_bytes());
        out.extend_from_slice(text.as_bytes());
    }
}
