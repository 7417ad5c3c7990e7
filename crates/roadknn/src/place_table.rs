//! A whole list of named places.

use crate::{DecimalMark, NamedPlace, Notice};

/// Places with the names of their fields: the objects of a request, as its rows will show them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlaceTable {
    /// Each one's [`ObjectId`](crate::ObjectId) is its position.
    pub places: Vec<NamedPlace>,
    /// The names of each place's [`fields`](NamedPlace::fields).
    pub columns: Vec<String>,
    /// Whether the places were given by position, and not by vertex.
    pub snapped: bool,
    /// What was left out or assumed in reading them.
    pub notices: Vec<Notice>,
    #[cfg(feature = "import")]
    pub(crate) number_style: roadknn_import::NumberStyle,
}

impl PlaceTable {
    /// A table of places that are at hand.
    pub fn new(places: Vec<NamedPlace>, columns: Vec<String>) -> Self {
        let snapped = places.iter().any(|place| place.coordinate.is_some());
        Self { places, columns, snapped, ..Self::default() }
    }

    /// Each place's number in a column, with any warning: a blank cell is 0. Fails on other text.
    #[cfg(feature = "import")]
    pub fn amounts(&self, column: &str) -> crate::Result<(Vec<f64>, Vec<Notice>)> {
        self.number_style.amounts(&self.places, &self.columns, column)
    }

    /// For each place.
    pub(crate) fn decimal_marks(&self) -> Vec<DecimalMark> {
        #[cfg(feature = "import")]
        return self.number_style.marks(&self.places, self.columns.len());
        #[cfg(not(feature = "import"))]
        vec![DecimalMark::default(); self.places.len()]
    }

    /// The field that people would call a place by: `name`, or else the first with that word in it.
    pub fn label_column(&self) -> Option<usize> {
        let names = || self.columns.iter().map(|name| name.to_lowercase());
        let has_word = |name: String| name.split(['_', ' ']).any(|word| word == "name");
        names().position(|name| name == "name").or_else(|| names().position(has_word))
    }
}
