//! Where objects and queries are: on a vertex, or part-way along an edge.

use bytemuck::{Pod, Zeroable};

use crate::{Cost, Direction, Error, ErrorKind, Graph, Result, Vertex};

/// The weight of a direction in which an edge cannot be travelled.
const CLOSED: Cost = Cost::MAX;

/// A stretch of road between two vertices. It may be a loop, or dearer than the graph's own arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    /// The lower vertex first.
    pub ends: [Vertex; 2],
    /// From the first end to the second, and back.
    weights: [Cost; 2],
}

impl Edge {
    /// The graph must have an arc of at most each weight, unless the edge is a loop.
    pub fn new(ends: [Vertex; 2], weights: [Option<Cost>; 2]) -> Self {
        debug_assert!(ends[0] <= ends[1]);
        Self { ends, weights: weights.map(|weight| weight.unwrap_or(CLOSED)) }
    }

    /// The arcs of the graph between two of its vertices, if there are any.
    pub fn between(graph: &Graph, a: Vertex, b: Vertex) -> Option<Self> {
        let ([a, b], arcs) = ([a.min(b), a.max(b)], graph.adjacency(Direction::Outbound));
        let weight = |tail, head| arcs.arcs(tail).find(|arc| arc.0 == head).map(|arc| arc.1);
        let weights = [weight(a, b), weight(b, a)];
        (weights != [None; 2]).then(|| Self::new([a, b], weights))
    }

    /// The cost of all of it, travelled towards this end.
    #[inline]
    pub fn weight_towards(&self, end: usize) -> Option<Cost> {
        Some(self.weights[1 - end]).filter(|&weight| weight != CLOSED)
    }

    /// The cost between two positions. Each is rounded to a cost once, so stretches add up.
    #[inline]
    fn stretch(&self, from: u32, to: u32, towards: usize) -> Option<Cost> {
        let weight = u128::from(self.weight_towards(towards)?);
        let offset = |at: u32| match at {
            Place::END => weight as Cost,
            _ => ((weight * u128::from(at) + (1 << 31)) >> 32) as Cost,
        };
        Some(offset(from).abs_diff(offset(to)))
    }
}

/// Where an object or a query is on the network: on a [`Vertex`], which converts to it, or
/// [`along`](Self::along) an edge.
///
/// A place that was snapped, read from a file or made by `along` knows its graph, and any other
/// refuses it. One that was converted from a bare vertex does not.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    edge: Edge,
    /// Tells apart edges with the same ends and weights.
    parallel: u32,
    /// The share of the edge that lies before the place. 0 is the first end, as a vertex.
    position: u32,
    /// The [`stamp`] of its graph, or 0 if that is not known.
    graph: u32,
}

#[inline]
fn stamp(graph: &Graph) -> u32 {
    graph.fingerprint() as u32 | 1
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        (self.edge, self.parallel, self.position) == (other.edge, other.parallel, other.position)
    }
}

impl Place {
    /// The position of an edge's second end.
    #[doc(hidden)]
    pub const END: u32 = u32::MAX;

    /// The place that lies `fraction` of the way between two neighbouring vertices.
    ///
    /// Costs are those of the network with the edge split there: each direction's weight is divided
    /// in proportion, to the nearest unit, and a one-way edge stays one-way. Of several roads
    /// between the two vertices it takes the cheapest in each direction; snap to reach another.
    ///
    /// ```
    /// use roadknn_graph_core::{GraphBuilder, Place, VertexIds};
    ///
    /// let mut builder = GraphBuilder::new(VertexIds::range(1..=2))?;
    /// builder.add_edge(1, 2, 100)?;
    /// let graph = builder.build()?;
    /// let (a, b) = (graph.vertex(1)?, graph.vertex(2)?);
    /// assert_eq!(Place::along(&graph, a, b, 0.25)?, Place::along(&graph, b, a, 0.75)?);
    /// assert_eq!(Place::along(&graph, a, b, 1.0)?.vertex(), Some(b));
    /// # Ok::<(), roadknn_graph_core::Error>(())
    /// ```
    pub fn along(graph: &Graph, from: Vertex, to: Vertex, fraction: f64) -> Result<Self> {
        Self::from(from.max(to)).check(graph)?;
        let refuse = |cause: String| Error::new(ErrorKind::Input, cause);
        if !(0.0..=1.0).contains(&fraction) {
            return Err(refuse(format!("the fraction {fraction} is not between 0 and 1")));
        }
        let edge = Edge::between(graph, from, to).ok_or_else(|| {
            refuse(format!("no edge joins {} and {}", graph.id(from), graph.id(to)))
        })?;
        let fraction = if from < to { fraction } else { 1.0 - fraction };
        Ok(Self::on_edge(edge, 0, (fraction * 2f64.powi(32)).round() as u32).of(graph))
    }

    /// The vertex, if the place is on one.
    #[inline]
    pub fn vertex(self) -> Option<Vertex> {
        (self.position == 0).then_some(self.edge.ends[0])
    }

    #[doc(hidden)]
    pub fn on_edge(edge: Edge, parallel: u32, position: u32) -> Self {
        match position {
            0 => edge.ends[0].into(),
            Self::END => edge.ends[1].into(),
            _ => Self { edge, parallel, position, graph: 0 },
        }
    }

    /// Ties the place to the graph that it was found on.
    #[doc(hidden)]
    #[must_use]
    pub fn of(self, graph: &Graph) -> Self {
        Self { graph: stamp(graph), ..self }
    }

    /// The arguments of [`on_edge`](Self::on_edge), unless the place is on a vertex.
    #[doc(hidden)]
    pub fn edge(self) -> Option<(Edge, u32, u32)> {
        (self.position != 0).then_some((self.edge, self.parallel, self.position))
    }

    /// For each end of its edge, the vertex with the cost from the place to it or, if inbound, from
    /// it to the place. `None` where that is against a one-way street.
    #[doc(hidden)]
    #[inline]
    pub fn ends(self, direction: Direction) -> [Option<(Vertex, Cost)>; 2] {
        if let Some(vertex) = self.vertex() {
            return [Some((vertex, 0)), None];
        }
        std::array::from_fn(|end| {
            let towards = if direction == Direction::Outbound { end } else { 1 - end };
            let cost = self.edge.stretch(self.position, [0, Self::END][end], towards)?;
            Some((self.edge.ends[end], cost))
        })
    }

    /// The cost to `other` or, if inbound, from it, on a stretch of one edge that passes no vertex.
    #[doc(hidden)]
    #[inline]
    pub fn stretch_to(self, other: Self, direction: Direction) -> Option<Cost> {
        if self.position == 0 || (self.edge, self.parallel) != (other.edge, other.parallel) {
            return None;
        }
        if self.position == other.position {
            return Some(0);
        }
        let ahead = (self.position < other.position) == (direction == Direction::Outbound);
        self.edge.stretch(self.position, other.position, ahead.into())
    }

    /// Refuses a place that cannot be on `graph`.
    #[doc(hidden)]
    #[inline]
    pub fn check(self, graph: &Graph) -> Result<Self> {
        if self.graph != 0 && self.graph != stamp(graph) {
            return Err(Error::new(ErrorKind::Mismatch, "the place is on another network"));
        }
        if self.edge.ends[1].index() >= graph.vertex_count() {
            return Err(Error::new(ErrorKind::UnknownVertex, "the place is on another network"));
        }
        Ok(self)
    }

    /// Its vertex, or the first end of its edge.
    #[inline]
    pub(super) fn anchor(self) -> Vertex {
        self.edge.ends[0]
    }

    /// The distinct vertices through which it joins the graph.
    pub(super) fn sites(self) -> impl Iterator<Item = Vertex> {
        let [a, b] = self.edge.ends;
        [a, b].into_iter().take(if a == b { 1 } else { 2 })
    }
}

impl From<Vertex> for Place {
    #[inline]
    fn from(vertex: Vertex) -> Self {
        Self {
            edge: Edge { ends: [vertex; 2], weights: [CLOSED; 2] },
            parallel: 0,
            position: 0,
            graph: 0,
        }
    }
}

impl From<&Vertex> for Place {
    #[inline]
    fn from(vertex: &Vertex) -> Self {
        (*vertex).into()
    }
}

// A batch over borrowed items sees them through a second reference.
impl From<&&Vertex> for Place {
    #[inline]
    fn from(borrowed: &&Vertex) -> Self {
        (**borrowed).into()
    }
}

impl From<&&Place> for Place {
    #[inline]
    fn from(borrowed: &&Place) -> Self {
        **borrowed
    }
}

impl From<&Place> for Place {
    #[inline]
    fn from(place: &Place) -> Self {
        *place
    }
}
