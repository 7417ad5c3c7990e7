//! Aligned columns for reading.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{COLUMNS, Layout, Row, RowWriter};

/// Rows are aligned this many at a time. A column can widen from one page to the next.
const PAGE: usize = 4096;

pub(super) struct Table<W> {
    out: W,
    layout: Layout,
    page: Vec<[String; 5]>,
    widths: [usize; 4],
}

impl<W: Write> Table<W> {
    pub(super) fn new(out: W, layout: Layout) -> Self {
        Self { out, layout, page: vec![COLUMNS.map(String::from)], widths: [0; 4] }
    }

    fn print_page(&mut self) -> io::Result<()> {
        for cells in &self.page {
            self.widths =
                std::array::from_fn(|column| self.widths[column].max(cells[column].width()));
        }
        for cells in self.page.drain(..) {
            let [a, b, c, d] = std::array::from_fn(|column| {
                " ".repeat(self.widths[column] - cells[column].width())
            });
            let [query, rank, object, cost, path] = cells;
            let path = if self.layout.paths { format!("  {path}") } else { String::new() };
            writeln!(self.out, "{query}{a}  {b}{rank}  {object}{c}  {d}{cost}{path}")?;
        }
        Ok(())
    }
}

impl<W: Write> RowWriter for Table<W> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        // A line break or an escape sequence in a name must not reach the terminal.
        let [query, object, path] = [row.query, row.object, &row.path.join(" ")]
            .map(|name| name.replace(char::is_control, " "));
        self.page.push([
            query,
            row.rank.to_string(),
            object,
            self.layout.unit.display(row.cost).to_string(),
            path,
        ]);
        if self.page.len() == PAGE { self.print_page() } else { Ok(()) }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.print_page()?;
        self.out.flush()
    }
}
