//! The sweep against Dijkstra.

use roadknn_ch::{Ch, ChSweep};
use roadknn_graph_core::testing::{Sketch, Splits, for_each_network};
use roadknn_graph_core::{Cost, Direction, ErrorKind, Query};

#[test]
fn every_vertex_gets_its_nearest_objects() {
    for_each_network(|sketch, graph, seed| {
        let (ch, n) = (Ch::build(graph).unwrap(), sketch.vertices);
        if n == 0 {
            return;
        }
        let Splits { sketch, places, .. } = Splits::new(sketch, graph, seed);
        let picks = (0..seed as usize % 40 + 9).map(|i| places[(i * i * 7 + 3) % places.len()]);
        let (objects, ids): (Vec<_>, Vec<_>) = picks.unzip();
        use Direction::{Inbound, Outbound};
        for (direction, reverse) in [(Outbound, Inbound), (Inbound, Outbound)] {
            let distances = Vec::from_iter(ids.iter().map(|&id| sketch.distances(id, reverse)));
            let some_cost = distances.iter().flatten().flatten().nth(seed as usize % 9).copied();
            for (k, limit) in [(0, None), (1, None), (4, None), (4, some_cost), (usize::MAX, None)]
            {
                let limit = limit.unwrap_or(Cost::MAX);
                let query = Query::nearest(k).max_cost(limit).direction(direction);
                let sweep = ChSweep::new(&ch, &objects, &query).unwrap();
                for id in 0..n {
                    let reached = (0..)
                        .zip(&distances)
                        .filter_map(|(at, costs)| Some((costs[id as usize]?, at)));
                    let mut expected = Vec::from_iter(reached.filter(|row| row.0 <= limit));
                    expected.sort();
                    expected.truncate(k);
                    let rows = sweep.nearest(graph.vertex(id).unwrap());
                    assert_eq!(
                        Vec::from_iter(rows.map(|row| (row.cost, row.object.index()))),
                        expected
                    );
                }
            }
        }
    });
}

#[test]
fn keys_that_would_not_fit_are_refused() {
    let graph = Sketch::from_edges(2, [(0, 1, 1 << 51)]).build().unwrap();
    let objects = std::iter::repeat_n(graph.vertex(0).unwrap(), 5000);
    let error = ChSweep::new(&Ch::build(&graph).unwrap(), objects, &Query::nearest(1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}
