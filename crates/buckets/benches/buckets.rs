//! Queries and moves over both sources of labels.

use criterion::Criterion;
use roadknn_buckets::BucketSearch;
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{KnnSearch, LabelIndex, ObjectId, Result};

fn bench(criterion: &mut Criterion, name: &str, labels: &impl LabelIndex) -> Result<()> {
    let (search, mut workload) = (BucketSearch::new(labels), Workload::new(labels.graph(), 1));
    let mut objects = search.index_objects(workload.objects(0.01))?;
    let ids = (0..objects.len() as u32).map(ObjectId::new).cycle();
    let mut moves = ids.zip(workload.vertices(100_003).into_iter().cycle());
    criterion.bench_function(&format!("{name}/move"), |bencher| {
        bencher.iter(|| moves.next().map(|(id, place)| objects.insert(id, place)));
    });
    roadknn_dev::bench_knn(criterion, name, search);
    Ok(())
}

fn main() -> Result<()> {
    let (graph, mut criterion) =
        (roadknn_dev::network(), Criterion::default().configure_from_args());
    bench(&mut criterion, "hub", &roadknn_hub::Hub::build(&graph)?)?;
    bench(&mut criterion, "ch-buckets", &roadknn_ch::Ch::build(&graph)?)?;
    criterion.final_summary();
    Ok(())
}
