//! The search.

use roadknn_graph_core::{
    Collector, Counter, Counts, Direction, DistanceOracle, Geometry, Graph, KnnSearch, Result,
    SpatialIndex, Vertex, Work,
};

/// Candidates are taken this many at a time, so that the oracle's cache misses overlap. Each is still
/// checked against the latest radius before the oracle is asked.
const BATCH: usize = 12;

/// An IER searcher over the oracle `O`, for object sets indexed by `S`.
#[derive(Debug)]
pub struct Ier<O, S: SpatialIndex, C = ()> {
    oracle: O,
    geometry: Geometry,
    walk: S::Walk,
    counter: C,
}

impl<O: DistanceOracle, S: SpatialIndex> Ier<O, S> {
    /// A searcher on the oracle's graph. Refuses a graph with no coordinates.
    pub fn new(oracle: O) -> Result<Self> {
        Self::with_parts(oracle, ())
    }
}

impl<O: DistanceOracle, S: SpatialIndex, C: Counter> Ier<O, S, C> {
    /// As [`new`](Ier::new), with a counter of candidates and false hits.
    pub fn with_parts(oracle: O, counter: C) -> Result<Self> {
        let geometry = oracle.graph().require_geometry("IER")?.clone();
        Ok(Self { oracle, geometry, walk: S::Walk::default(), counter })
    }
}

impl<O: DistanceOracle, S: SpatialIndex, C: Counter> KnnSearch for Ier<O, S, C> {
    type Sites = S;

    fn graph(&self) -> &Graph {
        self.oracle.graph()
    }

    fn index_sites(&self, sites: &[Vertex]) -> Result<S> {
        S::bulk_load(self.graph(), sites)
    }

    fn search(
        &mut self,
        sites: &S,
        source: Vertex,
        direction: Direction,
        found: &mut Collector<'_>,
    ) {
        self.oracle.prefetch(source);
        let mut radius = found.radius();
        let (mut reach, mut candidates) = (self.geometry.squared_reach(radius), 0);
        sites.start(&mut self.walk, source);
        let mut batch = [(source, 0.0); BATCH];
        let mut wanted = found.k().min(BATCH);
        'walk: loop {
            let mut len = 0;
            while len < wanted
                && let Some(next) = sites.next(&mut self.walk, reach)
            {
                batch[len] = next;
                len += 1;
            }
            batch[..len].iter().for_each(|&(site, _)| self.oracle.prefetch(site));
            if candidates == 0 && len > 0 {
                self.oracle.pin(source, direction);
            }
            for &(site, distance) in &batch[..len] {
                if distance > reach {
                    break 'walk;
                }
                candidates += 1;
                if let Some(cost) = self.oracle.distance_within(site, radius) {
                    found.offer(site, cost);
                    if found.radius() < radius {
                        radius = found.radius();
                        reach = self.geometry.squared_reach(radius);
                    }
                }
            }
            if len < wanted {
                break;
            }
            wanted = BATCH;
        }
        if C::ON {
            self.counter.count(Work::Candidates, candidates);
            self.counter.count(Work::FalseHits, candidates - found.sites_kept() as u64);
        }
    }

    fn work(&self) -> Counts {
        self.counter.counts() + self.oracle.work()
    }
}
