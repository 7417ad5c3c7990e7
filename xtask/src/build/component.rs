//! The largest component as a graph of its own, which is what the paper measures.

use anyhow::{Result, bail, ensure};
use roadknn::{Direction, Graph, GraphBuilder, Vertex, VertexId, VertexIds};

fn number(graph: &Graph, vertex: Vertex) -> Option<i64> {
    match graph.id(vertex) {
        VertexId::Number(number) => Some(number),
        _ => None,
    }
}

/// Vertices keep their ids.
pub(super) fn largest(graph: &Graph) -> Result<Graph> {
    ensure!(graph.arc_count() > 0, "the network has no arcs");
    let members = graph.component_range(0).map(Vertex::from_index);
    let Some(mut ids) = members.clone().map(|v| number(graph, v)).collect::<Option<Vec<_>>>()
    else {
        bail!("the experiments need vertex ids that are numbers");
    };
    ids.sort_unstable();
    let mut builder = GraphBuilder::new(VertexIds::numbers(ids))?;
    builder.set_unit(graph.unit());
    for tail in members {
        for (head, weight) in graph.adjacency(Direction::Outbound).arcs(tail) {
            builder.add_arc(graph.id(tail), graph.id(head), weight)?;
        }
        if let Some(geometry) = graph.geometry() {
            builder.set_coordinate(graph.id(tail), geometry.coordinate(tail))?;
        }
    }
    Ok(builder.build()?)
}

/// The vertices by ascending id, which is their order in the published files.
pub(crate) fn file_order(graph: &Graph) -> Vec<Vertex> {
    let mut vertices = Vec::from_iter(graph.vertices());
    vertices.sort_by_cached_key(|&vertex| number(graph, vertex));
    vertices
}
