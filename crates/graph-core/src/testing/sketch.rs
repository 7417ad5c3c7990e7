//! A network as raw lists, and the reference distances on it.

use std::collections::BTreeSet;

use crate::{
    Coordinate, Cost, Direction, Graph, GraphBuilder, Neighbour, ObjectId, Result, VertexIds,
};

/// A network before it is built. Its vertex ids are 0, 1, 2 and so on.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sketch {
    /// The number of vertices.
    pub vertices: u32,
    /// One-way arcs as (tail, head, weight). Loops and parallel arcs are allowed.
    pub arcs: Vec<(u32, u32, Cost)>,
    /// One for each vertex, or none.
    pub coordinates: Vec<Coordinate>,
}

impl Sketch {
    /// Two-way edges, with the vertices along a line.
    pub fn from_edges(vertices: u32, edges: impl IntoIterator<Item = (u32, u32, Cost)>) -> Self {
        Self {
            vertices,
            arcs: edges.into_iter().flat_map(|(a, b, w)| [(a, b, w), (b, a, w)]).collect(),
            coordinates: (0..vertices).map(|v| Coordinate::Planar(v.into(), 0.0)).collect(),
        }
    }

    /// Builds the graph.
    pub fn build(&self) -> Result<Graph> {
        let mut builder = GraphBuilder::new(VertexIds::range(0..=i64::from(self.vertices) - 1))?;
        for &(tail, head, weight) in &self.arcs {
            builder.add_arc(tail, head, weight)?;
        }
        for (id, &coordinate) in (0u32..).zip(&self.coordinates) {
            builder.set_coordinate(id, coordinate)?;
        }
        builder.build()
    }

    /// The distance of each id from `source`. This shares no code with [`Graph`] or its searches.
    pub fn distances(&self, source: u32, direction: Direction) -> Vec<Option<Cost>> {
        let mut lists = vec![Vec::new(); self.vertices as usize];
        for &(tail, head, weight) in &self.arcs {
            let (from, to) =
                if direction == Direction::Outbound { (tail, head) } else { (head, tail) };
            lists[from as usize].push((to as usize, weight));
        }
        let mut distances = vec![None; lists.len()];
        let mut queue = BTreeSet::from([(0, source as usize)]);
        while let Some((cost, vertex)) = queue.pop_first() {
            if distances[vertex].is_none() {
                distances[vertex] = Some(cost);
                queue.extend(lists[vertex].iter().map(|&(to, weight)| (cost + weight, to)));
            }
        }
        distances
    }

    /// The objects that `source` reaches, in the order of an answer. Each is on an id, or absent.
    pub fn rows(
        &self,
        source: u32,
        direction: Direction,
        objects: &[Option<u32>],
    ) -> Vec<Neighbour> {
        let distances = self.distances(source, direction);
        let row = |(position, id): (u32, &Option<u32>)| {
            Some(Neighbour::new(ObjectId::new(position), distances[(*id)? as usize]?))
        };
        let mut rows = Vec::from_iter((0..).zip(objects).filter_map(row));
        rows.sort();
        rows
    }
}
