//! Conditions on places that are already at hand, such as the objects of a live set.

use std::fmt;

use roadknn_graph_core::Result;

use super::PlaceOptions;
use super::row_filter::RowFilter;
use crate::{Condition, DecimalMark, Notice, malformed};

/// Tests cells as [`PlaceOptions::condition`] does.
pub struct FieldFilter {
    filter: RowFilter,
    /// If the cells are a map's tags, the column of each key that is tested.
    tags: Option<Vec<(String, usize)>>,
}

impl FieldFilter {
    /// Fails if a condition names none of the columns.
    pub fn new(conditions: &[Condition], columns: &[String], are_tags: bool) -> Result<Self> {
        if !are_tags {
            let filter = RowFilter::with(conditions, columns, "filter")?;
            return Ok(Self { filter, tags: None });
        }
        let column_of = |condition: &Condition| {
            let key = condition.column();
            let position = columns.iter().position(|column| column == key).ok_or_else(|| {
                let cause = format!("the places carry no tag {key:?}, only {columns:?}");
                malformed(cause).settled_by("fields")
            })?;
            Ok((key.to_owned(), position))
        };
        let tags = conditions.iter().map(column_of).collect::<Result<_>>()?;
        let options = conditions.iter().cloned().fold(PlaceOptions::new(), PlaceOptions::condition);
        Ok(Self { filter: RowFilter::of_tags(&options), tags: Some(tags) })
    }

    /// `cell` gives a place's cell by the position of its column, and `mark` reads a number that
    /// does not show its own. No place's cells bear on another's.
    pub fn passes<'a>(&mut self, mark: DecimalMark, cell: impl Fn(usize) -> &'a str) -> bool {
        self.filter.set_mark(mark);
        let Some(tags) = &self.tags else { return self.filter.passes(cell) };
        self.filter
            .passes_tags(|key| tags.iter().find(|it| it.0 == key).map_or("", |it| cell(it.1)))
    }

    /// What looks mistaken, among the places that were tested.
    pub fn warnings(&self) -> Vec<Notice> {
        self.filter.warnings_of_search()
    }
}

impl fmt::Debug for FieldFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FieldFilter").finish_non_exhaustive()
    }
}
