//! The build, IER over the oracle, and single paths.

use criterion::Criterion;
use roadknn_ch::{Ch, ChOracle};
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{Direction, DistanceOracle, Result};
use roadknn_ier::Ier;
use roadknn_pqueue::TunedQueue;
use roadknn_rtree_objects::RTreeSites;

fn main() -> Result<()> {
    let graph = roadknn_dev::network();
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("ch/build", |bencher| bencher.iter(|| Ch::build(&graph)));

    let mut oracle = ChOracle::with_parts(&Ch::build(&graph)?, TunedQueue::default(), ());
    let (ends, mut path) = (Workload::new(&graph, 1).vertices(1000), Vec::new());
    let mut pairs = ends.windows(2).cycle();
    criterion.bench_function("ch/path", |bencher| {
        bencher.iter(|| {
            let pair = pairs.next()?;
            oracle.pin(pair[0], Direction::Outbound);
            oracle.path_into(pair[1], &mut path)
        });
    });
    roadknn_dev::bench_knn(&mut criterion, "ier-ch", Ier::<_, RTreeSites>::new(oracle)?);
    criterion.final_summary();
    Ok(())
}
