//! The graph of states, and the tables that tie it to the map.
//!
//! The graph is the part `search_graph`, laid out as the part `graph` is.
//!
//! | Array of the part `states` | Contents |
//! | --- | --- |
//! | `vertices` | For each state, its vertex of the map |
//! | `at_offsets`, `at` | For each vertex of the map, its states |
//! | `leaving_offsets`, `leaving` | For each vertex of the map, the open lanes that start there |
//! | `origins` | For each vertex of the map, a state with the moves of a trip that starts there |
//! | `after_start` | For each lane, the state at its far end of a trip that starts on it |
//! | `moves_offsets`, `moves` | For each lane, the pairs of states that it leads from and to |
//! | `turns` | 1 if turn restrictions bind |
//!
//! A lane is twice its edge, plus the end that it leads to. `u32::MAX` stands for no state.

use std::sync::Arc;

use roadknn_graph_core::{
    Array, ArrayRows, Cost, Derivation, Direction, Edge, Gate, Graph, GraphBuilder, IndexFile,
    IndexWriter, Result, VecRows, Vertex, VertexIds,
};

use super::lanes::{Lane, Lanes};
use super::states::{NO_STATE, States};
use crate::edges::edge_under;
use crate::streets::load_edges;
use crate::trip::Stretch;

const PART: &str = "states";

#[derive(Clone, Debug)]
pub(crate) struct SearchGraph {
    pub(crate) graph: Graph,
    pub(super) tables: Arc<Tables>,
}

#[derive(Debug)]
pub(super) struct Tables {
    pub(super) edges: Array<Edge>,
    pub(super) vertices: Array<Vertex>,
    at: ArrayRows<Vertex>,
    leaving: ArrayRows<Lane>,
    origins: Array<u32>,
    after_start: Array<u32>,
    pub(super) moves: ArrayRows<[Vertex; 2]>,
    turns: bool,
}

#[inline]
fn state(number: u32) -> Option<Vertex> {
    (number != NO_STATE).then(|| Vertex::from_index(number as usize))
}

impl SearchGraph {
    /// Also tells of each of its vertices whether a trip on public roads can be there.
    pub(super) fn new(
        map_graph: &Graph,
        edges: Array<Edge>,
        lanes: Lanes<'_>,
        states: &States,
    ) -> Result<(Self, Vec<bool>)> {
        let graph = graph_of(map_graph, &edges, states)?;
        // The graph has numbered its vertices anew.
        let renumbered = graph.vertices_by_id();
        let inner = |number: u32| match state(number) {
            Some(state) => renumbered[state.index()].index() as u32,
            None => NO_STATE,
        };
        let mut vertices = vec![Vertex::from_index(0); renumbered.len()];
        let mut through = vec![false; renumbered.len()];
        let mut origins = vec![NO_STATE; map_graph.vertex_count()];
        for (number, &vertex) in states.vertices.iter().enumerate() {
            vertices[renumbered[number].index()] = vertex;
            through[renumbered[number].index()] = states.through[number];
            let leaving = lanes.leaving.row(vertex.index()).iter();
            let first_moves = leaving.map(|&lane| (lane, states.after_start[lane.index()]));
            if first_moves.eq(states.moves.row(number).iter().copied()) {
                origins[vertex.index()] = inner(number as u32);
            }
        }
        let at =
            states.vertices.iter().zip(renumbered).map(|(at, &state)| (at.index() as u32, state));
        let moves = (0..renumbered.len()).flat_map(|from| {
            states.moves.row(from).iter().map(move |&(lane, to)| {
                (lane.index() as u32, [renumbered[from], renumbered[to as usize]])
            })
        });
        let tables = Tables {
            vertices: vertices.into(),
            at: VecRows::grouped(map_graph.vertex_count(), at).into(),
            origins: origins.into(),
            after_start: states.after_start.iter().copied().map(inner).collect(),
            moves: VecRows::grouped(lanes.count(), moves).into(),
            leaving: lanes.leaving.into(),
            turns: states.turns,
            edges,
        };
        Ok((Self::tied(graph, map_graph, tables), through))
    }

    fn tied(graph: Graph, map_graph: &Graph, tables: Tables) -> Self {
        let tables = Arc::new(tables);
        Self { graph: graph.derived_from(map_graph, tables.clone()), tables }
    }

    /// The same states and moves for a snapshot of the map, in which the `touched` lanes changed.
    pub(crate) fn with_weights(
        &self,
        map_graph: &Graph,
        touched: impl Iterator<Item = Lane>,
    ) -> Result<Self> {
        let tables = &*self.tables;
        let steps = touched.flat_map(|lane| tables.moves.row(lane.index()));
        let arcs = steps.filter(|[from, to]| from != to).map(|&step| {
            let cheapest = tables.cheapest_lane(step, map_graph);
            (step[0], step[1], cheapest.map(|(weight, _)| weight))
        });
        let graph = self.graph.with_weights(arcs)?.derived_from(map_graph, self.tables.clone());
        Ok(Self { graph, tables: self.tables.clone() })
    }

    pub(crate) fn obeys_turns(&self) -> bool {
        self.tables.turns
    }

    /// What a trip takes between a gate and the state at which it joins the graph.
    pub(crate) fn leg(&self, gate: &Gate, state: Vertex, direction: Direction) -> Option<Stretch> {
        let mut cheapest = None;
        self.tables.for_each_leg(gate, &self.graph, direction, |other, cost, lane| {
            if other == state && cheapest.is_none_or(|(lowest, _)| cost < lowest) {
                cheapest = Some((cost, lane));
            }
        });
        let lane = cheapest?.1?;
        Some(Stretch::whole(lane.edge(), lane.towards()).cut(gate, direction))
    }

    /// What it takes from one state to the next.
    pub(crate) fn step(&self, step: [Vertex; 2]) -> Option<Stretch> {
        let (_, lane) = self.tables.cheapest_lane(step, &self.graph)?;
        Some(Stretch::whole(lane.edge(), lane.towards()))
    }

    /// The cheapest lane from a vertex to a gate on an edge that starts there.
    pub(crate) fn first_stretch(&self, start: Vertex, to: &Gate) -> Option<Stretch> {
        let ways = (0..2).filter(|&towards| to.edge.ends[1 - towards] == start);
        let legs = ways.filter_map(|towards| {
            Some((to.leg(&self.graph, towards, Direction::Inbound)?, towards))
        });
        Stretch::leg(&self.tables.edges, to, legs.min()?.1, Direction::Inbound)
    }

    pub(crate) fn save(&self, file: &mut IndexWriter) -> Result<()> {
        self.graph.save_as_search_graph(file)?;
        let tables = &*self.tables;
        let mut part = file.part(PART, &self.graph);
        part.array("vertices", &tables.vertices)?;
        tables.at.save(&mut part, "at_offsets", "at")?;
        tables.leaving.save(&mut part, "leaving_offsets", "leaving")?;
        part.array("origins", &tables.origins)?;
        part.array("after_start", &tables.after_start)?;
        tables.moves.save(&mut part, "moves_offsets", "moves")?;
        part.value("turns", u8::from(tables.turns))
    }

    pub(crate) fn load(file: &IndexFile, map_graph: &Graph) -> Result<Option<Self>> {
        let Some(graph) = Graph::load_search_graph(file)? else { return Ok(None) };
        let edges = load_edges(file, map_graph)?;
        let part = file.part(PART, &graph)?;
        let vertices = map_graph.vertex_count();
        let tables = Tables {
            vertices: part.array_of("vertices", graph.vertex_count())?,
            at: ArrayRows::load(&part, "at_offsets", "at", vertices)?,
            leaving: ArrayRows::load(&part, "leaving_offsets", "leaving", vertices)?,
            origins: part.array_of("origins", vertices)?,
            after_start: part.array_of("after_start", 2 * edges.len())?,
            moves: ArrayRows::load(&part, "moves_offsets", "moves", 2 * edges.len())?,
            turns: part.value::<u8>("turns")? != 0,
            edges,
        };
        Ok(Some(Self::tied(graph, map_graph, tables)))
    }
}

fn graph_of(map_graph: &Graph, edges: &[Edge], states: &States) -> Result<Graph> {
    let geometry = map_graph.require_geometry("a map with rules of the road")?;
    let mut builder = GraphBuilder::new(VertexIds::range(0..=states.vertices.len() as i64 - 1))?;
    builder.set_unit(map_graph.unit());
    for (from, &vertex) in states.vertices.iter().enumerate() {
        builder.set_coordinate(from as i64, geometry.coordinate(vertex))?;
        for &(lane, to) in states.moves.row(from) {
            if let Some(weight) = lane.weight(edges, map_graph) {
                builder.add_arc(from as i64, i64::from(to), weight)?;
            }
        }
    }
    builder.build()
}

impl Tables {
    #[inline]
    pub(super) fn after_start(&self, lane: Lane) -> Option<Vertex> {
        state(self.after_start[lane.index()])
    }

    /// Of the open lanes that lead from one state to another.
    fn cheapest_lane(&self, step: [Vertex; 2], graph: &Graph) -> Option<(Cost, Lane)> {
        let leaving = self.leaving.row(self.vertices[step[0].index()].index()).iter();
        let fitting = leaving.filter(|lane| self.moves.row(lane.index()).contains(&step));
        fitting.filter_map(|&lane| Some((lane.weight(&self.edges, graph)?, lane))).min()
    }

    /// As [`Derivation::join`], with the lane that is taken between the gate and each state.
    #[inline]
    fn for_each_leg(
        &self,
        gate: &Gate,
        graph: &Graph,
        direction: Direction,
        mut visit: impl FnMut(Vertex, Cost, Option<Lane>),
    ) {
        match (gate.vertex().map(Vertex::index), direction) {
            (Some(vertex), Direction::Inbound) => {
                self.at.row(vertex).iter().for_each(|&state| visit(state, 0, None));
            }
            (Some(vertex), Direction::Outbound) => {
                if let Some(origin) = state(self.origins[vertex]) {
                    return visit(origin, 0, None);
                }
                for &lane in self.leaving.row(vertex) {
                    if let Some((state, cost)) =
                        self.after_start(lane).zip(lane.weight(&self.edges, graph))
                    {
                        visit(state, cost, Some(lane));
                    }
                }
            }
            (None, _) => {
                for towards in 0..2 {
                    let Some(cost) = gate.leg(graph, towards, direction) else { continue };
                    let Some(edge) = edge_under(&self.edges, gate, towards) else { continue };
                    let lane = Lane::new(edge, towards);
                    if direction == Direction::Inbound {
                        for &[state, _] in self.moves.row(lane.index()) {
                            visit(state, cost, Some(lane));
                        }
                    } else if let Some(state) = self.after_start(lane) {
                        visit(state, cost, Some(lane));
                    }
                }
            }
        }
    }
}

impl Derivation for Tables {
    fn join(
        &self,
        gate: &Gate,
        graph: &Graph,
        direction: Direction,
        visit: &mut dyn FnMut(Vertex, Cost),
    ) {
        self.for_each_leg(gate, graph, direction, |state, cost, _| visit(state, cost));
    }
}
