//! Excel workbooks. A sheet is held in memory, and searched for its header as a text is.

use std::io::BufReader;
use std::path::PathBuf;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use roadknn_graph_core::{Error, Result};

use super::cells::Cells;
use super::header_search::{HEADER_LINES, HeaderSearch, is_row, row_before_header};
use super::layers::{self, LayerKind, Listed};
use super::open::Content;
use super::{Archive, Head, Input, Layer, Layout, Opened, Recognise, Records, Value};
use crate::limits::{LARGEST_FEATURE, MOST_HELD, check_columns, check_expansion, too_large};
use crate::source::{Seekable, Source};
use crate::{Notice, malformed};

const UNCALCULATED: &str = "#UNCALCULATED";

pub(super) struct Workbook {
    file: Xlsx<BufReader<Box<dyn Seekable>>>,
    name: PathBuf,
    size: u64,
    /// The one that is named, or else all that are visible.
    sheets: Vec<Listed>,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    let cause = error.to_string();
    malformed(format!(
        "the workbook cannot be read ({}); save the sheet as CSV",
        cause.escape_debug()
    ))
}

pub(super) fn open<'a>(input: &Input, source: &Source) -> Result<Opened<'a>> {
    let mut archive = Archive::open(source)?;
    archive.check_size(0..archive.names().len())?;
    let file = Xlsx::new(BufReader::new(source.reader()?)).map_err(damaged)?;
    let all = file.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let listed =
        |sheet: &calamine::Sheet| Listed { name: sheet.name.clone(), kind: LayerKind::Table };
    let mut sheets = Vec::from_iter(all.clone().map(listed));
    let layers = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    sheets = match &input.dialect.layer {
        Some(name) => vec![sheets.swap_remove(layers::named(&sheets, name)?)],
        None => all.filter(|sheet| sheet.visible == SheetVisible::Visible).map(listed).collect(),
    };
    let workbook = Workbook { file, name: input.name.clone(), size: source.size()?, sheets };
    Ok(Opened { layers, ..Opened::new(Content::Workbook(workbook.into())) })
}

impl Workbook {
    /// The first sheet that has a header or, if none has, the first that is not empty.
    pub(super) fn first_table<L: Layout>(
        mut self,
        recognise: Recognise<'_, L>,
        notices: &mut Vec<Notice>,
    ) -> Result<(Head<L>, Layer<'static>)> {
        let mut best = None;
        for at in 0..self.sheets.len() {
            let mut sheet = self.read_sheet(at)?;
            let head = sheet.find_header(recognise)?;
            let is_recognised = head.layout.is_some();
            let is_better = |best: &(_, _, Sheet)| best.2.rows.is_empty() || is_recognised;
            if best.as_ref().is_none_or(is_better) {
                best = Some((at, head, sheet));
            }
            if is_recognised {
                break;
            }
        }
        let (at, head, sheet) = best.ok_or_else(|| malformed("the workbook shows no sheet"))?;
        notices.extend(layers::choice_notice(&self.sheets, at, &self.name));
        Ok((head, Layer::new(sheet, Vec::new(), false)))
    }

    fn read_sheet(&mut self, at: usize) -> Result<Sheet> {
        let mut cells = self.file.worksheet_cells_reader(&self.sheets[at].name).map_err(damaged)?;
        let mut sheet = Sheet::default();
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let (row, column) = cell.pos;
            let value = match (&cell.value, &cell.formula) {
                // Libraries that write a formula do not work it out, and a blank may mean something.
                (DataRef::Empty, Some(_)) => Value::Text(UNCALCULATED.into()),
                (stored, _) => value(stored),
            };
            let number = u64::from(row) + 1;
            sheet.add(number, column as usize, value).map_err(|it| it.at_line(number))?;
            // One shared text can fill any number of cells.
            check_expansion(self.size, sheet.cells.size())?;
            if sheet.cells.size() > MOST_HELD {
                return Err(too_large("the sheet", MOST_HELD));
            }
        }
        Ok(sheet)
    }
}

fn value<'a>(cell: &'a DataRef<'_>) -> Value<'a> {
    match cell {
        DataRef::Empty => Value::Empty,
        DataRef::Int(value) => Value::Integer(*value),
        DataRef::Float(value) => Value::Real(*value),
        DataRef::Bool(value) => Value::of_bool(*value),
        DataRef::SharedString(text) => Value::Text(text.trim().into()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Value::Text(text.trim().into())
        }
        DataRef::DateTime(moment) => moment_value(moment),
        DataRef::Error(error) => Value::Text(error.to_string().into()),
    }
}

/// A date, a time or both, in ISO 8601.
fn moment_value(moment: &ExcelDateTime) -> Value<'static> {
    /// The days to the end of the year 9999, where Excel's calendar ends.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return Value::Real(days);
    }
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        let time = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        return Value::Text(time.into());
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let time = format!("T{hour:02}:{minute:02}:{second:02}");
    Value::Text(if days.fract() == 0.0 { date } else { date + &time }.into())
}

/// The cells that are not empty, row by row.
#[derive(Default)]
struct Sheet {
    cells: Cells,
    /// Of each cell.
    columns: Vec<usize>,
    /// The number of each row, and its first cell.
    rows: Vec<(u64, usize)>,
    width: usize,
    /// The rows that have been given or passed over.
    done: usize,
}

impl Sheet {
    fn add(&mut self, number: u64, column: usize, value: Value<'_>) -> Result<()> {
        match &value {
            Value::Empty => return Ok(()),
            Value::Text(text) if text.is_empty() => return Ok(()),
            Value::Text(text) if text.len() as u64 > LARGEST_FEATURE => {
                return Err(too_large("a cell", LARGEST_FEATURE));
            }
            _ => {}
        }
        check_columns(column + 1)?;
        let last = self.rows.last().map(|row| row.0).zip(self.columns.last().copied());
        if last.is_some_and(|last| last >= (number, column)) {
            return Err(damaged("its cells are out of order"));
        } else if last.is_none_or(|last| last.0 < number) {
            self.rows.push((number, self.cells.len()));
        }
        self.cells.push(value);
        self.columns.push(column);
        self.width = self.width.max(column + 1);
        Ok(())
    }

    fn cells_of(&self, row: usize) -> std::ops::Range<usize> {
        let start = |row: usize| self.rows.get(row).map_or(self.cells.len(), |row| row.1);
        start(row)..start(row + 1)
    }

    fn texts(&self, row: usize) -> Vec<String> {
        let mut texts = vec![String::new(); self.width];
        for cell in self.cells_of(row) {
            texts[self.columns[cell]] = self.cells.get(cell).into_text().into();
        }
        texts
    }

    /// Moves past the header.
    fn find_header<L: Layout>(&mut self, recognise: Recognise<'_, L>) -> Result<Head<L>> {
        let mut search = HeaderSearch::new(recognise);
        for (row, &(number, _)) in self.rows.iter().enumerate().take(HEADER_LINES as usize) {
            if search.offer(vec![(self.texts(row), b',')], number, row..row + 1) {
                break;
            }
        }
        let (head, (header_number, rows_above)) = search.finish()?;
        if let Some(layout) = &head.layout
            && let Some(row) = (0..rows_above).find(|&row| is_row(layout, &self.texts(row)))
        {
            return Err(row_before_header(self.rows[row].0, header_number));
        }
        self.done = rows_above;
        Ok(head)
    }
}

impl Records for Sheet {
    fn next_row(&mut self) -> Result<Option<u64>> {
        self.done += 1;
        Ok(self.rows.get(self.done - 1).map(|row| row.0))
    }

    fn value(&self, column: usize) -> Value<'_> {
        let cells = self.cells_of(self.done.saturating_sub(1));
        let found = self.columns[cells.clone()].binary_search(&column);
        found.map_or(Value::Empty, |at| self.cells.get(cells.start + at))
    }

    fn filled(&self) -> Option<&[usize]> {
        Some(&self.columns[self.cells_of(self.done.saturating_sub(1))])
    }
}
