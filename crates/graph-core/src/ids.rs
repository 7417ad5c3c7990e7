//! The user's vertex ids, and the dense numbers that stand for them inside.

use std::fmt;
use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

use crate::{Array, PartReader, PartWriter, Result};

/// A vertex of one [`Graph`](crate::Graph), numbered from 0 in an order chosen for locality.
///
/// [`Graph::vertex`](crate::Graph::vertex) and [`Graph::id`](crate::Graph::id) translate from and
/// to the user's ids. A vertex does not know its graph: on another it means some other place, and
/// only a number out of range is noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Vertex(u32);

impl Vertex {
    /// The vertex with this inner number, which is not the user's id.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        debug_assert!(u32::try_from(index).is_ok());
        Self(index as u32)
    }

    /// The inner number, for indexing arrays.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The user's name for a vertex. Integers and `&str` convert to it, and `"17"` finds `17`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VertexId<'a> {
    /// A DIMACS number or an OpenStreetMap id, say.
    Number(i64),
    /// Any text.
    Name(&'a str),
}

macro_rules! id_from {
    ($($number:ty),*) => {$(
        impl From<$number> for VertexId<'_> {
            #[inline]
            fn from(number: $number) -> Self {
                Self::Number(number.into())
            }
        }
    )*};
}

id_from!(i32, u32, i64);

impl<'a> From<&'a str> for VertexId<'a> {
    fn from(name: &'a str) -> Self {
        Self::Name(name)
    }
}

impl<'a> From<&'a String> for VertexId<'a> {
    fn from(name: &'a String) -> Self {
        Self::Name(name)
    }
}

impl fmt::Display for VertexId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// The set of a network's vertex ids.
#[derive(Clone, Debug)]
pub struct VertexIds(Table);

/// Ids in ascending order. An id's *position* is its rank in that order.
#[derive(Clone, Debug)]
enum Table {
    Range { first: i64, len: u64 },
    Numbers(Array<i64>),
    Names { spans: Array<[u64; 2]>, text: Array<u8> },
}

impl VertexIds {
    /// Consecutive numbers. They take no memory, and a look-up takes constant time.
    pub fn range(ids: RangeInclusive<i64>) -> Self {
        let len =
            if ids.is_empty() { 0 } else { ids.end().abs_diff(*ids.start()).saturating_add(1) };
        Self(Table::Range { first: *ids.start(), len })
    }

    /// Any numbers; a repeat counts once. A look-up is a binary search.
    pub fn numbers(ids: impl IntoIterator<Item = i64>) -> Self {
        let mut ids = Vec::from_iter(ids);
        ids.sort_unstable();
        ids.dedup();
        match ids[..] {
            [first, .., last] if last.abs_diff(first) == ids.len() as u64 - 1 => {
                Self::range(first..=last)
            }
            _ => Self(Table::Numbers(ids.into())),
        }
    }

    /// Any strings; a repeat counts once. A look-up is a binary search.
    pub fn names(ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut ids = Vec::from_iter(ids);
        ids.sort_unstable_by(|a, b| a.as_ref().cmp(b.as_ref()));
        ids.dedup_by(|a, b| a.as_ref() == b.as_ref());
        let mut text = Vec::new();
        let spans = ids.iter().map(|id| {
            let start = text.len() as u64;
            text.extend_from_slice(id.as_ref().as_bytes());
            [start, text.len() as u64]
        });
        Self(Table::Names { spans: spans.collect(), text: text.into() })
    }

    pub(crate) fn len(&self) -> u64 {
        match &self.0 {
            Table::Range { len, .. } => *len,
            Table::Numbers(numbers) => numbers.len() as u64,
            Table::Names { spans, .. } => spans.len() as u64,
        }
    }

    #[inline]
    pub(crate) fn position(&self, id: VertexId<'_>) -> Option<usize> {
        match (&self.0, id) {
            (Table::Names { spans, text }, VertexId::Name(name)) => {
                spans.binary_search_by_key(&name.as_bytes(), |&span| slice(text, span)).ok()
            }
            (Table::Names { .. }, VertexId::Number(number)) => {
                self.position(VertexId::Name(&number.to_string()))
            }
            (_, VertexId::Name(name)) => self.position(VertexId::Number(name.parse().ok()?)),
            (&Table::Range { first, len }, VertexId::Number(number)) => {
                let offset = number.abs_diff(first);
                (number >= first && offset < len).then_some(offset as usize)
            }
            (Table::Numbers(numbers), VertexId::Number(number)) => {
                numbers.binary_search(&number).ok()
            }
        }
    }

    pub(crate) fn id(&self, position: usize) -> VertexId<'_> {
        match &self.0 {
            Table::Range { first, .. } => VertexId::Number(first + position as i64),
            Table::Numbers(numbers) => VertexId::Number(numbers[position]),
            Table::Names { spans, text } => {
                VertexId::Name(str::from_utf8(slice(text, spans[position])).unwrap_or("\u{fffd}"))
            }
        }
    }

    /// Says that `id` is not in the set, and what is.
    #[cold]
    pub(crate) fn unknown(&self, id: VertexId<'_>) -> crate::Error {
        let id = id.to_string();
        let mut cause = format!("the network has no vertex \"{}\"", id.escape_debug());
        if let Table::Range { first, len: len @ 1.. } = self.0 {
            cause += &format!("; its ids run from {first} to {}", self.id(len as usize - 1));
        }
        crate::Error::new(crate::ErrorKind::UnknownVertex, cause)
    }

    pub(crate) fn memory_usage(&self) -> usize {
        match &self.0 {
            Table::Range { .. } => 0,
            Table::Numbers(numbers) => numbers.memory_usage(),
            Table::Names { spans, text } => spans.memory_usage() + text.memory_usage(),
        }
    }

    pub(crate) fn save(&self, part: &mut PartWriter<'_>) -> Result<()> {
        match &self.0 {
            &Table::Range { first, len } => part.value("id_range", [first, len as i64]),
            Table::Numbers(numbers) => part.array("id_numbers", numbers),
            Table::Names { spans, text } => {
                part.array("id_spans", spans)?;
                part.array("id_text", text)
            }
        }
    }

    pub(crate) fn load(part: &PartReader<'_>) -> Result<Self> {
        Ok(Self(if part.has("id_range") {
            let [first, len]: [i64; 2] = part.value("id_range")?;
            Table::Range { first, len: len as u64 }
        } else if part.has("id_numbers") {
            Table::Numbers(part.array("id_numbers")?)
        } else {
            Table::Names { spans: part.array("id_spans")?, text: part.array("id_text")? }
        }))
    }
}

fn slice(text: &[u8], [start, end]: [u64; 2]) -> &[u8] {
    &text[start as usize..end as usize]
}
