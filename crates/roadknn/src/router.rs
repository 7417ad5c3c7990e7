//! The path to a result.

use roadknn_cch::{Cch, CchOracle};
use roadknn_ch::{Ch, ChOracle};
use roadknn_graph_core::{
    Coordinate, Cost, Dijkstra, Direction, DistanceOracle, Gate, Graph, Place, Result, Vertex,
};
use roadknn_map::{KnownSteps, Metric, RoadMap, Snapping, Trip};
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
    index: RouteIndex,
    /// One for each access point of the query, with what it is pinned to.
    finders: Vec<(Finder, Option<(Vertex, Direction)>)>,
    /// In the search graph, and on the map.
    path: Vec<Vertex>,
    map_path: Vec<Vertex>,
    line: Vec<Coordinate>,
    known_steps: KnownSteps,
}

#[derive(Debug)]
pub(crate) enum RouteIndex {
    None,
    Ch(Box<Ch>),
    Cch(Cch),
}

/// A shortest way, between two gates in the order of travel.
#[derive(Clone, Copy)]
struct Found {
    cost: Cost,
    from: Gate,
    to: Gate,
}

impl Found {
    fn trip<'a>(&'a self, path: &'a [Vertex]) -> Trip<'a> {
        Trip { from: &self.from, path, to: &self.to }
    }
}

fn joins(gate: &Gate, graph: &Graph, direction: Direction) -> Vec<(Vertex, Cost)> {
    let mut points = Vec::new();
    gate.join(graph, direction, |vertex, cost| points.push((vertex, cost)));
    points
}

/// The finder in `slot`, which is at most one past the last, pinned to `source`.
fn pinned(
    finders: &mut Vec<(Finder, Option<(Vertex, Direction)>)>,
    slot: usize,
    source: (Vertex, Direction),
    make: impl FnOnce() -> Finder,
) -> &mut Finder {
    // Each holds scratch in proportion to the graph.
    const MOST_FINDERS: usize = 8;
    let slot = slot.min(MOST_FINDERS - 1);
    if slot == finders.len() {
        finders.push((make(), None));
    }
    let (finder, pin) = &mut finders[slot];
    if pin.replace(source) != Some(source) {
        finder.pin(source.0, source.1);
    }
    finder
}

#[derive(Debug)]
enum Finder {
    Ch(Box<ChOracle<TunedQueue>>),
    Cch(Box<CchOracle>),
    Dijkstra(Tree),
}

/// A Dijkstra search with the order and cost in which it settled each vertex.
#[derive(Debug)]
struct Tree {
    search: Dijkstra<TunedQueue>,
    settled: FxHashMap<Vertex, (usize, Cost)>,
}

impl Router {
    pub(crate) fn new(map: &RoadMap, index: RouteIndex) -> Self {
        let (path, map_path, line, known_steps) = Default::default();
        Self { map: map.clone(), index, finders: Vec::new(), path, map_path, line, known_steps }
    }

    /// The vertices of a shortest path between a query's place and an object's, or `None` if there
    /// is no path.
    ///
    /// It runs the way one travels: from the query to the object or, if inbound, from the object to
    /// the query. It holds the ends that are vertices, and is empty for a stretch of one edge. Where
    /// a turn is forbidden it may pass a vertex twice.
    pub fn path(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<&[Vertex]>> {
        let Some(found) = self.search(query.into(), object.into(), direction, true)? else {
            return Ok(None);
        };
        self.map.vertices_of(found.trip(&self.path), &mut self.map_path)?;
        Ok(Some(&self.map_path))
    }

    /// The seconds or the metres of that path, whichever its cost measures. With the `snapping` of
    /// the two places, it includes what they lie off the road.
    ///
    /// Fails as [`RoadMap::check_measure`] does.
    pub fn measure(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
        metric: Metric,
        snapping: &Snapping,
    ) -> Result<Option<f64>> {
        let found = self.search(query.into(), object.into(), direction, true)?;
        let Self { map, path, known_steps, .. } = self;
        found.map(|found| map.measure(found.trip(path), metric, snapping, known_steps)).transpose()
    }

    /// The cost of that path.
    pub fn cost(
        &mut self,
        query: impl Into<Place>,
        object: impl Into<Place>,
        direction: Direction,
    ) -> Result<Option<Cost>> {
        Ok(self.search(query.into(), object.into(), direction, false)?.map(|found| found.cost))
    }

    /// The cheapest way between any two of the places' gates. If `unpack`, its vertices in the
    /// search graph go to `self.path`.
    fn search(
        &mut self,
        query: Place,
        object: Place,
        direction: Direction,
        unpack: bool,
    ) -> Result<Option<Found>> {
        let graph = self.map.search_graph().clone();
        let query = query.check(&graph)?;
        let object = object.check(&graph)?;
        let mut best: Option<Found> = None;
        self.path.clear();
        for object in object.gates() {
            let targets = joins(object, &graph, direction.reversed());
            for query in query.gates() {
                let (from, to) = match direction {
                    Direction::Outbound => (*query, *object),
                    Direction::Inbound => (*object, *query),
                };
                let off_road = from.off_road + to.off_road;
                if let Some(cost) = from.direct_cost(&to, &graph).map(|cost| cost + off_road)
                    && best.is_none_or(|best| cost < best.cost)
                {
                    best = Some(Found { cost, from, to });
                    self.path.clear();
                }
                for (slot, (source, start)) in
                    joins(query, &graph, direction).into_iter().enumerate()
                {
                    let finder = pinned(&mut self.finders, slot, (source, direction), || {
                        Finder::new(&graph, &self.index)
                    });
                    for &(target, rest) in &targets {
                        let legs = off_road + start + rest;
                        let below = best.map_or(Cost::MAX, |best| best.cost);
                        if legs < below
                            && graph.component(source) == graph.component(target)
                            && let Some(between) = finder.distance_within(target, below - legs - 1)
                        {
                            best = Some(Found { cost: legs + between, from, to });
                            if unpack {
                                finder.path_into(target, direction, &mut self.path);
                            }
                        }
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
        let Some(found) = self.search(query.into(), object.into(), direction, true)? else {
            return Ok(None);
        };
        self.map.trace(found.trip(&self.path), &mut self.line)?;
        Ok(Some(&self.line))
    }
}

impl Finder {
    fn new(graph: &Graph, index: &RouteIndex) -> Self {
        let queue = TunedQueue::default();
        match index {
            RouteIndex::Cch(cch) => Self::Cch(Box::new(CchOracle::new(cch))),
            RouteIndex::Ch(ch) => Self::Ch(Box::new(ChOracle::with_parts(ch, queue, ()))),
            RouteIndex::None => Self::Dijkstra(Tree {
                search: Dijkstra::with_parts(graph, queue, ()),
                settled: FxHashMap::default(),
            }),
        }
    }

    fn pin(&mut self, source: Vertex, direction: Direction) {
        match self {
            Self::Ch(oracle) => oracle.pin(source, direction),
            Self::Cch(oracle) => oracle.pin(source, direction),
            Self::Dijkstra(tree) => {
                tree.search.pin(source, direction);
                tree.settled.clear();
            }
        }
    }

    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost> {
        match self {
            Self::Ch(oracle) => oracle.distance_within(target, limit),
            Self::Cch(oracle) => oracle.distance_within(target, limit),
            Self::Dijkstra(tree) => tree.distance_within(target, limit),
        }
    }

    /// The target has a distance.
    fn path_into(&mut self, target: Vertex, direction: Direction, path: &mut Vec<Vertex>) {
        match self {
            Self::Ch(oracle) => drop(oracle.path_into(target, path)),
            Self::Cch(oracle) => drop(oracle.path_into(target, path)),
            Self::Dijkstra(tree) => tree.path_into(target, direction, path),
        }
    }
}

impl Tree {
    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost> {
        while !self.settled.contains_key(&target) {
            let (vertex, cost) = self.search.next()?;
            self.settled.insert(vertex, (self.settled.len(), cost));
            if cost > limit {
                return None;
            }
        }
        Some(self.settled[&target].1).filter(|&cost| cost <= limit)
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
