//! Answers against Dijkstra over both sources of labels, and what the buckets promise beyond them.

use roadknn_buckets::BucketSearch;
use roadknn_ch::Ch;
use roadknn_graph_core::testing::{Needs, check_knn};
use roadknn_hub::Hub;

#[test]
fn stored_labels_conform() {
    check_knn(Needs::nothing(), |graph, _| Ok(BucketSearch::new(&Hub::build(graph)?)));
}

#[test]
fn labels_of_a_hierarchy_conform() {
    check_knn(Needs::nothing(), |graph, _| Ok(BucketSearch::new(&Ch::build(graph)?)));
}
