//! Files of new speeds and of new costs. Each is read whole before any of it is used.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use roadknn_graph_core::{Error, Result};
use roadknn_map::build::{NewValue, RoadName, WeightRow};

use crate::edges::REVERSE_COSTS;
use crate::table::{Columns, Dialect, Header, Holding, Layout, Numbers, Table};
use crate::text::{self, Text};
use crate::{PlaceOptions, malformed, quoted};

const FROM: &[&str] = &["from", "source", "u", "from_node", "from_node_id", "tail"];
const TO: &[&str] = &["to", "target", "v", "to_node", "to_node_id", "head"];
const COST: &[&str] = &["cost", "weight"];
/// In the name of a speed that is not in km/h.
const OTHER_UNITS: &[&str] = &["mph", "mile", "m/s", "mps", "_ms", "knot", "factor", "ratio"];

/// Where new weights are read from.
#[derive(Clone, Copy, Debug)]
pub enum WeightSource<'a> {
    /// A file.
    File(&'a Path),
    /// The contents of one.
    Text(&'a [u8]),
}

impl<'a> WeightSource<'a> {
    /// OSRM's rows of `from_node,to_node,km/h`. Further cells are ignored.
    pub fn speeds(self) -> Result<Vec<WeightRow>> {
        self.named(self.text(&Dialect::default()).and_then(speeds))
    }

    /// A table with the columns `from`, `to` and `cost`.
    pub fn costs(self, options: &PlaceOptions) -> Result<Vec<WeightRow>> {
        let dialect = &options.dialect;
        let table = match self {
            Self::File(path) => Table::open(path, dialect, Holding::Any, &(), CostColumns::of),
            Self::Text(_) => {
                self.text(dialect).and_then(|text| Table::of(text.into(), CostColumns::of))
            }
        };
        self.named(table.and_then(|table| costs(table, dialect.decimal_comma)))
    }

    fn text(self, dialect: &Dialect) -> Result<Text<'a>> {
        let encoding = dialect.encoding()?;
        Ok(match self {
            Self::File(path) => text::open(path, encoding, "reading speeds", &())?,
            Self::Text(bytes) => text::decode(Cursor::new(bytes), encoding)?,
        })
    }

    fn named(self, rows: Result<Vec<WeightRow>>) -> Result<Vec<WeightRow>> {
        let Self::File(path) = self else { return rows };
        let mut rows = rows.map_err(|error| error.in_file(path))?;
        let file = Arc::<Path>::from(path);
        rows.iter_mut().for_each(|row| row.file = Some(file.clone()));
        Ok(rows)
    }
}

fn speeds(mut text: Text<'_>) -> Result<Vec<WeightRow>> {
    let (mut rows, mut bytes) = (Vec::new(), Vec::new());
    let mut may_be_header = true;
    for line in 1.. {
        bytes.clear();
        let read = text::read_line(&mut text, &mut bytes);
        if !read.map_err(|error| Error::from(error).at_line(line))? {
            break;
        }
        let written = String::from_utf8_lossy(&bytes);
        if is_comment(&written) || written.chars().all(|c| c.is_whitespace() || ",;".contains(c)) {
            continue;
        }
        // A data frame is saved with a header unless told otherwise.
        let is_header = std::mem::take(&mut may_be_header) && is_speed_header(&written);
        if is_header {
            check_speed_header(&written).map_err(|error| error.at_line(line))?;
        } else {
            let row = speed_row(&written).map_err(|error| error.at_line(line))?;
            rows.push(WeightRow { line: Some(line), ..row });
        }
    }
    Ok(rows)
}

/// Where a semicolon or a tab separates, a comma is a decimal mark.
fn cells(line: &str) -> impl Iterator<Item = &str> {
    let separator = line.chars().find(|c| [',', ';', '\t'].contains(c)).unwrap_or(',');
    let mut is_quoted = false;
    let ends_cell = move |sign| {
        is_quoted ^= sign == '"';
        sign == separator && !is_quoted
    };
    line.split(ends_cell).map(|cell| cell.trim().trim_matches('"'))
}

/// A row that starts with a spreadsheet's error, such as `#N/A`, is none.
fn is_comment(line: &str) -> bool {
    let Some(text) = line.strip_prefix('#') else { return false };
    let has_speed = cells(line).nth(2).is_some_and(|cell| cell.starts_with(char::is_numeric));
    !(has_speed && text.starts_with(char::is_uppercase))
}

/// Cells count by their position, so a header must not say otherwise.
fn check_speed_header(line: &str) -> Result<()> {
    let names = Vec::from_iter(cells(line).take(3).map(str::to_lowercase));
    let has = |words: &[&str]| words.iter().any(|word| names[2].contains(word));
    let is_speed = has(&["speed", "km", "kph"]) && !has(OTHER_UNITS);
    if is_speed && !TO.contains(&&*names[0]) && !FROM.contains(&&*names[1]) {
        return Ok(());
    }
    let header = quoted(line.trim().as_bytes());
    Err(malformed(format!("speeds must start with from_node,to_node,km/h, and not as in {header}")))
}

fn is_speed_header(line: &str) -> bool {
    let is_word = |cell: &&str| cell.starts_with(char::is_alphabetic);
    cells(line).take(3).filter(is_word).count() == 3
}

fn speed_row(line: &str) -> Result<WeightRow> {
    let mut cells = cells(line);
    let (Some(from), Some(to), Some(speed)) = (cells.next(), cells.next(), cells.next()) else {
        let row = quoted(line.trim().as_bytes());
        return Err(malformed(format!("{row} is not a row of from_node,to_node,km/h")));
    };
    let node = |cell: &str| {
        let refuse = |_| malformed(format!("{} is not a node's id", quoted(cell.as_bytes())));
        cell.strip_suffix(".0").unwrap_or(cell).parse::<i64>().map_err(refuse)
    };
    let road = RoadName::Segment([node(from)?, node(to)?]);
    let refuse = |_| malformed(format!("the speed {} is not a number", quoted(speed.as_bytes())));
    let speed = speed.replace(',', ".").parse().map_err(refuse)?;
    Ok(WeightRow::new(road, NewValue::speed(speed)?))
}

#[derive(Clone, Copy)]
struct CostColumns([usize; 3]);

impl CostColumns {
    fn of(names: &[String]) -> Result<Option<Self>> {
        let given = Columns::default();
        let header = Header::new(names, &given, "weights");
        let found =
            (header.find("from", FROM)?, header.find("to", TO)?, header.find("cost", COST)?);
        let (Some(from), Some(to), Some(cost)) = found else { return Ok(None) };
        if let Some(reverse) = header.find("reverse_cost", REVERSE_COSTS)? {
            let name = &names[reverse];
            return Err(malformed(format!(
                "a row is one direction, so give {name:?} rows of its own"
            )));
        }
        Ok(Some(Self([from, to, cost])))
    }
}

impl Layout for CostColumns {
    fn is_row(&self, cells: &[&str]) -> bool {
        let [from, to, cost] = self.0.map(|column| cells.get(column).copied().unwrap_or_default());
        !from.is_empty() && !to.is_empty() && cost.trim_matches('"').parse::<f64>().is_ok()
    }

    fn required_columns(&self) -> Vec<usize> {
        self.0.into()
    }
}

fn costs(mut table: Table<'_, CostColumns>, decimal_comma: Option<bool>) -> Result<Vec<WeightRow>> {
    let Some(CostColumns([from, to, cost])) = table.layout else {
        let cause = "no header has the columns from, to and cost";
        return Err(malformed(Columns::default().missing(&table.names, cause)));
    };
    // Any cell may show which mark is the decimal one.
    let mut numbers = Numbers::new(decimal_comma, table.separator);
    let mut written = Vec::new();
    while let Some(line) = table.next_row()? {
        let ends = [from, to].map(|column| table.cell(column).into_owned());
        // A row that was cut short must not pass for a closure.
        if ends.iter().any(String::is_empty) || table.ends_before(cost) {
            return Err(malformed("the row lacks its from, its to or its cost").at_line(line));
        }
        let cell = table.cell(cost).into_owned();
        numbers.learn(&cell);
        written.push((line, ends, cell, table.number(cost)));
    }
    let mut value = |cell: &str, number: Option<f64>| {
        if cell.is_empty() || number.is_some() {
            return NewValue::cost(number);
        }
        let refuse = || malformed(format!("the cost {} is not a number", quoted(cell.as_bytes())));
        let plain = numbers.plain(cell)?;
        NewValue::cost(Some(plain.parse().map_err(|_| refuse())?))
    };
    let rows = written.into_iter().map(|(line, ends, cell, number)| {
        let value = value(&cell, number).map_err(|error| error.at_line(line))?;
        Ok(WeightRow { line: Some(line), ..WeightRow::new(RoadName::Arc(ends), value) })
    });
    rows.collect()
}
