//! Aligned columns for reading.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Layout, Row, RowWriter};
use crate::wording::printable;

/// Rows are aligned this many at a time. A column can widen from one page to the next.
const PAGE: usize = 4096;
/// Each column, and whether it is aligned on the right.
const COLUMNS: [(&str, bool); 8] = [
    ("query", false),
    ("rank", true),
    ("object", false),
    ("name", false),
    ("cost", true),
    ("query snap", true),
    ("object snap", true),
    ("path", false),
];

pub(super) struct Table<'a, W> {
    out: W,
    layout: Layout<'a>,
    label: Option<usize>,
    page: Vec<[String; COLUMNS.len()]>,
    /// The columns that are shown, with their widths.
    shown: Vec<(usize, usize)>,
}

impl<'a, W: Write> Table<'a, W> {
    pub(super) fn new(out: W, layout: Layout<'a>) -> Self {
        let label = layout.objects.label_column();
        let wanted = [
            true,
            true,
            true,
            label.is_some(),
            true,
            layout.snaps,
            layout.objects.snapped,
            layout.paths,
        ];
        let shown =
            (0..COLUMNS.len()).filter(|&column| wanted[column]).map(|column| (column, 0)).collect();
        Self { out, layout, label, page: vec![COLUMNS.map(|column| column.0.into())], shown }
    }

    fn print_page(&mut self) -> io::Result<()> {
        for (column, width) in &mut self.shown {
            *width = self.page.iter().map(|cells| cells[*column].width()).fold(*width, usize::max);
        }
        for cells in self.page.drain(..) {
            let padded = self.shown.iter().map(|&(column, width)| {
                let (cell, space) = (&cells[column], " ".repeat(width - cells[column].width()));
                if COLUMNS[column].1 { format!("{space}{cell}") } else { format!("{cell}{space}") }
            });
            writeln!(self.out, "{}", Vec::from_iter(padded).join("  ").trim_end())?;
        }
        Ok(())
    }
}

impl<W: Write> RowWriter for Table<'_, W> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let (object, units) = (&self.layout.objects.places[row.object], self.layout.units);
        self.page.push([
            printable(&row.query.name),
            row.rank.to_string(),
            printable(&object.name),
            self.label.map(|column| printable(&object.fields[column])).unwrap_or_default(),
            units.cost(row.cost),
            units.distance(row.query.snap_distance),
            units.distance(object.snap_distance),
            printable(&row.path.join(" ")),
        ]);
        if self.page.len() == PAGE { self.print_page() } else { Ok(()) }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.print_page()?;
        self.out.flush()
    }
}
