//! Arcs that span many cells, as ferries do.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use roadknn_graph_core::testing::Sketch;
use roadknn_graph_core::{
    Cost, Counts, Dijkstra, Direction, DistanceOracle, Graph, Result, Vertex,
};
use roadknn_tnr::{TnrBuilder, TnrOracle};

struct Counted<'a>(Dijkstra, &'a AtomicUsize);

impl DistanceOracle for Counted<'_> {
    fn graph(&self) -> &Graph {
        self.0.graph()
    }

    fn pin(&mut self, source: Vertex, direction: Direction) {
        self.0.pin(source, direction);
    }

    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost> {
        self.1.fetch_add(1, Relaxed);
        self.0.distance_within(target, limit)
    }

    fn work(&self) -> Counts {
        self.0.work()
    }
}

/// Checks all pairs, and returns the share of the table that the oracle was asked for.
fn share_asked(sketch: &Sketch, grid_size: u32) -> Result<f64> {
    let (graph, asked) = (sketch.build()?, AtomicUsize::new(0));
    let builder = TnrBuilder::new().grid_size(grid_size);
    let tnr = builder.build(&graph, || Counted(Dijkstra::new(&graph), &asked))?;
    let (mut oracle, mut dijkstra) =
        (TnrOracle::new(&tnr, Dijkstra::new(&graph))?, Dijkstra::new(&graph));
    for source in graph.vertices() {
        oracle.pin(source, Direction::Outbound);
        dijkstra.pin(source, Direction::Outbound);
        graph.vertices().for_each(|v| assert_eq!(oracle.distance(v), dijkstra.distance(v)));
    }
    Ok(asked.into_inner() as f64 / tnr.transit_node_count().pow(2) as f64)
}

#[test]
fn the_ends_of_long_arcs_are_not_asked_for_in_every_row() -> Result<()> {
    let street = (1..800).map(|v| (v - 1, v, 3));
    let ferries = (0..750).step_by(3).map(|v| (v, v + 50, u64::from(v % 7) * 20));
    let share = share_asked(&Sketch::from_edges(800, street.chain(ferries)), 200)?;
    assert!(share < 0.25, "{share}");
    Ok(())
}

#[test]
fn a_hub_of_many_long_arcs_is_exact() -> Result<()> {
    let street = (1..400).map(|v| (v - 1, v, 9));
    let spokes = (1..400).map(|v| (0, v, 5 + u64::from(v % 11)));
    share_asked(&Sketch::from_edges(400, street.chain(spokes)), 200).map(drop)
}
