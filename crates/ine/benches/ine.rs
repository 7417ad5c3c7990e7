//! INE with the plain queue and the tuned one.

use criterion::Criterion;
use roadknn_dev::{bench_knn, network};
use roadknn_ine::Ine;
use roadknn_pqueue::TunedQueue;

fn main() {
    let (graph, mut criterion) = (network(), Criterion::default().configure_from_args());
    bench_knn(&mut criterion, "ine, plain queue", Ine::new(&graph));
    bench_knn(
        &mut criterion,
        "ine, tuned queue",
        Ine::with_parts(&graph, TunedQueue::default(), ()),
    );
    criterion.final_summary();
}
