//! The build, and distances between random vertices.

use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{Direction, DistanceOracle, Result};
use roadknn_hub::{Hub, HubOracle};

fn main() -> Result<()> {
    let mut criterion = criterion::Criterion::default().sample_size(10).configure_from_args();
    let graph = roadknn_dev::network();
    criterion.bench_function("hub/build", |bencher| bencher.iter(|| Hub::build(&graph)));

    let mut oracle = HubOracle::new(&Hub::build(&graph)?);
    let mut ends = Workload::new(&graph, 1).vertices(100_001).into_iter().cycle();
    criterion.bench_function("hub/distance", |bencher| {
        bencher.iter(|| {
            oracle.pin(ends.next()?, Direction::Outbound);
            oracle.distance(ends.next()?)
        });
    });
    criterion.final_summary();
    Ok(())
}
