//! The path to a result.

use roadknn_ch::{Ch, ChOracle};
use roadknn_graph_core::{
    Coordinate, Cost, Dijkstra, Direction, DistanceOracle, Graph, Place, Result, Vertex,
};
use roadknn_import::RoadMap;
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
    map: RoadMap,
    ch: Option<Ch>,
    /// One for each end of the query's edge, once it is needed, with what it is pinned to.
    finders: [Option<(Finder, Vertex, Direction)>; 2],
    path: Vec<Vertex>,
    line: Vec<Coordinate>,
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
    pub(crate) fn new(map: &RoadMap, ch: Option<Ch>) -> Self {
        Self { map: map.clone(), ch, finders: [None, None], path: Vec::new(), line: Vec::new() }
    }

    /// The vertices of a shortest path between a query's place and an object's, or `None` if there
    /// is no path.
    ///
    /// It runs the way one travels: from the query to the object or, if inbound, from the object to
    /// the query. It holds the ends that are vertices, and is empty for a stretch of one edge.
    pub fn path(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<&[Vertex]>> {
        let cost = self.search(query.into(), object.into(), direction, true)?;
        Ok(cost.map(|_| &self.path[..]))
    }

    /// The cost of that path.
    pub fn cost(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<Cost>> {
        self.search(query.into(), object.into(), direction, false)
    }

    /// The cost and, if `unpack`, the vertices in `self.path`.
    fn search(
        &mut self,
        query: Place,
        object: Place,
        direction: Direction,
        unpack: bool,
    ) -> Result<Option<Cost>> {
        let graph = self.map.graph();
        let (query, object) = (query.check(graph)?, object.check(graph)?);
        let mut best = query.stretch_to(object, direction);
        self.path.clear();
        for (end, slot) in query.ends(direction).into_iter().zip(&mut self.finders) {
            let Some((source, start)) = end else { continue };
            if slot.as_ref().is_none_or(|pinned| (pinned.1, pinned.2) != (source, direction)) {
                let mut finder =
                    slot.take().map_or_else(|| Finder::new(graph, self.ch.as_ref()), |old| old.0);
                finder.pin(source, direction);
                *slot = Some((finder, source, direction));
            }
            let Some((finder, ..)) = slot else { continue };
            for (target, rest) in object.ends(direction.reversed()).into_iter().flatten() {
                if graph.component(source) == graph.component(target)
                    && let Some(between) = finder.distance(target)
                    && best.is_none_or(|best| start + between + rest < best)
                {
                    best = Some(start + between + rest);
                    if unpack {
                        finder.path_into(target, direction, &mut self.path);
                    }
                }
            }
        }
        Ok(best)
    }

    /// The same path as a line of at least two points that follows the bends of the roads.
    ///
    /// Fails on a network with no coordinates.
    pub fn route(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<&[Coordinate]>> {
        let (query, object) = (query.into(), object.into());
        if self.path(query, object, direction)?.is_none() {
            return Ok(None);
        }
        let (from, to) =
            if direction == Direction::Outbound { (query, object) } else { (object, query) };
        self.map.trace(from, &self.path, to, &mut self.line)?;
        Ok(Some(&self.line))
    }
}

impl Finder {
    fn new(graph: &Graph, ch: Option<&Ch>) -> Self {
        let queue = TunedQueue::default();
        match ch {
            Some(ch) => Self::Ch(Box::new(ChOracle::with_parts(ch, queue, ()))),
            None => Self::Dijkstra(Tree {
                search: Dijkstra::with_parts(graph, queue, ()),
                settled: FxHashMap::default(),
            }),
        }
    }

    fn pin(&mut self, source: Vertex, direction: Direction) {
        match self {
            Self::Ch(oracle) => oracle.pin(source, direction),
            Self::Dijkstra(tree) => {
                tree.search.pin(source, direction);
                tree.settled.clear();
            }
        }
    }

    fn distance(&mut self, target: Vertex) -> Option<Cost> {
        match self {
            Self::Ch(oracle) => oracle.distance(target),
            Self::Dijkstra(tree) => tree.distance(target),
        }
    }

    /// The target has a [`distance`](Self::distance).
    fn path_into(&mut self, target: Vertex, direction: Direction, path: &mut Vec<Vertex>) {
        match self {
            Self::Ch(oracle) => drop(oracle.path_into(target, path)),
            Self::Dijkstra(tree) => tree.path_into(target, direction, path),
        }
    }
}

impl Tree {
    fn distance(&mut self, target: Vertex) -> Option<Cost> {
        while !self.settled.contains_key(&target) {
            let (vertex, cost) = self.search.next()?;
            self.settled.insert(vertex, (self.settled.len(), cost));
        }
        Some(self.settled[&target].1)
    }

    fn path_into(&self, target: Vertex, direction: Direction, path: &mut Vec<Vertex>) {
        let back = self.search.graph().adjacency(direction.reversed());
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
    }
}
