//! INE and its iterator against Dijkstra.

use roadknn_graph_core::testing::{Needs, Sketch, Splits, Workload, check_knn, for_each_network};
use roadknn_graph_core::{Counts, Direction, ErrorKind, KnnSearch, PlainQueue, Query, Work};
use roadknn_ine::Ine;
use roadknn_pqueue::{RadixHeap, TunedQueue};

#[test]
fn conforms() {
    check_knn(Needs::nothing(), |graph, _| Ok(Ine::new(graph)));
    check_knn(Needs::nothing(), |graph, _| Ok(Ine::with_parts(graph, TunedQueue::default(), ())));
}

#[test]
fn the_iterator_yields_every_reachable_object_in_order() {
    for_each_network(|sketch, graph, seed| {
        let mut ine = Ine::with_parts(graph, RadixHeap::default(), ());
        let ids = Vec::from_iter((0..sketch.vertices / 2).map(|i| i * i % sketch.vertices));
        let objects = ine.index_objects(ids.iter().map(|&id| graph.vertex(id).unwrap())).unwrap();
        let Some(source) = (seed as u32).checked_rem(sketch.vertices) else { return };
        for (direction, take) in [(Direction::Outbound, 3), (Direction::Inbound, usize::MAX)] {
            let distances = sketch.distances(source, direction);
            let reachable =
                (0..).zip(&ids).filter_map(|(at, &id)| Some((distances[id as usize]?, at)));
            let mut expected = Vec::from_iter(reachable);
            expected.sort();
            expected.truncate(take);
            let rows =
                ine.nearest_first(&objects, graph.vertex(source).unwrap(), direction).unwrap();
            assert_eq!(
                Vec::from_iter(rows.take(take).map(|r| (r.cost, r.object.index()))),
                expected
            );
        }
    });
}

#[test]
fn the_iterator_takes_places_along_edges() {
    for_each_network(|sketch, graph, seed| {
        if sketch.vertices == 0 {
            return;
        }
        let (splits, mut ine) = (Splits::new(sketch, graph, seed), Ine::new(graph));
        let objects = ine.index_objects(splits.places.iter().map(|place| place.0)).unwrap();
        let ids = Vec::from_iter(splits.places.iter().map(|place| Some(place.1)));
        let (from, source) = splits.places[seed as usize % ids.len()];
        let rows = ine.nearest_first(&objects, from, Direction::Inbound).unwrap();
        assert_eq!(Vec::from_iter(rows), splits.sketch.rows(source, Direction::Inbound, &ids));
    });
}

#[test]
fn a_query_stays_near_its_source() {
    let graph = Sketch::town(40, 1).build().unwrap();
    let mut ine = Ine::with_parts(&graph, PlainQueue::default(), Counts::default());
    let vertices = Workload::new(&graph, 1).objects(0.1);
    let objects = ine.index_objects(vertices.iter().copied()).unwrap();
    ine.knn(&objects, vertices[0], &Query::nearest(5)).unwrap();
    let (settled, passed) = (ine.work().get(Work::Settled), ine.work().get(Work::Bypassed));
    assert!(settled >= 5 && passed > 0 && settled + passed < 300, "{settled} and {passed}");
}

#[test]
fn objects_and_places_of_another_network_are_refused() {
    let [small, large] = [2, 9].map(|side| Sketch::town(side, 1).build().unwrap());
    let (mut ine, far) = (Ine::new(&small), large.vertices().last().unwrap());
    let foreign = Ine::new(&large).index_objects([far]).unwrap();
    let error = ine.knn(&foreign, small.vertex(0).unwrap(), &Query::nearest(1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert_eq!(ine.index_objects([far]).unwrap_err().kind(), ErrorKind::UnknownVertex);
}
