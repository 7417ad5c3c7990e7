//! Bulk loading, moving a site, and walking to the 20 nearest.

use std::hint::black_box;

use criterion::Criterion;
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{SiteIndex, SpatialIndex};
use roadknn_rtree_objects::{RTreeSites, Walk};

fn main() {
    let (graph, mut criterion) =
        (roadknn_dev::network(), Criterion::default().configure_from_args());
    let mut workload = Workload::new(&graph, 1);
    for density in [0.001, 0.1] {
        let (sites, sources) = (workload.objects(density), workload.vertices(10_000));
        let load = || RTreeSites::bulk_load(&graph, &sites).expect("the network has coordinates");
        let (mut index, mut walk) = (load(), Walk::default());
        let (mut sources, mut moved) = (sources.into_iter().cycle(), sites.iter().cycle());
        let mut group = criterion.benchmark_group(format!("rtree/density {density}"));
        group.bench_function("bulk load", |bencher| bencher.iter(load));
        group.bench_function("walk", |bencher| {
            bencher.iter(|| {
                index.start(&mut walk, sources.next().expect("there are vertices"));
                (0..20).for_each(|_| _ = black_box(index.next(&mut walk, f32::INFINITY)));
            });
        });
        group.bench_function("remove and insert", |bencher| {
            bencher.iter(|| {
                let site = *moved.next().expect("there are sites");
                index.remove(site);
                index.insert(site);
            });
        });
    }
    criterion.final_summary();
}
