//! The size of the labels, and the time to make them, under three orders of the vertices.

use std::time::Instant;

use roadknn_graph_core::{Direction, Graph, NetworkIndex, Partitioner, Result, Vertex};
use roadknn_hub::{Hub, HubBuilder};

/// Appends the vertices of a part so that each separator follows the two sides that it parts.
fn dissect(graph: &Graph, part: Vec<Vertex>, order: &mut Vec<Vertex>) -> Result<()> {
    if part.len() <= 2 {
        order.extend(part);
        return Ok(());
    }
    let (mut offsets, mut neighbours) = (vec![0], Vec::new());
    for &vertex in &part {
        let arcs =
            [Direction::Outbound, Direction::Inbound].map(|way| graph.adjacency(way).arcs(vertex));
        let inside = arcs.into_iter().flatten().filter_map(|arc| part.binary_search(&arc.0).ok());
        neighbours.extend(inside.map(|at| at as u32));
        offsets.push(neighbours.len() as u32);
    }
    let sides = Partitioner::new(&offsets, &neighbours).split(2)?;
    let mut groups = [Vec::new(), Vec::new(), Vec::new()];
    for (at, vertex) in part.into_iter().enumerate() {
        let around = &neighbours[offsets[at] as usize..offsets[at + 1] as usize];
        let separates = around.iter().any(|&other| sides[other as usize] > sides[at]);
        groups[if separates { 2 } else { sides[at] as usize }].push(vertex);
    }
    let [left, right, separator] = groups;
    dissect(graph, left, order)?;
    dissect(graph, right, order)?;
    order.extend(separator);
    Ok(())
}

fn report(name: &str, build: impl FnOnce() -> Result<Hub>) -> Result<()> {
    let start = Instant::now();
    let megabytes = build()?.memory_usage() as f64 / 1e6;
    println!("{name:<18}{:7.2} s{megabytes:8.1} MB", start.elapsed().as_secs_f64());
    Ok(())
}

fn main() -> Result<()> {
    let graph = roadknn_dev::network();
    report("path sampling", || Hub::build(&graph))?;
    report("CH", || HubBuilder::new().order(roadknn_ch::Ch::build(&graph)?.order()).build(&graph))?;
    report("nested dissection", || {
        let mut order = Vec::new();
        dissect(&graph, graph.vertices().collect(), &mut order)?;
        HubBuilder::new().order(&order).build(&graph)
    })
}
