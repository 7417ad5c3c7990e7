//! Both searches over SILC, with exact costs and for the ranking alone.

use criterion::Criterion;
use roadknn_disbrw::{DbEnnSearch, HierarchySearch, RankedSearch};
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{Query, Result};
use roadknn_rtree_objects::RTreeSites;
use roadknn_silc::Silc;

fn bench(criterion: &mut Criterion, name: &str, mut search: impl RankedSearch) -> Result<()> {
    let mut workload = Workload::new(search.graph(), 1);
    let objects = search.index_objects(workload.objects(0.001))?;
    let (mut sources, mut ranking) = (workload.vertices(1000).into_iter().cycle(), Vec::new());
    criterion.bench_function(&format!("{name}/ranked, density 0.001"), |bencher| {
        bencher.iter(|| {
            let source = sources.next().expect("the network has a vertex");
            search.ranked_into(&objects, source, &Query::nearest(10), &mut ranking)
        });
    });
    roadknn_dev::bench_knn(criterion, name, search);
    Ok(())
}

fn main() -> Result<()> {
    let silc = Silc::build(&roadknn_dev::network())?;
    let mut criterion = Criterion::default().configure_from_args();
    bench(&mut criterion, "disbrw", DbEnnSearch::<_, RTreeSites>::new(&silc)?)?;
    bench(&mut criterion, "disbrw-oh", HierarchySearch::new(&silc)?)?;
    criterion.final_summary();
    Ok(())
}
