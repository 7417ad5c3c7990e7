//! IER over Dijkstra. Each network index tests IER over itself.

use roadknn_graph_core::testing::{Needs, Sketch, check_knn};
use roadknn_graph_core::{Counts, Dijkstra, KnnSearch, Query, Work};
use roadknn_ier::Ier;
use roadknn_rtree_objects::RTreeSites;

#[test]
fn conforms() {
    check_knn(Needs::nothing().coordinates(), |graph, _| {
        Ier::<_, RTreeSites>::new(Dijkstra::new(graph))
    });
}

#[test]
fn few_objects_are_looked_at_on_the_mainland_or_on_an_island() {
    let graph = Sketch::town(30, 1).build().unwrap();
    let (mainland, island) = (graph.vertex(400).unwrap(), graph.vertices().last().unwrap());
    assert_ne!(graph.component(mainland), graph.component(island));
    for (source, most) in [(mainland, 100), (island, 1)] {
        let mut ier =
            Ier::<_, RTreeSites, _>::with_parts(Dijkstra::new(&graph), Counts::default()).unwrap();
        let objects = graph.vertices().filter(|&v| v == island || graph.component(v) == 0);
        let objects = ier.index_objects(objects).unwrap();
        let rows = ier.knn(&objects, source, &Query::nearest(5)).unwrap();
        let candidates = ier.work().get(Work::Candidates);
        assert!(candidates <= most, "{candidates}");
        assert_eq!(candidates - ier.work().get(Work::FalseHits), rows.len() as u64);
    }
}
