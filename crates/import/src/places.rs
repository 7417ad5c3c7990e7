//! Objects and queries: vertex lists, and tables with a `vertex` column.

use std::fmt;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use csv::{ByteRecord, ReaderBuilder};
use roadknn_graph_core::{Error, Graph, Place, Result, Vertex};

use crate::text::{self, Text};
use crate::{malformed, quoted};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// A header is looked for in this many lines, below any title.
const HEADER_LINES: usize = 50;
/// Appended to the input as a row. An unclosed quote would swallow the rest of the file unnoticed,
/// and this row with it.
const LAST_ROW: &[u8] = b"\n\0end\0\n";

/// One row of a file of places.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedPlace {
    /// The row's `id` column, else its vertex id.
    pub name: String,
    /// Where it is.
    pub place: Place,
}

impl From<&NamedPlace> for Place {
    fn from(named: &NamedPlace) -> Self {
        named.place
    }
}

/// Iterates over the places in a file, in memory that does not grow with the file.
///
/// The file is a list of vertex ids, one a line, or a table with a `vertex` column and an optional
/// `id` column. A table's separator is a comma, semicolon, tab or bar. Letter case in the header, a
/// title above it and empty rows make no difference. The iteration ends after an error.
pub struct PlaceReader {
    path: PathBuf,
    graph: Graph,
    rows: csv::Reader<Box<dyn Read + Send>>,
    row: ByteRecord,
    /// `None` for a plain list.
    header: Option<Header>,
    /// The lines that `rows` did not see.
    lines_above: u64,
    finished: bool,
}

#[derive(Clone, Copy)]
struct Header {
    separator: u8,
    columns: usize,
    vertex: usize,
    id: Option<usize>,
}

impl PlaceReader {
    /// Opens a file of places on `graph`.
    pub fn open(path: impl AsRef<Path>, graph: &Graph) -> Result<Self> {
        let path = path.as_ref();
        Self::new(File::open(path).map_err(|error| Error::from(error).in_file(path))?, path, graph)
    }

    /// Reads from any source. Errors call it `name`.
    pub fn new(
        input: impl Read + Send + 'static,
        name: impl AsRef<Path>,
        graph: &Graph,
    ) -> Result<Self> {
        let path = name.as_ref();
        let mut text = text::decode(input).map_err(|error| Error::from(error).in_file(path))?;
        let mut unread = Vec::new();
        let found = find_header(&mut text, &mut unread, graph).map_err(|e| e.in_file(path))?;
        let (header, lines_above) = found.unzip();
        let input: Box<dyn Read + Send> = Box::new(Cursor::new(unread).chain(text).chain(LAST_ROW));
        Ok(Self {
            path: path.to_owned(),
            graph: graph.clone(),
            rows: table(header.map_or(b',', |header| header.separator)).from_reader(input),
            row: ByteRecord::new(),
            header,
            lines_above: lines_above.unwrap_or(0),
            finished: false,
        })
    }

    fn next_place(&mut self) -> Result<Option<NamedPlace>> {
        loop {
            let read = self.rows.read_byte_record(&mut self.row);
            let next_line = self.lines_above + self.rows.position().line();
            let read = read.map_err(|error| malformed(error).at_line(next_line))?;
            let cells = self.row.as_slice();
            if !read || cells == LAST_ROW.trim_ascii() {
                return Ok(None);
            }
            let breaks = cells.iter().filter(|&&byte| byte == b'\n').count() as u64;
            if cells.ends_with(LAST_ROW) {
                return Err(malformed("a quote is never closed").at_line(next_line - breaks));
            }
            let line = next_line - breaks - 1;
            if breaks > 0 && self.swallows_rows() {
                let cause =
                    format!("a stray quote joins this row to those up to line {}", line + breaks);
                return Err(malformed(cause).at_line(line));
            }
            if !trim(cells).is_empty() {
                return self.parse_row().map(Some).map_err(|error| error.at_line(line));
            }
        }
    }

    /// Whether the lines of a row that spans several are rows themselves.
    fn swallows_rows(&self) -> bool {
        self.header.is_some_and(|header| {
            let text = Vec::from_iter(&self.row).join(&header.separator);
            header.rows_in(&text, &self.graph).count() > 1
        })
    }

    fn parse_row(&self) -> Result<NamedPlace> {
        let cell = |column: usize| trim(self.row.get(column).unwrap_or_default());
        let overflows = |columns| (columns..self.row.len()).any(|column| !cell(column).is_empty());
        let (written, name) = match self.header {
            Some(Header { columns, .. }) if overflows(columns) => {
                let cells = self.row.len();
                return Err(malformed(format!(
                    "the row has {cells} cells, and the header {columns}"
                )));
            }
            Some(header) => (cell(header.vertex), header.id.map_or(&[][..], cell)),
            None if overflows(1) => {
                return Err(malformed(format!("the row has several cells{NO_HEADER}")));
            }
            None => (cell(0), &[][..]),
        };
        if written.is_empty() {
            return Err(malformed("the row has no vertex"));
        }
        let vertex = find_vertex(&self.graph, written).map_err(|error| {
            let text = String::from_utf8_lossy(written);
            let cause = if text.contains(['e', 'E']) && text.parse::<f64>().is_ok() {
                "is in scientific notation, which drops digits; save the column as text".into()
            } else if self.header.is_none() && text.parse::<i64>().is_err() {
                format!("is not a vertex id{NO_HEADER}")
            } else {
                return error;
            };
            Error::new(error.kind(), format!("{} {cause}", quoted(written)))
        })?;
        let name = match str::from_utf8(name) {
            Ok("") => self.graph.id(vertex).to_string(),
            Ok(name) => name.to_owned(),
            Err(_) => {
                let cause = format!("the id {} is not UTF-8; save the file as UTF-8", quoted(name));
                return Err(malformed(cause));
            }
        };
        Ok(NamedPlace { name, place: vertex.into() })
    }
}

const NO_HEADER: &str = ", and the file has no header with a \"vertex\" column";

impl Iterator for PlaceReader {
    type Item = Result<NamedPlace>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        let next = self.next_place().map_err(|error| error.in_file(&self.path)).transpose();
        self.finished = !matches!(next, Some(Ok(_)));
        next
    }
}

impl fmt::Debug for PlaceReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlaceReader").field("path", &self.path).finish_non_exhaustive()
    }
}

fn table(separator: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder
}

/// The header and its line. With none, `unread` holds the lines that were looked at.
fn find_header(
    text: &mut Text<'_>,
    unread: &mut Vec<u8>,
    graph: &Graph,
) -> Result<Option<(Header, u64)>> {
    for number in 1..=HEADER_LINES as u64 {
        let start = unread.len();
        if !text::read_line(text, unread).map_err(|error| Error::from(error).at_line(number))? {
            break;
        }
        let line = &unread[start..];
        if line.contains(&0) {
            let cause =
                "the file is not text, or is UTF-16 with no byte-order mark; save it as UTF-8";
            return Err(malformed(cause).at_line(number));
        }
        // A vertex is data, and must not be skipped as a title.
        if find_vertex(graph, trim(line)).is_ok() {
            break;
        }
        for separator in SEPARATORS {
            if let Some(header) = Header::parse(line, separator).map_err(|e| e.at_line(number))? {
                if let Some(line) = header.rows_in(&unread[..start], graph).next() {
                    return Err(malformed(format!(
                        "a row comes before the header on line {number}"
                    ))
                    .at_line(line));
                }
                unread.clear();
                return Ok(Some((header, number)));
            }
        }
    }
    Ok(None)
}

impl Header {
    /// The numbers of the lines of `text` that read as rows, quotes aside.
    fn rows_in(self, text: &[u8], graph: &Graph) -> impl Iterator<Item = u64> {
        let is_row = move |line: &[u8]| {
            let cells = Vec::from_iter(line.split(|&byte| byte == self.separator));
            // A title such as "Clinics, 2026" has a space where a row has none.
            cells.len() == self.columns && find_vertex(graph, cells[self.vertex]).is_ok()
        };
        (1..)
            .zip(text.split(|&byte| byte == b'\n'))
            .filter(move |(_, line)| is_row(line))
            .map(|row| row.0)
    }

    fn parse(line: &[u8], separator: u8) -> Result<Option<Self>> {
        let Some(Ok(cells)) = table(separator).from_reader(line).byte_records().next() else {
            return Ok(None);
        };
        let column = |name: &str| {
            let matches = |&at: &usize| trim(&cells[at]).eq_ignore_ascii_case(name.as_bytes());
            match Vec::from_iter((0..cells.len()).filter(matches))[..] {
                [] => Ok(None),
                [only] => Ok(Some(only)),
                _ => Err(malformed(format!("the header has two columns named {name:?}"))),
            }
        };
        let Some(vertex) = column("vertex")? else { return Ok(None) };
        Ok(Some(Self { separator, columns: cells.len(), vertex, id: column("id")? }))
    }
}

fn find_vertex(graph: &Graph, written: &[u8]) -> Result<Vertex> {
    let written = String::from_utf8_lossy(written);
    // Data frames write whole numbers as "17.0". "17.000" may be seventeen thousand, so it is refused.
    let whole = written.strip_suffix(".0").or(written.strip_suffix(".00"));
    graph.vertex(&*written).or_else(|error| whole.and_then(|id| graph.vertex(id).ok()).ok_or(error))
}

/// Without white space at either end, no-break spaces included.
fn trim(cell: &[u8]) -> &[u8] {
    str::from_utf8(cell).map_or(cell.trim_ascii(), |text| text.trim().as_bytes())
}
