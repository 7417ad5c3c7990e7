//! An object as its owner reports it: by position, so that it means the same on another map.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::SystemTime;

use roadknn_graph_core::{Coordinate, Result};

use super::malformed;
use crate::{DecimalMark, NamedPlace, Network, PlaceTable};

/// Where an object or a query is, before it is put on the roads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Location {
    /// A position.
    At(Coordinate),
    /// The vertex with this id.
    Vertex(String),
    /// The centre of an area, and the positions at which it is reached.
    Gates(Coordinate, Vec<Coordinate>),
}

impl From<Coordinate> for Location {
    fn from(position: Coordinate) -> Self {
        Self::At(position)
    }
}

impl Location {
    fn of(named: &NamedPlace, network: &Network) -> Result<Self> {
        let gates = (0..named.place.gates().len() as u32).filter_map(|gate| named.gate(gate).0);
        match (named.coordinate, named.place.vertex()) {
            (Some(centre), _) if named.has_gates() => Ok(Self::Gates(centre, gates.collect())),
            (Some(position), _) => Ok(Self::At(position)),
            (None, Some(vertex)) => Ok(Self::Vertex(network.graph().id(vertex).to_string())),
            (None, None) => Err(malformed(format!(
                "{:?} is at several vertices; in a set, gates must be positions",
                named.name
            ))),
        }
    }

    /// The position, or an area's centre. `None` for a vertex.
    pub fn position(&self) -> Option<Coordinate> {
        match *self {
            Self::At(position) | Self::Gates(position, _) => Some(position),
            Self::Vertex(_) => None,
        }
    }
}

/// One object of a [`LiveSet`](crate::LiveSet).
#[derive(Clone, Debug, PartialEq)]
pub struct LiveObject {
    pub(super) id: Arc<str>,
    location: Location,
    heading: Option<f64>,
    /// `None` in a report that leaves them as they are.
    pub(super) fields: Option<Arc<[(String, String)]>>,
    pub(super) decimal_mark: DecimalMark,
    pub(super) expiry: Option<SystemTime>,
}

/// One step of a batch, for [`Transaction::edit`](crate::Transaction::edit).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// Adds the object at the end of the set, or moves the one that has its id.
    Put(LiveObject),
    /// Removes the object with this id, if there is one.
    Remove(String),
}

impl LiveObject {
    /// An object with no heading. If it moves one that has fields, those are kept.
    pub fn new(id: &str, location: impl Into<Location>) -> Self {
        Self {
            id: id.into(),
            location: location.into(),
            heading: None,
            fields: None,
            decimal_mark: DecimalMark::default(),
            expiry: None,
        }
    }

    /// The objects of a table that was read from a file or a tag, and the names of their fields.
    ///
    /// A table does not keep headings, so the objects have none.
    pub fn of_table(table: &PlaceTable, network: &Network) -> Result<(Vec<Self>, Vec<String>)> {
        let (mut columns, mut taken) = (table.columns.clone(), HashSet::new());
        for column in &mut columns {
            while !taken.insert(column.clone()) {
                column.insert_str(0, "object_");
            }
        }
        let convert = |(named, mark): (&NamedPlace, DecimalMark)| {
            let cells = columns.iter().enumerate().map(|(at, name)| (name, named.field(at)));
            let object =
                Self::new(&named.name, Location::of(named, network)?).with_decimal_mark(mark);
            Ok(object.with_fields(cells.filter(|(_, cell)| !cell.is_empty())))
        };
        Ok((
            table.places.iter().zip(table.decimal_marks()).map(convert).collect::<Result<_>>()?,
            columns,
        ))
    }

    /// Sets its direction of travel: see [`Snapping::heading`](crate::Snapping::heading).
    #[must_use]
    pub fn with_heading(self, degrees: Option<f64>) -> Self {
        Self { heading: degrees, ..self }
    }

    /// Replaces all its fields by these names and values.
    #[must_use]
    pub fn with_fields(
        self,
        fields: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let fields = fields.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self { fields: Some(fields.collect()), ..self }
    }

    /// Says how conditions read the numbers in its [fields](Self::with_fields).
    #[doc(hidden)]
    #[must_use]
    pub fn with_decimal_mark(self, decimal_mark: DecimalMark) -> Self {
        Self { decimal_mark, ..self }
    }

    #[doc(hidden)]
    pub fn decimal_mark(&self) -> DecimalMark {
        self.decimal_mark
    }

    /// Sets when it leaves its set. With `None`, the set's [time to live](crate::SetOptions::ttl)
    /// decides.
    #[must_use]
    pub fn with_expiry(self, expiry: Option<SystemTime>) -> Self {
        Self { expiry, ..self }
    }

    /// Its name in its set.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Where it was reported to be.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Its direction of travel, in degrees clockwise from north.
    pub fn heading(&self) -> Option<f64> {
        self.heading
    }

    /// The names and values of its fields.
    pub fn fields(&self) -> &[(String, String)] {
        self.fields.as_deref().unwrap_or_default()
    }

    /// The value of a field. Empty if it has none of that name.
    pub fn field(&self, name: &str) -> &str {
        self.fields().iter().find(|field| field.0 == name).map_or("", |field| &field.1)
    }

    /// When it leaves its set.
    pub fn expiry(&self) -> Option<SystemTime> {
        self.expiry
    }

    pub(super) fn is_alive(&self, now: SystemTime) -> bool {
        self.expiry.is_none_or(|expiry| now < expiry)
    }
}
