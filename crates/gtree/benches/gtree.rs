//! The build, the kNN search, and IER over the oracle.

use criterion::Criterion;
use roadknn_dev::{bench_knn, network};
use roadknn_gtree::{GTree, GTreeOracle, GTreeSearch};
use roadknn_ier::Ier;
use roadknn_rtree_objects::RTreeSites;

fn main() -> roadknn_graph_core::Result<()> {
    let (graph, mut criterion) = (network(), Criterion::default().configure_from_args());
    let mut builds = criterion.benchmark_group("gtree");
    builds.sample_size(10).bench_function("build", |bencher| bencher.iter(|| GTree::build(&graph)));
    builds.finish();

    let index = GTree::build(&graph)?;
    bench_knn(&mut criterion, "gtree", GTreeSearch::new(&index));
    bench_knn(&mut criterion, "ier-gtree", Ier::<_, RTreeSites>::new(GTreeOracle::new(&index))?);
    criterion.final_summary();
    Ok(())
}
