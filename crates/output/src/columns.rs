//! The columns of the answers to queries, for every format.
//!
//! A new column is a variant of [`Column`], with its name, kind, scope and value, and a line in the
//! lists of [`Layout`].

use std::collections::HashSet;

use roadknn::{Coordinate, Cost, Metric, NamedPlace, Network, PlaceTable, QueryPlace};

use crate::{ColumnKind, Format, Schema, ShapeKind, Units, Value, WriteOptions};

/// One object that one query found.
pub(crate) struct Row<'a> {
    pub(crate) query: &'a QueryPlace,
    /// From 1, so a query's first row has rank 1.
    pub(crate) rank: u64,
    /// The object's position in its table.
    pub(crate) object: usize,
    /// Which of the object's gates the trip uses.
    pub(crate) gate: u32,
    pub(crate) cost: Cost,
    /// The seconds or metres of the route, if they are asked for.
    pub(crate) measure: Option<f64>,
    /// Vertex ids; empty unless paths are asked for.
    pub(crate) path: &'a [String],
    /// Empty unless something draws it.
    pub(crate) route: &'a [Coordinate],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Column {
    Query,
    Rank,
    Object,
    Cost,
    /// The seconds or metres of the route.
    Measure(Metric),
    Path,
    QuerySnap,
    /// The x (0) or y (1) of the query.
    QueryAxis(usize),
    /// One of the query's own fields.
    QueryField(usize),
    ObjectSnap,
    /// The x (0) or y (1) of the object's gate.
    Axis(usize),
    /// One of the object's own fields.
    Field(usize),
    /// The field that people would call the object by.
    Label(usize),
}

/// What a column's cells depend on. Text formats encode a query's or an object's cells only once.
/// After the cost, a row has its own columns first, then the query's, and then the object's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    Query,
    /// With the gate that is used.
    Object,
    Row,
}

impl Column {
    fn name<'a>(self, layout: &'a Layout<'_>) -> &'a str {
        let lon_lat = layout.units.lon_lat;
        match self {
            Self::Query => "query",
            Self::Rank => "rank",
            Self::Object => "object",
            Self::Cost => "cost",
            Self::Measure(metric) => metric.name(),
            Self::Path => "path",
            Self::QuerySnap => "query_snap",
            Self::QueryAxis(axis) if lon_lat => ["query_lon", "query_lat"][axis],
            Self::QueryAxis(axis) => ["query_x", "query_y"][axis],
            Self::QueryField(field) => &layout.options.query_fields[field],
            Self::ObjectSnap => "object_snap",
            Self::Axis(axis) if lon_lat => ["lon", "lat"][axis],
            Self::Axis(axis) => ["x", "y"][axis],
            Self::Field(field) => &layout.objects.columns[field],
            Self::Label(_) => "name",
        }
    }

    pub(crate) fn scope(self) -> Scope {
        match self {
            Self::Query | Self::QuerySnap | Self::QueryAxis(_) | Self::QueryField(_) => {
                Scope::Query
            }
            Self::Rank | Self::Cost | Self::Measure(_) | Self::Path => Scope::Row,
            Self::Object | Self::ObjectSnap | Self::Axis(_) | Self::Field(_) | Self::Label(_) => {
                Scope::Object
            }
        }
    }

    pub(crate) fn kind(self) -> ColumnKind {
        match self {
            Self::Rank => ColumnKind::Integer,
            Self::Cost => ColumnKind::Cost,
            Self::Measure(metric) => ColumnKind::Measure(metric),
            Self::Path => ColumnKind::Ids,
            Self::QuerySnap | Self::ObjectSnap => ColumnKind::Distance,
            Self::QueryAxis(_) | Self::Axis(_) => ColumnKind::Axis,
            Self::Query | Self::QueryField(_) | Self::Object | Self::Field(_) | Self::Label(_) => {
                ColumnKind::Text
            }
        }
    }

    #[inline]
    pub(crate) fn value<'a>(self, row: &Row<'a>, layout: &Layout<'a>) -> Value<'a> {
        let object = || -> &'a NamedPlace { &layout.objects.places[row.object] };
        match self {
            Self::Rank => Value::Integer(row.rank as i64),
            Self::Object => Value::Text(&object().name),
            Self::Cost => Value::Cost(row.cost),
            Self::Measure(_) => row.measure.map_or(Value::Missing, Value::Number),
            Self::Path => Value::Ids(row.path),
            Self::ObjectSnap => Value::Number(object().gate(row.gate).1),
            Self::Axis(axis) => axis_of(object().gate(row.gate).0, axis),
            Self::Field(field) | Self::Label(field) => {
                object().cell(field).map_or(Value::Missing, Value::Text)
            }
            _ => self.query_value(row.query, layout),
        }
    }

    /// Missing unless the column is the query's.
    #[inline]
    pub(crate) fn query_value<'a>(self, query: &'a QueryPlace, layout: &Layout<'_>) -> Value<'a> {
        match self {
            Self::Query => Value::Text(&query.name),
            Self::QuerySnap => Value::Number(query.snap_distance),
            Self::QueryAxis(axis) => axis_of(query.position(layout.network.graph()), axis),
            Self::QueryField(field) => Value::Text(query.field(field)),
            _ => Value::Missing,
        }
    }
}

fn axis_of(position: Option<Coordinate>, axis: usize) -> Value<'static> {
    position.map_or(Value::Missing, |at| Value::Number(at.pair()[axis]))
}

/// The columns of one result.
#[derive(Clone)]
pub(crate) struct Layout<'a> {
    pub(crate) options: WriteOptions,
    pub(crate) network: &'a Network,
    pub(crate) objects: &'a PlaceTable,
    pub(crate) units: Units,
    pub(crate) columns: Vec<Column>,
}

impl<'a> Layout<'a> {
    pub(crate) fn new(
        options: &WriteOptions,
        network: &'a Network,
        objects: &'a PlaceTable,
    ) -> Self {
        let (options, units) = (options.clone(), Units::of(network));
        let mut layout = Self { options, network, objects, units, columns: Vec::new() };
        layout.columns = match layout.options.format {
            Format::Table => layout.reading_columns(),
            _ => layout.data_columns(),
        };
        layout
    }

    fn anything_snapped(&self) -> bool {
        self.options.snapped_queries || self.objects.snapped
    }

    /// The query's position and fields, as far as they are asked for.
    fn query_columns(&self) -> impl Iterator<Item = Column> {
        let has_position = self.options.query_position && self.network.graph().geometry().is_some();
        let axes = (0..2).filter(move |_| has_position).map(Column::QueryAxis);
        axes.chain((0..self.options.query_fields.len()).map(Column::QueryField))
    }

    /// The columns of the formats that programs read.
    fn data_columns(&self) -> Vec<Column> {
        let mut columns = Vec::with_capacity(16);
        columns.extend([Column::Query, Column::Rank, Column::Object, Column::Cost]);
        columns.extend(self.options.also.map(|also| Column::Measure(also.0)));
        columns.extend(self.options.paths.then_some(Column::Path));
        columns.extend(self.query_columns());
        if self.anything_snapped() {
            columns.extend([Column::QuerySnap, Column::ObjectSnap]);
        }
        if self.objects.snapped {
            columns.extend([Column::Axis(0), Column::Axis(1)]);
        }
        columns.extend((0..self.objects.columns.len()).map(Column::Field));
        columns
    }

    /// The fewer columns of the table that people read.
    fn reading_columns(&self) -> Vec<Column> {
        let label = self.objects.label_column();
        let mut columns = vec![Column::Query, Column::Rank, Column::Object];
        columns.extend(label.map(Column::Label));
        columns.push(Column::Cost);
        columns.extend(self.options.also.map(|also| Column::Measure(also.0)));
        columns.extend(self.anything_snapped().then_some(Column::QuerySnap));
        columns.extend(self.objects.snapped.then_some(Column::ObjectSnap));
        columns.extend(self.query_columns());
        if self.options.object_fields {
            let others = (0..self.objects.columns.len()).filter(|&field| Some(field) != label);
            columns.extend(others.map(Column::Field));
        }
        columns.extend(self.options.paths.then_some(Column::Path));
        columns
    }

    /// A field that has the name of another column gets `object_` or `query_` in front. The
    /// queries' are named last, so that asking for them renames nothing.
    pub(crate) fn schema(&self) -> Schema {
        let mut order = Vec::from_iter(0..self.columns.len());
        order.sort_by_key(|&at| {
            matches!(self.columns[at], Column::QueryAxis(_) | Column::QueryField(_))
        });
        let (mut names, mut taken) =
            (vec![String::new(); order.len()], HashSet::with_capacity(order.len()));
        for at in order {
            let column = self.columns[at];
            let prefix = if column.scope() == Scope::Query { "query_" } else { "object_" };
            names[at] = column.name(self).into();
            while !taken.insert(names[at].to_ascii_lowercase()) {
                names[at].insert_str(0, prefix);
            }
        }
        let mut schema = Schema::new(WriteOptions::TABLE, self.network);
        schema.columns = names.into_iter().zip(self.columns.iter().map(|it| it.kind())).collect();
        schema.geometry = self.options.format.is_spatial().then_some(ShapeKind::Line);
        schema
    }
}
