//! The path to a result.

use roadknn_ch::{Ch, ChOracle};
use roadknn_graph_core::{
    Cost, Dijkstra, Direction, DistanceOracle, Error, ErrorKind, Graph, Place, Result, Vertex,
};
use roadknn_pqueue::TunedQueue;
use rustc_hash::FxHashMap;

/// One thread's scratch for shortest paths, from [`Network::router`](crate::Network::router).
///
/// Paths from the same place in a row share their work.
///
/// ```
/// # use roadknn::{Direction, Network};
/// # let network = Network::from(roadknn_graph_core::testing::Sketch::town(5, 1).build()?);
/// let (home, clinic) = (network.vertex(0)?, network.vertex(3)?);
/// let mut router = network.router()?;
/// let path = router.path(home, clinic, Direction::Outbound)?.unwrap();
/// assert_eq!((path[0], path[path.len() - 1]), (home, clinic));
/// # Ok::<(), roadknn::Error>(())
/// ```
#[derive(Debug)]
pub struct Router {
    graph: Graph,
    finder: Finder,
    pinned: Option<(Vertex, Direction)>,
    path: Vec<Vertex>,
}

#[derive(Debug)]
enum Finder {
    Ch(Box<ChOracle<TunedQueue>>),
    Dijkstra(Tree),
}

/// A Dijkstra search with the order and cost in which it settled each vertex.
#[derive(Debug)]
struct Tree {
    search: Dijkstra<TunedQueue>,
    settled: FxHashMap<Vertex, (usize, Cost)>,
}

impl Router {
    pub(crate) fn new(graph: &Graph, ch: Option<Ch>) -> Self {
        let queue = TunedQueue::default();
        let finder = match ch {
            Some(ch) => Finder::Ch(Box::new(ChOracle::with_parts(&ch, queue, ()))),
            None => Finder::Dijkstra(Tree {
                search: Dijkstra::with_parts(graph, queue, ()),
                settled: FxHashMap::default(),
            }),
        };
        Self { graph: graph.clone(), finder, pinned: None, path: Vec::new() }
    }

    /// One of the shortest paths between a query's place and an object's, or `None` if there is none.
    ///
    /// It holds both ends and runs the way one travels: from the query to the object or, if inbound,
    /// from the object to the query.
    pub fn path(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<&[Vertex]>> {
        let (source, target) = (self.vertex(query.into())?, self.vertex(object.into())?);
        if self.graph.component(source) != self.graph.component(target) {
            return Ok(None);
        }
        if self.pinned.replace((source, direction)) != Some((source, direction)) {
            match &mut self.finder {
                Finder::Ch(oracle) => oracle.pin(source, direction),
                Finder::Dijkstra(tree) => {
                    tree.search.pin(source, direction);
                    tree.settled.clear();
                }
            }
        }
        let found = match &mut self.finder {
            Finder::Ch(oracle) => oracle.path_into(target, &mut self.path).map(drop),
            Finder::Dijkstra(tree) => tree.path_into(target, direction, &mut self.path),
        };
        Ok(found.map(|()| &self.path[..]))
    }

    fn vertex(&self, place: Place) -> Result<Vertex> {
        let vertex = place.vertex().filter(|vertex| vertex.index() < self.graph.vertex_count());
        vertex
            .ok_or_else(|| Error::new(ErrorKind::UnknownVertex, "the place is on another network"))
    }
}

impl Tree {
    fn path_into(
        &mut self,
        target: Vertex,
        direction: Direction,
        path: &mut Vec<Vertex>,
    ) -> Option<()> {
        while !self.settled.contains_key(&target) {
            let (vertex, cost) = self.search.next()?;
            self.settled.insert(vertex, (self.settled.len(), cost));
        }
        let back = self.search.graph().adjacency(match direction {
            Direction::Outbound => Direction::Inbound,
            Direction::Inbound => Direction::Outbound,
        });
        // Stepping only to vertices that were settled earlier rules out cycles of weight zero.
        let previous = |vertex: &Vertex| {
            let (order, cost) = self.settled[vertex];
            let fits = |&(other, weight): &(Vertex, Cost)| {
                self.settled.get(&other).is_some_and(|at| at.0 < order && at.1 + weight == cost)
            };
            back.arcs(*vertex).find(fits).map(|arc| arc.0)
        };
        path.clear();
        path.extend(std::iter::successors(Some(target), previous));
        if direction == Direction::Outbound {
            path.reverse();
        }
        Some(())
    }
}
