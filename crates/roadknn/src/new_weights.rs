//! New speeds, costs and closures, as the caller states them.

#[cfg(feature = "import")]
use std::path::Path;

use roadknn_graph_core::{Result, VertexId};
#[cfg(feature = "import")]
use roadknn_import::{PlaceOptions, WeightSource};
use roadknn_map::build::{NewValue, RoadName, WeightRow};

/// A list of new speeds and costs for [`Network::with_weights`](crate::Network::with_weights). It
/// is tied to no network.
///
/// Each row is for one direction. Of two rows of one kind for the same road the later counts, and
/// a cost stands above any speeds until it is cleared.
#[derive(Clone, Debug, Default)]
pub struct NewWeights {
    pub(crate) rows: Vec<WeightRow>,
}

fn arc(from: VertexId<'_>, to: VertexId<'_>) -> RoadName {
    RoadName::Arc([from.to_string(), to.to_string()])
}

/// `None` for a row that clears, and `Some(None)` for one that closes.
fn number(value: NewValue) -> Option<Option<f64>> {
    match value {
        NewValue::Original => None,
        NewValue::Closed => Some(None),
        NewValue::Number(number) => Some(Some(number)),
    }
}

impl NewWeights {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Sets the speed from one OpenStreetMap node to the next on its way. Shape points count as
    /// nodes. A speed of 0 closes that direction of the whole edge, from junction to junction.
    ///
    /// Fails if the speed is negative or not finite.
    pub fn set_speed(&mut self, from_node: i64, to_node: i64, km_per_hour: f64) -> Result<()> {
        self.push(RoadName::Segment([from_node, to_node]), NewValue::speed(km_per_hour)?);
        Ok(())
    }

    /// Gives a segment the map's own speed again.
    pub fn clear_speed(&mut self, from_node: i64, to_node: i64) {
        self.push(RoadName::Segment([from_node, to_node]), NewValue::Original);
    }

    /// Sets the cost of every road from one vertex to a neighbour, in the input's unit and to the
    /// network's decimals. `None` closes them.
    ///
    /// Fails if the cost is negative or not finite.
    pub fn set_cost<'a>(
        &mut self,
        from: impl Into<VertexId<'a>>,
        to: impl Into<VertexId<'a>>,
        cost: Option<f64>,
    ) -> Result<()> {
        self.push(arc(from.into(), to.into()), NewValue::cost(cost)?);
        Ok(())
    }

    /// Takes back a cost or a closure that [`set_cost`](Self::set_cost) gave.
    pub fn clear_cost<'a>(&mut self, from: impl Into<VertexId<'a>>, to: impl Into<VertexId<'a>>) {
        self.push(arc(from.into(), to.into()), NewValue::Original);
    }

    /// Adds the rows of another list at the end.
    pub fn append(&mut self, later: Self) {
        self.rows.extend(later.rows);
    }

    /// The speeds that it sets, in order, as the arguments of [`set_speed`](Self::set_speed).
    pub fn speeds(&self) -> impl Iterator<Item = (i64, i64, f64)> {
        self.rows.iter().filter_map(|row| match row.road {
            RoadName::Segment([from, to]) => Some((from, to, number(row.value)?.unwrap_or(0.0))),
            RoadName::Arc(_) => None,
        })
    }

    /// The costs that it sets, in order, as the arguments of [`set_cost`](Self::set_cost).
    pub fn costs(&self) -> impl Iterator<Item = (&str, &str, Option<f64>)> {
        self.rows.iter().filter_map(|row| match &row.road {
            RoadName::Arc([from, to]) => Some((&**from, &**to, number(row.value)?)),
            RoadName::Segment(_) => None,
        })
    }

    fn push(&mut self, road: RoadName, value: NewValue) {
        self.rows.push(WeightRow::new(road, value));
    }
}

#[cfg(feature = "import")]
impl NewWeights {
    /// Reads OSRM's file of speeds: rows of `from_node,to_node,km/h`, as for
    /// [`set_speed`](Self::set_speed). Further cells are ignored. An error names the line.
    pub fn read_speeds(path: impl AsRef<Path>) -> Result<Self> {
        WeightSource::File(path.as_ref()).speeds().map(|rows| Self { rows })
    }

    /// As [`read_speeds`](Self::read_speeds), from the contents of such a file.
    pub fn parse_speeds(text: &[u8]) -> Result<Self> {
        WeightSource::Text(text).speeds().map(|rows| Self { rows })
    }

    /// Reads a table with the columns `from`, `to` and `cost`, as for [`set_cost`](Self::set_cost).
    /// An empty cost closes. An error names the line.
    pub fn read_weights(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_weights_with(path, &PlaceOptions::new())
    }

    /// As [`read_weights`](Self::read_weights), with the encoding, the decimal mark and the layer of
    /// these options.
    pub fn read_weights_with(path: impl AsRef<Path>, options: &PlaceOptions) -> Result<Self> {
        WeightSource::File(path.as_ref()).costs(options).map(|rows| Self { rows })
    }

    /// As [`read_weights_with`](Self::read_weights_with), from the contents of a file of text.
    pub fn parse_weights(text: &[u8], options: &PlaceOptions) -> Result<Self> {
        WeightSource::Text(text).costs(options).map(|rows| Self { rows })
    }
}
