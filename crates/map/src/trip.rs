//! From a path in the search graph to the roads that it takes.

use roadknn_graph_core::{Coordinate, Direction, Edge, Error, ErrorKind, Gate, Result, Vertex};
use rustc_hash::FxHashMap;

use crate::edges::{HUNDREDTHS, edge_under, joining};
use crate::traffic::Lane;
use crate::{Metric, RoadMap, Snapping};

/// A way from one gate to another, in the order of travel.
#[derive(Clone, Copy, Debug)]
pub struct Trip<'a> {
    pub from: &'a Gate,
    /// The vertices of the search graph that it passes.
    pub path: &'a [Vertex],
    pub to: &'a Gate,
}

/// Part of an edge, or all of it, between two positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub(crate) edge: usize,
    pub(crate) from: u32,
    pub(crate) to: u32,
    towards: usize,
}

impl Stretch {
    pub(crate) fn whole(edge: usize, towards: usize) -> Self {
        Self { edge, from: Edge::ENDS[1 - towards], to: Edge::ENDS[towards], towards }
    }

    /// The leg of a trip from the gate or, if inbound, to it.
    pub(crate) fn leg(
        edges: &[Edge],
        gate: &Gate,
        towards: usize,
        direction: Direction,
    ) -> Option<Self> {
        Some(Self::whole(edge_under(edges, gate, towards)?, towards).cut(gate, direction))
    }

    /// What lies after a gate or, if inbound, before it. A gate on a vertex cuts nothing off.
    pub(crate) fn cut(self, gate: &Gate, direction: Direction) -> Self {
        match direction {
            _ if gate.vertex().is_some() => self,
            Direction::Outbound => Self { from: gate.position, ..self },
            Direction::Inbound => Self { to: gate.position, ..self },
        }
    }
}

/// The seconds or metres of the steps that trips have taken, in hundredths. It serves one map.
#[derive(Debug, Default)]
pub struct KnownSteps([FxHashMap<[Vertex; 2], u64>; 2]);

/// More are forgotten, so that a long batch stays small.
const MOST_KNOWN_STEPS: usize = 1 << 20;

impl RoadMap {
    /// The stretches before the first vertex of a trip's path and after the last. With no path, the
    /// first is all of it.
    fn legs(&self, edges: &[Edge], Trip { from, path, to }: Trip<'_>) -> [Option<Stretch>; 2] {
        let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
            if let (Some(derived), Some(start)) = (self.derived(), from.vertex()) {
                return [derived.first_stretch(start, to), None];
            }
            let along = |(_, towards)| Stretch::leg(edges, from, towards, Direction::Outbound);
            let along = from.stretch_to(to, self.graph()).and_then(along);
            return [along.map(|leg| Stretch { to: to.position, ..leg }), None];
        };
        let leg = |gate: &Gate, vertex, direction| {
            if let Some(derived) = self.derived() {
                return derived.leg(gate, vertex, direction);
            }
            // Both ends of a loop are one vertex, and the trip takes the cheaper.
            let ways = (0..2).filter(|&end| gate.edge.ends[end] == vertex).filter_map(|end| {
                let towards = Gate::end_passed(end, direction);
                Some((gate.leg(self.graph(), towards, direction)?, end, towards))
            });
            Stretch::leg(edges, gate, ways.min()?.2, direction)
        };
        [leg(from, first, Direction::Outbound), leg(to, last, Direction::Inbound)]
    }

    /// The stretch from one vertex of a path to the next.
    fn step(&self, edges: &[Edge], step: [Vertex; 2]) -> Option<Stretch> {
        if let Some(derived) = self.derived() {
            return derived.step(step);
        }
        let towards = usize::from(step[0] < step[1]);
        let open = joining(edges, [step[1 - towards], step[towards]])
            .filter_map(|edge| Some((Lane::new(edge, towards).weight(edges, self.graph())?, edge)));
        Some(Stretch::whole(open.min()?.1, towards))
    }

    fn stretches(&self, trip: Trip<'_>) -> Result<Vec<Stretch>> {
        let edges = &self.streets()?.edges;
        let [start, end] = self.legs(edges, trip);
        let steps = trip.path.windows(2).filter_map(|step| self.step(edges, [step[0], step[1]]));
        Ok(start.into_iter().chain(steps).chain(end).collect())
    }

    /// Replaces `path` with the vertices of the map that a trip passes, its ends included.
    #[doc(hidden)]
    pub fn vertices_of(&self, trip: Trip<'_>, path: &mut Vec<Vertex>) -> Result<()> {
        path.clear();
        if self.derived().is_none() {
            path.extend(trip.path);
            return Ok(());
        }
        let edges = &self.streets()?.edges;
        path.extend(trip.from.vertex());
        for Stretch { edge, to, towards, .. } in self.stretches(trip)? {
            path.extend((to == Edge::ENDS[towards]).then(|| edges[edge].ends[towards]));
        }
        Ok(())
    }

    /// The seconds or metres of a trip, whatever its cost measures. `snapping` is that of its ends.
    #[doc(hidden)]
    pub fn measure(
        &self,
        trip: Trip<'_>,
        metric: Metric,
        snapping: &Snapping,
        known: &mut KnownSteps,
    ) -> Result<f64> {
        self.check_measure(metric)?;
        let streets = self.streets()?;
        // In hundredths and edge by edge, so that it is rounded as a cost would be.
        let measure = |Stretch { edge, from, to, towards }| {
            let whole = match metric {
                Metric::Time => self.time(streets, edge, towards).unwrap_or(0),
                Metric::Distance => (streets.length(edge) * HUNDREDTHS).round() as u64,
            };
            Edge::share(whole, from, to)
        };
        let known = &mut known.0[usize::from(metric == Metric::Time)];
        if known.len() > MOST_KNOWN_STEPS {
            known.clear();
        }
        let steps = trip.path.windows(2).map(|step| [step[0], step[1]]).map(|step| {
            *known.entry(step).or_insert_with(|| self.step(&streets.edges, step).map_or(0, measure))
        });
        let legs = self.legs(&streets.edges, trip).into_iter().flatten().map(measure);
        let mut total = legs.chain(steps).sum::<u64>() as f64;
        let as_cost = self.metric().and_then(|own| snapping.per_metre(own));
        if let Some((as_cost, as_measure)) = as_cost.zip(snapping.per_metre(metric)) {
            total +=
                ((trip.from.off_road + trip.to.off_road) as f64 / as_cost * as_measure).round();
        }
        Ok(total / HUNDREDTHS)
    }

    /// Fails if the map cannot tell the seconds or the metres of a route.
    pub fn check_measure(&self, metric: Metric) -> Result<()> {
        let cause = match metric {
            _ if self.metric().is_none() => {
                "only a network from OpenStreetMap knows both the time and the length of a route"
            }
            Metric::Time if !self.streets()?.has_times() => {
                "the saved file holds no travel times apart from its costs; build it again"
            }
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Unsupported, cause))
    }

    /// Replaces `line` with the points, at least two, that a trip follows.
    #[doc(hidden)]
    pub fn trace(&self, trip: Trip<'_>, line: &mut Vec<Coordinate>) -> Result<()> {
        let streets = self.streets()?;
        let mut points = Vec::new();
        for stretch in self.stretches(trip)? {
            streets.follow(stretch.edge, stretch.from, stretch.to, &mut points);
        }
        line.clear();
        line.extend(points.into_iter().map(|point| streets.plane().coordinate(point)));
        line.dedup();
        if line.len() < 2 {
            let geometry = self.graph().require_geometry("a route")?;
            let only = line.pop().unwrap_or_else(|| geometry.coordinate(trip.from.edge.ends[0]));
            line.extend([only, only]);
        }
        Ok(())
    }
}
