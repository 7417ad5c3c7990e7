//! IER over Dijkstra. Each network index measures IER over itself.

use criterion::Criterion;
use roadknn_graph_core::Dijkstra;
use roadknn_ier::Ier;
use roadknn_rtree_objects::RTreeSites;

fn main() {
    let (graph, mut criterion) =
        (roadknn_dev::network(), Criterion::default().configure_from_args());
    let ier =
        Ier::<_, RTreeSites>::new(Dijkstra::new(&graph)).expect("the network has coordinates");
    roadknn_dev::bench_knn(&mut criterion, "ier-dijkstra", ier);
    criterion.final_summary();
}
