//! ROAD's build, and its queries with the tuned queue.

use criterion::Criterion;
use roadknn_dev::{bench_knn, network};
use roadknn_pqueue::TunedQueue;
use roadknn_road::{Road, RoadSearch};

fn main() {
    let (graph, mut criterion) = (network(), Criterion::default().configure_from_args());
    let build = || Road::build(&graph).expect("the network is symmetric");
    let mut group = criterion.benchmark_group("road");
    group.sample_size(10).bench_function("build", |bencher| bencher.iter(build));
    group.finish();
    bench_knn(&mut criterion, "road", RoadSearch::with_parts(&build(), TunedQueue::default(), ()));
    criterion.final_summary();
}
