//! Distances against Dijkstra, and what the labels promise beyond them.

use roadknn_buckets::BucketSearch;
use roadknn_ch::Ch;
use roadknn_graph_core::testing::{Needs, check_knn, check_oracle, reload};
use roadknn_graph_core::{Graph, Result, checksum};
use roadknn_hub::{Hub, HubBuilder, HubOracle};

fn build(graph: &Graph, variant: u64) -> Result<Hub> {
    let mut shuffled = Vec::from_iter(graph.vertices());
    shuffled.sort_by_key(|vertex| checksum(&[variant, vertex.index() as u64]));
    let hub = match variant % 3 {
        0 => Hub::build(graph)?,
        1 => HubBuilder::new().order(Ch::build(graph)?.order()).build(graph)?,
        _ => HubBuilder::new().order(&shuffled).build(graph)?,
    };
    if variant % 8 == 1 { reload(&hub) } else { Ok(hub) }
}

#[test]
fn the_oracle_conforms() {
    check_oracle(Needs::nothing(), |graph, variant| Ok(HubOracle::new(&build(graph, variant)?)));
}

#[test]
fn buckets_over_it_conform() {
    check_knn(Needs::nothing(), |graph, variant| Ok(BucketSearch::new(&build(graph, variant)?)));
}
