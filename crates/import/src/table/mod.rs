//! Tables as people save them: any usual separator and encoding, a title on top, empty rows.

mod columns;
mod numbers;

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{Cursor, Read};
use std::path::Path;

pub(crate) use columns::{Columns, Header, PointColumns};
use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::{Encoding, WINDOWS_1252};
pub(crate) use numbers::{Numbers, degrees};
use roadknn_graph_core::{Error, Result};

use crate::text::{self, Text};
use crate::{Notice, malformed};

const SEPARATORS: [u8; 5] = *b" |\t;,";
/// A header is looked for in this many lines, below any title.
const HEADER_LINES: usize = 50;
/// Appended to the input as a row. An unclosed quote would swallow the rest of the file unnoticed,
/// and this row with it.
const LAST_ROW: &[u8] = b"\n\0end\0\n";

/// How a reader's tables are written, where the files do not show it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dialect {
    pub(crate) encoding: Option<String>,
    pub(crate) decimal_comma: Option<bool>,
}

impl Dialect {
    pub(crate) fn encoding(&self) -> Result<Option<&'static Encoding>> {
        let find = |label: &String| {
            let unknown =
                || malformed(format!("there is no encoding {label:?}")).settled_by("encoding");
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)
        };
        self.encoding.as_ref().map(find).transpose()
    }
}

/// What a reader makes of a header.
pub(crate) trait Layout {
    /// Whether these cells are data, as far as a glance tells.
    fn is_row(&self, cells: &[&str]) -> bool;
}

pub(crate) struct Table<'a, L> {
    /// `None` if no line is a header.
    pub(crate) layout: Option<L>,
    /// The names of the columns or, with no layout, the cells of the first line.
    pub(crate) names: Vec<String>,
    pub(crate) separator: u8,
    rows: csv::Reader<Box<dyn Read + Send + 'a>>,
    row: ByteRecord,
    /// The lines that `rows` did not see.
    lines_above: u64,
    line: u64,
    /// The first line with a cell that was not UTF-8.
    legacy: Cell<Option<u64>>,
}

struct Candidate<L> {
    layout: L,
    names: Vec<String>,
    separator: u8,
    /// The number of lines and of bytes before the first row.
    above: (u64, usize),
}

fn reader(separator: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder
}

/// As UTF-8 or, failing that, as Windows-1252, and with no white space at either end.
fn decode(cell: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(cell) {
        Ok(text) => text.trim().into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(cell).0.trim().to_owned().into(),
    }
}

fn cells_of(line: &[u8], separator: u8) -> Vec<String> {
    // Setting up a reader takes longer than opening an index does.
    if !line.contains(&b'"') {
        return line.split(|&byte| byte == separator).map(|cell| decode(cell).into()).collect();
    }
    let record = reader(separator).from_reader(line).byte_records().next();
    record.iter().flatten().flatten().map(|cell| decode(cell).into()).collect()
}

/// The numbers of the lines of `text` that read as rows, quotes aside.
fn rows_in(
    text: &[u8],
    layout: &impl Layout,
    separator: u8,
    columns: usize,
) -> impl Iterator<Item = u64> {
    let is_row = move |line: &[u8]| {
        let line = String::from_utf8_lossy(line);
        let cells = Vec::from_iter(line.split(char::from(separator)));
        // A title such as "Clinics, 2026" has a space where a row has none.
        cells.len() == columns
            && !cells.iter().any(|cell| cell.starts_with(' '))
            && layout.is_row(&cells)
    };
    (1..)
        .zip(text.split(|&byte| byte == b'\n'))
        .filter(move |(_, line)| is_row(line))
        .map(|row| row.0)
}

impl<'a, L: Layout> Table<'a, L> {
    /// The header is the last line that `recognise` takes before the first row.
    pub(crate) fn new(
        mut text: Text<'a>,
        recognise: impl Fn(&[String]) -> Result<Option<L>>,
    ) -> Result<Self> {
        let (mut unread, mut first) = (Vec::new(), Vec::new());
        // A title can look like an ambiguous header, so that error waits for a better line.
        let mut found: Result<Option<Candidate<L>>> = Ok(None);
        let is_row = |layout: &L, cells: &[String]| {
            layout.is_row(&Vec::from_iter(cells.iter().map(|cell| &**cell)))
        };
        for number in 1..=HEADER_LINES as u64 {
            let start = unread.len();
            if !text::read_line(&mut text, &mut unread)
                .map_err(|e| Error::from(e).at_line(number))?
            {
                break;
            }
            let line = &unread[start..];
            if line.starts_with(b"PK\x03\x04") || line.starts_with(b"\xd0\xcf\x11\xe0") {
                return Err(malformed("it is a workbook or an archive; save the sheet as CSV"));
            }
            if line.contains(&0) {
                return Err(malformed("the file is not text").at_line(number));
            }
            if let Ok(Some(header)) = &found {
                if is_row(&header.layout, &cells_of(line, header.separator)) {
                    break;
                }
                // Any sentence has spaces, so they separate columns only if a row follows at once.
                found = found.map(|header| header.filter(|header| header.separator != b' '));
            }
            // The separator that gives the most cells, and a space only where there is no other.
            let split = SEPARATORS.map(|separator| (cells_of(line, separator), separator));
            let rank = |(cells, separator): &(Vec<_>, u8)| {
                if *separator == b' ' { cells.len().min(2) } else { cells.len() }
            };
            let mut split = Vec::from(split);
            split.sort_by_key(rank);
            let most = split.last().map_or(0, rank);
            if first.iter().all(String::is_empty) {
                first = split.last().map(|best| best.0.clone()).unwrap_or_default();
            }
            for (mut names, separator) in
                split.into_iter().rev().filter(|one| most == 1 || one.0.len() > 1)
            {
                match recognise(&names) {
                    Ok(None) => continue,
                    Ok(Some(layout)) => {
                        let mut above = (number, unread.len());
                        // Columns that are named by their numbers need no header.
                        let headless = is_row(&layout, &names);
                        if headless {
                            above = (number - 1, start);
                            names = (1..=names.len()).map(|at| format!("column_{at}")).collect();
                        }
                        found = Ok(Some(Candidate { layout, names, separator, above }));
                        if headless {
                            return Self::start(text, unread, found?, first);
                        }
                    }
                    Err(error) if !matches!(found, Ok(Some(_))) => {
                        found = found.and(Err(error.at_line(number)))
                    }
                    Err(_) => {}
                }
                break;
            }
        }
        Self::start(text, unread, found?, first)
    }

    fn start(
        text: Text<'a>,
        mut unread: Vec<u8>,
        header: Option<Candidate<L>>,
        first: Vec<String>,
    ) -> Result<Self> {
        let (layout, names, separator, (lines_above, bytes_above)) = match header {
            Some(Candidate { layout, names, separator, above }) => {
                if let Some(line) =
                    rows_in(&unread[..above.1], &layout, separator, names.len()).next()
                {
                    let cause = format!("a row comes before the header on line {}", above.0);
                    return Err(malformed(cause).at_line(line));
                }
                (Some(layout), names, separator, above)
            }
            None => (None, first, b',', (0, 0)),
        };
        unread.drain(..bytes_above);
        let input: Box<dyn Read + Send> = Box::new(Cursor::new(unread).chain(text).chain(LAST_ROW));
        let (rows, row) = (reader(separator).from_reader(input), ByteRecord::new());
        Ok(Self {
            layout,
            names,
            separator,
            rows,
            row,
            lines_above,
            line: 0,
            legacy: Cell::new(None),
        })
    }

    /// Moves to the next row that is not empty, and returns its line.
    pub(crate) fn next_row(&mut self) -> Result<Option<u64>> {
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
            self.line = next_line - breaks - 1;
            if breaks > 0 && self.swallows_rows() {
                let cause =
                    format!("a stray quote joins this row to those up to line {}", next_line - 1);
                return Err(malformed(cause).at_line(self.line));
            }
            if self.layout.is_some() && self.has_cells_from(self.names.len()) {
                let (cells, columns) = (self.row.len(), self.names.len());
                let hint =
                    if self.separator == b',' { "; quote any cell that holds a comma" } else { "" };
                let cause = format!("the row has {cells} cells, and the header {columns}{hint}");
                return Err(malformed(cause).at_line(self.line));
            }
            if self.has_cells_from(0) {
                return Ok(Some(self.line));
            }
        }
    }

    /// Whether the lines of a row that spans several are rows themselves.
    fn swallows_rows(&self) -> bool {
        self.layout.as_ref().is_some_and(|layout| {
            let text = Vec::from_iter(&self.row).join(&self.separator);
            rows_in(&text, layout, self.separator, self.names.len()).count() > 1
        })
    }

    pub(crate) fn has_cells_from(&self, column: usize) -> bool {
        (column..self.row.len()).any(|column| !decode(&self.row[column]).is_empty())
    }

    /// Empty if the row is shorter.
    pub(crate) fn cell(&self, column: usize) -> Cow<'_, str> {
        let text = decode(self.row.get(column).unwrap_or_default());
        if let Cow::Owned(_) = text {
            self.legacy.set(self.legacy.get().or(Some(self.line)));
        }
        text
    }

    /// Says so if a cell that was read was not UTF-8.
    pub(crate) fn encoding_notice(&self, path: &Path) -> Option<Notice> {
        let text =
            format!("line {} is not UTF-8, and was read as Windows-1252", self.legacy.get()?);
        Some(Notice::warning(path, text).settled_by("encoding"))
    }
}
