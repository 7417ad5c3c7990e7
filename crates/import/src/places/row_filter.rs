//! Picks rows by the values of their columns, and tells of conditions that look mistaken.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use roadknn_graph_core::Result;

use super::PlaceOptions;
use crate::condition::{Bound, Test, is_date};
use crate::table::{Columns, Header, Numbers, may_be_number};
use crate::{Condition, DecimalMark, Notice, malformed, quoted};

/// How many of a column's values a message lists.
const VALUES_SHOWN: usize = 12;

/// Applies [`Condition`]s. Each sees every row, so that what it reports is true of the whole file.
pub(crate) struct RowFilter {
    columns: Vec<ColumnFilter>,
    /// The option that gave the conditions.
    setting: &'static str,
    rows: u64,
    passed: u64,
}

/// The conditions on one column.
struct ColumnFilter {
    position: usize,
    name: String,
    /// The cells are a map's tags, so they and the wanted values may be lists.
    is_tag: bool,
    numbers: Numbers,
    wanted: Vec<Wanted>,
    bounds: Vec<Condition>,
    /// The first few distinct cells.
    seen: BTreeSet<String>,
    blanks: u64,
    /// A cell such as `1,200` came before any that showed the decimal mark.
    met_ambiguous_number: bool,
    /// The cells that a bound could not be compared with: their number, and the first.
    incomparable: Option<(u64, String)>,
}

/// The value of an `=` or a `!=`.
struct Wanted {
    is_refused: bool,
    /// In lower case.
    whole: String,
    /// Each value that it lists, as written and in lower case, and whether a cell has had it.
    listed: Vec<(String, String, bool)>,
}

/// A plain number without the zeros that end its decimals, as data frames write `12.0` for 12.
/// Digits are compared as text, so that long ids stay apart and `007` is not `7`.
fn without_zeros(text: &str) -> &str {
    match text.contains('.') && !text.contains(['e', 'E']) && text.parse::<f64>().is_ok() {
        true => text.trim_end_matches('0').trim_end_matches('.'),
        false => text,
    }
}

impl Wanted {
    fn new(condition: &Condition, is_tag: bool) -> Self {
        let values = condition.value.split(|sign| is_tag && sign == ',').map(str::trim);
        Self {
            is_refused: condition.test == Test::Unequal,
            whole: condition.value.to_lowercase(),
            listed: values.map(|value| (value.into(), value.to_lowercase(), false)).collect(),
        }
    }

    /// The cell is in lower case, and `number` is its plain spelling.
    fn is_in(&mut self, cell: &str, number: Option<&str>, is_tag: bool) -> bool {
        let is_number = |number| without_zeros(number) == without_zeros(&self.whole);
        let is_whole = self.whole == cell || number.is_some_and(is_number);
        let mut is_found = false;
        for (_, value, was_seen) in &mut self.listed {
            let is_part = |part: &str| value == "*" || value == part.trim();
            if is_whole || (is_tag && !cell.is_empty() && cell.split(';').any(is_part)) {
                *was_seen = true;
                is_found = true;
            }
        }
        is_found
    }
}

impl ColumnFilter {
    fn new(position: usize, name: &str, is_tag: bool) -> Self {
        Self {
            position,
            name: name.into(),
            is_tag,
            numbers: Numbers::new(None, b','),
            wanted: Vec::new(),
            bounds: Vec::new(),
            seen: BTreeSet::new(),
            blanks: 0,
            met_ambiguous_number: false,
            incomparable: None,
        }
    }

    fn passes(&mut self, cell: &str) -> bool {
        let cell = cell.trim();
        self.blanks += u64::from(cell.is_empty());
        if self.seen.len() <= VALUES_SHOWN && !self.seen.contains(cell) {
            self.seen.insert(cell.into());
        }
        let number = self.plain_number(cell);
        // Both are tried, since both take notes.
        self.has_wanted_value(cell, number.as_deref())
            & self.is_within_bounds(cell, number.as_deref())
    }

    /// The cell with a decimal point and no grouping, if it looks like a number.
    fn plain_number<'a>(&mut self, cell: &'a str) -> Option<Cow<'a, str>> {
        if !may_be_number(cell) {
            return None;
        }
        let plain = self.numbers.plain(cell).ok();
        self.met_ambiguous_number |= plain.is_none();
        plain
    }

    fn has_wanted_value(&mut self, cell: &str, number: Option<&str>) -> bool {
        if self.wanted.is_empty() {
            return true;
        }
        let cell = cell.to_lowercase();
        let mut is_taken = self.wanted.iter().all(|wanted| wanted.is_refused);
        let mut is_refused = false;
        for wanted in &mut self.wanted {
            if wanted.is_in(&cell, number, self.is_tag) {
                is_taken |= !wanted.is_refused;
                is_refused |= wanted.is_refused;
            }
        }
        is_taken && !is_refused
    }

    fn is_within_bounds(&mut self, cell: &str, number: Option<&str>) -> bool {
        let mut is_within = true;
        for Condition { value, test, .. } in &self.bounds {
            let Test::Beyond { bound, side, inclusive } = *test else { continue };
            let order = match bound {
                Bound::Number(bound) => {
                    let number = number.and_then(|plain| plain.parse::<f64>().ok());
                    number.and_then(|number| number.partial_cmp(&bound))
                }
                // A time of day counts only if the bound has one.
                Bound::Date => is_date(cell).then(|| {
                    let spaced = |byte| if byte == b'T' { b' ' } else { byte };
                    cell.bytes().take(value.len()).map(spaced).cmp(value.bytes().map(spaced))
                }),
            };
            let Some(order) = order else {
                if !cell.is_empty() {
                    self.incomparable.get_or_insert_with(|| (0, cell.into())).0 += 1;
                }
                return false;
            };
            is_within &= order == side || (inclusive && order.is_eq());
        }
        is_within
    }

    fn holdings(&self) -> String {
        if self.is_tag && self.seen.iter().all(String::is_empty) {
            return format!("none has the tag {:?}", self.name);
        }
        let shown = self.seen.iter().take(VALUES_SHOWN).map(|value| quoted(value.as_bytes()));
        let more = if self.seen.len() > VALUES_SHOWN { " and more" } else { "" };
        format!("{:?} holds {}{more}", self.name, Vec::from_iter(shown).join(", "))
    }

    fn unseen_values(&self) -> impl Iterator<Item = String> {
        let values = self.wanted.iter().flat_map(|wanted| &wanted.listed);
        values.filter(|(value, _, was_seen)| !was_seen && !value.is_empty()).map(|(value, ..)| {
            let hint = if value.contains(',') { "; give each value a condition" } else { "" };
            format!("nothing has {value:?} as its {:?}; {}{hint}", self.name, self.holdings())
        })
    }

    fn untested_rows(&self) -> Option<String> {
        let ((count, first), bound) = (self.incomparable.as_ref()?, self.bounds.first()?);
        let (rows, first) = (rows(*count), quoted(first.as_bytes()));
        Some(format!("left out {rows} that {bound} cannot be tested on, such as one with {first}"))
    }

    fn ambiguous_numbers(&self) -> Option<String> {
        (self.met_ambiguous_number && !self.is_tag).then(|| {
            format!(
                "{:?} has numbers that may have decimals or a thousands separator, so they were taken for text",
                self.name
            )
        })
    }

    /// What became of blank cells, where tools differ.
    fn note_on_blanks(&self) -> Option<String> {
        let (name, blanks) = (&self.name, rows(self.blanks));
        let keeps_blanks = |wanted: &Wanted| wanted.is_refused && !wanted.whole.is_empty();
        if self.blanks == 0 {
            None
        } else if let Some(bound) = self.bounds.first() {
            Some(format!("{bound} leaves out {blanks} with no {name:?}"))
        } else if !self.is_tag && self.wanted.iter().all(keeps_blanks) {
            Some(format!("!= keeps {blanks} with no {name:?}; add {name}!= to leave out blanks"))
        } else {
            None
        }
    }
}

fn rows(count: u64) -> String {
    if count == 1 { "1 row".into() } else { format!("{count} rows") }
}

impl RowFilter {
    /// For a table of places whose columns have these names.
    pub(super) fn new(options: &PlaceOptions, names: &[String]) -> Result<Self> {
        Self::with(&options.filters, names, "filter")
    }

    /// For any table. Messages name `setting` as the option that gave the conditions.
    pub(crate) fn with(
        conditions: &[Condition],
        names: &[String],
        setting: &'static str,
    ) -> Result<Self> {
        let none = Columns::default();
        let mut filter = Self { columns: Vec::new(), setting, rows: 0, passed: 0 };
        for condition in conditions {
            let name = condition.column();
            let position = Header::new(names, &none, "").position(name).ok_or_else(|| {
                malformed(format!("there is no column {name:?} to filter by, only {names:?}"))
                    .settled_by(setting)
            })?;
            filter.add(condition, position, false);
        }
        Ok(filter)
    }

    /// For the places of a map, which may have any tag. See [`passes_tags`](Self::passes_tags).
    pub(super) fn of_tags(options: &PlaceOptions) -> Self {
        let mut filter = Self { columns: Vec::new(), setting: "filter", rows: 0, passed: 0 };
        for condition in &options.filters {
            let known = filter.columns.iter().position(|other| other.name == condition.column());
            filter.add(condition, known.unwrap_or(filter.columns.len()), true);
        }
        filter
    }

    fn add(&mut self, condition: &Condition, position: usize, is_tag: bool) {
        let known = self.columns.iter().position(|other| other.position == position);
        let at = known.unwrap_or_else(|| {
            self.columns.push(ColumnFilter::new(position, condition.column(), is_tag));
            self.columns.len() - 1
        });
        match condition.test {
            Test::Beyond { .. } => self.columns[at].bounds.push(condition.clone()),
            _ => self.columns[at].wanted.push(Wanted::new(condition, is_tag)),
        }
    }

    /// Reads numbers as a table with this separator writes them.
    pub(crate) fn numbers(mut self, decimal_comma: Option<bool>, separator: u8) -> Self {
        for column in &mut self.columns {
            column.numbers = Numbers::new(decimal_comma, separator);
        }
        self
    }

    /// For the next row, whatever the earlier ones have shown.
    pub(super) fn set_mark(&mut self, mark: DecimalMark) {
        self.columns.iter_mut().for_each(|column| column.numbers = Numbers::with_mark(mark));
    }

    /// `cell` gives a row's cell by the position of its column.
    #[inline]
    pub(crate) fn passes<T: AsRef<str>>(&mut self, cell: impl Fn(usize) -> T) -> bool {
        self.columns.is_empty() || self.test(|column| cell(column.position))
    }

    /// `value` gives a place's tag by its key, or a blank.
    pub(super) fn passes_tags<'a>(&mut self, value: impl Fn(&str) -> &'a str) -> bool {
        self.test(|column| value(&column.name))
    }

    fn test<T: AsRef<str>>(&mut self, cell: impl Fn(&ColumnFilter) -> T) -> bool {
        let mut passes = true;
        for column in &mut self.columns {
            let cell = cell(column);
            passes &= column.passes(cell.as_ref());
        }
        self.rows += 1;
        self.passed += u64::from(passes);
        passes
    }

    /// `saw_all` says that a value which no row so far has had is one that none has.
    fn warnings(&self, saw_all: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        for column in &self.columns {
            warnings.extend(column.unseen_values().filter(|_| saw_all));
            warnings.extend(column.untested_rows());
        }
        if self.passed == 0 && warnings.is_empty() {
            let holdings = Vec::from_iter(self.columns.iter().map(ColumnFilter::holdings));
            warnings.push(format!("no row passes the filter; {}", holdings.join("; ")));
        }
        warnings
    }

    /// Of the rows so far, which are all.
    pub(crate) fn notices(&self, path: &Path) -> Vec<Notice> {
        if self.rows == 0 {
            return Vec::new();
        }
        let notes = self.columns.iter().filter_map(ColumnFilter::note_on_blanks);
        let warnings = self.warnings(true).into_iter().map(|text| Notice::warning(path, text));
        let notices = warnings.chain(notes.map(|text| Notice::note(path, text)));
        let mut notices = Vec::from_iter(notices.map(|notice| notice.settled_by(self.setting)));
        let ambiguous = self.columns.iter().filter_map(ColumnFilter::ambiguous_numbers);
        notices
            .extend(ambiguous.map(|text| Notice::warning(path, text).settled_by("decimal_comma")));
        notices
    }

    /// Of a search, which tests rows only until enough have passed.
    pub(super) fn warnings_of_search(&self) -> Vec<Notice> {
        if self.rows == 0 || self.columns.is_empty() {
            return Vec::new();
        }
        let ambiguous = self.columns.iter().filter_map(ColumnFilter::ambiguous_numbers);
        let all = self.warnings(self.passed == 0).into_iter().chain(ambiguous);
        all.map(|text| Notice::remark(format!("of the objects tested, {text}"), true)).collect()
    }
}
