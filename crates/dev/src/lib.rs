//! What the workspace's criterion benchmarks share. A dev-dependency only, and not published.

use std::hint::black_box;

use criterion::Criterion;
use roadknn_graph_core::testing::{Sketch, Workload};
use roadknn_graph_core::{Graph, KnnSearch, Neighbours, Query};

/// The network in the file that `ROADKNN_BENCH_NETWORK` names, else a generated town.
pub fn network() -> Graph {
    let graph = match std::env::var_os("ROADKNN_BENCH_NETWORK") {
        Some(path) => {
            roadknn_import::NetworkReader::new().read(path).map(|read| read.map.graph().clone())
        }
        None => Sketch::town(80, 1).build(),
    };
    graph.unwrap_or_else(|error| panic!("{error}"))
}

/// Times one query at a time, for k = 10 and uniform objects at a low and a high density.
pub fn bench_knn(criterion: &mut Criterion, name: &str, mut search: impl KnnSearch) {
    let mut workload = Workload::new(search.graph(), 1);
    let (query, mut rows) = (Query::nearest(10), Neighbours::default());
    for density in [0.001, 0.1] {
        let objects = search.index_objects(workload.objects(density)).expect("valid objects");
        let mut sources = workload.vertices(1000).into_iter().cycle();
        criterion.bench_function(&format!("{name}/density {density}"), |bencher| {
            bencher.iter(|| {
                let source = sources.next().expect("the network has a vertex");
                search.knn_into(&objects, source, &query, &mut rows).expect("a valid query");
                black_box(&rows);
            });
        });
    }
}
