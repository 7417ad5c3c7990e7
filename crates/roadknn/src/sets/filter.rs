//! Conditions on the fields of a set's objects.

use roadknn_graph_core::Result;
use roadknn_import::{Condition, FieldFilter};

use super::{LiveObject, LiveSet, SetOptions};
use crate::Notice;

/// Conditions on the objects of one set, from [`LiveSet::filter`], for [`LiveSet::nearest_where`].
#[derive(Debug)]
pub struct ObjectFilter<'a> {
    columns: &'a [String],
    filter: FieldFilter,
}

impl LiveSet {
    /// Fails if a condition names a field that no object of the set has had, unless the set is empty.
    pub fn filter(&self, conditions: &[Condition]) -> Result<ObjectFilter<'_>> {
        let SetOptions { columns, tag, .. } = &*self.options;
        let conditions = if self.is_empty() { &[] } else { conditions };
        Ok(ObjectFilter { columns, filter: FieldFilter::new(conditions, columns, tag.is_some())? })
    }
}

impl ObjectFilter<'_> {
    /// Whether its fields meet the conditions.
    pub fn passes(&mut self, object: &LiveObject) -> bool {
        self.filter.passes(object.decimal_mark, |column| object.field(&self.columns[column]))
    }

    /// What looks mistaken among the objects so far, such as text where a number is compared.
    pub fn warnings(&self) -> Vec<Notice> {
        self.filter.warnings()
    }
}
