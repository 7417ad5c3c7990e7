//! The build, and IER over the oracle. Both lean on a contraction hierarchy.

use criterion::Criterion;
use roadknn_ch::{Ch, ChOracle};
use roadknn_graph_core::Result;
use roadknn_ier::Ier;
use roadknn_pqueue::TunedQueue;
use roadknn_rtree_objects::RTreeSites;
use roadknn_tnr::{Tnr, TnrOracle};

fn main() -> Result<()> {
    let graph = roadknn_dev::network();
    let ch = Ch::build(&graph)?;
    let local = || ChOracle::with_parts(&ch, TunedQueue::default(), ());
    let ier = Ier::<_, RTreeSites>::new(TnrOracle::new(&Tnr::build(&graph, local)?, local())?)?;

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("tnr/build", |bencher| bencher.iter(|| Tnr::build(&graph, local)));
    roadknn_dev::bench_knn(&mut criterion, "ier-tnr", ier);
    criterion.final_summary();
    Ok(())
}
