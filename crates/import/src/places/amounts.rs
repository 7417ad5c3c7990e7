//! A column of places as numbers to add up.

use roadknn_graph_core::Result;

use super::some_names;
use crate::table::{Columns, Header, Numbers, may_be_number, needs_mark};
use crate::{DecimalMark, NamedPlace, Notice, malformed, quoted};

/// What programs write for a value that is missing, in lower case.
const BLANKS: [&str; 7] = ["", "na", "n/a", "#n/a", "nan", "null", "none"];

/// How a source writes its numbers.
#[derive(Clone, Copy, Debug)]
pub struct NumberStyle {
    decimal_comma: Option<bool>,
    separator: u8,
}

impl Default for NumberStyle {
    fn default() -> Self {
        Self::new(None, b',')
    }
}

impl NumberStyle {
    /// The style of a table with this separator, unless the decimal mark is given.
    pub(super) fn new(decimal_comma: Option<bool>, separator: u8) -> Self {
        Self { decimal_comma, separator }
    }

    /// For each place, the mark by which those of its cells are read that do not show one: see
    /// [`FieldFilter::passes`](crate::FieldFilter::passes).
    pub fn marks(self, places: &[NamedPlace], columns: usize) -> Vec<DecimalMark> {
        let column_mark = |column| {
            let mut numbers = Numbers::new(self.decimal_comma, self.separator);
            let cells = places.iter().map(|place| place.field(column).trim());
            cells.filter(|cell| may_be_number(cell)).for_each(|cell| numbers.learn(cell));
            numbers.mark()
        };
        let of_columns = Vec::from_iter((0..columns).map(column_mark));
        let mark = |place: &NamedPlace| {
            let doubtful = (0..columns).find(|&column| needs_mark(place.field(column).trim()));
            doubtful.map_or(DecimalMark::default(), |column| of_columns[column])
        };
        places.iter().map(mark).collect()
    }

    /// Each place's number in the column of this name. A blank is 0, with a warning.
    pub fn amounts(
        self,
        places: &[NamedPlace],
        columns: &[String],
        name: &str,
    ) -> Result<(Vec<f64>, Vec<Notice>)> {
        // A header takes a number for a column's place, but these columns are not all the file's.
        let nearly = || {
            Header::new(columns, &Columns::default(), "")
                .position(name)
                .filter(|_| name.parse::<usize>().is_err())
        };
        let Some(column) = columns.iter().position(|column| column == name).or_else(nearly) else {
            let others = match columns {
                [] => "nor any besides the ids and places".into(),
                _ => format!("only {columns:?}"),
            };
            let cause = format!("there is no column {name:?} to add up, {others}");
            return Err(malformed(cause).settled_by("sum"));
        };
        let mut numbers = Numbers::new(self.decimal_comma, self.separator);
        places.iter().for_each(|place| numbers.learn(place.field(column).trim()));
        let (mut amounts, mut blanks) = (Vec::new(), Vec::new());
        for place in places {
            let cell = place.field(column).trim();
            if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell)) {
                blanks.push(&place.name);
                amounts.push(0.0);
                continue;
            }
            // A leading apostrophe marks a cell as text.
            let number = numbers.plain(cell.trim_start_matches('\''))?.parse::<f64>().ok();
            amounts.push(number.filter(|number| number.is_finite()).ok_or_else(|| {
                let [id, cell] = [place.name.as_str(), cell].map(|text| quoted(text.as_bytes()));
                malformed(format!("{id} has {cell} as its {name:?}, which is not a number"))
            })?);
        }
        let warning = (!blanks.is_empty()).then(|| {
            let ids = some_names(blanks.iter().map(|id| quoted(id.as_bytes())));
            let (count, all) = (blanks.len(), places.len());
            let text = format!(
                "{count} of {all} objects have no {name:?}, so they count but add 0: {ids}"
            );
            Notice::remark(text, true)
        });
        Ok((amounts, warning.into_iter().collect()))
    }
}
