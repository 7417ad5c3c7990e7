//! An element's tags, and filters on them.

use std::fmt;
use std::str::FromStr;

use roadknn_graph_core::{Error, Result};

use crate::malformed;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tags<'a>(pub(super) &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    pub(super) fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    /// The value of `key` followed by `suffix`.
    pub(super) fn get_with(self, key: &str, suffix: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0.strip_prefix(key) == Some(suffix)).map(|tag| tag.1)
    }
}

/// `key=value`, `key=one,other` or `key=*`.
#[derive(Clone, Debug)]
pub(crate) struct TagFilter {
    pub(crate) key: String,
    values: String,
}

impl TagFilter {
    pub(crate) fn matches(&self, key: &str, value: &str) -> bool {
        key == self.key && Self::takes(&self.values, value)
    }

    /// Whether a filter's `values` take a tag's, which may be several with semicolons between.
    pub(crate) fn takes(values: &str, value: &str) -> bool {
        values == value || value.split(';').any(|one| Self::names(values, one))
    }

    fn names(values: &str, value: &str) -> bool {
        values == "*" || values.split(',').any(|wanted| wanted.trim() == value.trim())
    }

    /// Whether it matches all that `other` does.
    pub(super) fn covers(&self, other: &Self) -> bool {
        self.key == other.key
            && other.values.split(',').all(|value| Self::names(&self.values, value))
    }
}

impl FromStr for TagFilter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('=').map(|(key, values)| (key.trim(), values.trim())) {
            Some((key, values)) if !key.is_empty() && !values.is_empty() => {
                Ok(Self { key: key.into(), values: values.into() })
            }
            _ => {
                Err(malformed(format!("{text:?} is not a tag such as amenity=pharmacy or shop=*")))
            }
        }
    }
}

impl fmt::Display for TagFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.key, self.values)
    }
}
