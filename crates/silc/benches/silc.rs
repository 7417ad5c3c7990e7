//! The build, and distances with and without jumps over chains.

use criterion::Criterion;
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{Direction, DistanceOracle};
use roadknn_silc::{Silc, SilcOracle};

fn main() {
    let graph = roadknn_dev::network();
    let build = || Silc::build(&graph).unwrap_or_else(|error| panic!("{error}"));
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("silc");
    let (silc, ends) = (build(), Workload::new(&graph, 1).vertices(2000));
    for (name, jumps) in [("distance", true), ("distance without jumps", false)] {
        let mut oracle = SilcOracle::new(&silc.with_chain_jumps(jumps));
        let mut pairs = ends.chunks_exact(2).cycle();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let pair = pairs.next().expect("the network has two joined vertices");
                oracle.pin(pair[0], Direction::Outbound);
                oracle.distance(pair[1])
            });
        });
    }
    group.sample_size(10).bench_function("build", |bencher| bencher.iter(build));
    group.finish();
    criterion.final_summary();
}
