//! The walk against sorting, across inserts and removals.

use std::collections::BTreeSet;

use roadknn_graph_core::testing::for_each_network;
use roadknn_graph_core::{ErrorKind, Geometry, SiteIndex, SpatialIndex};
use roadknn_rtree_objects::{RTreeSites, Walk};

#[test]
fn walks_the_component_nearest_first() {
    for_each_network(|_, graph, seed| {
        let mut sites = BTreeSet::from_iter(graph.vertices().step_by(seed as usize % 3 + 1));
        let loaded = RTreeSites::bulk_load(graph, &Vec::from_iter(sites.clone()));
        let Some(geometry) = graph.geometry() else {
            return assert_eq!(loaded.unwrap_err().kind(), ErrorKind::Unsupported);
        };
        let (mut index, mut walk) = (loaded.unwrap(), Walk::default());
        for (round, source) in graph.vertices().step_by(graph.vertex_count() / 6 + 1).enumerate() {
            let reach = [f32::INFINITY, 0.3, 0.0][round % 3];
            let apart =
                |site| Geometry::squared_distance(geometry.point(source), geometry.point(site));
            let expected =
                sites.iter().map(|&site| (site, apart(site))).filter(|&(site, distance)| {
                    distance <= reach && graph.component(site) == graph.component(source)
                });
            index.start(&mut walk, source);
            let mut walked = Vec::from_iter(std::iter::from_fn(|| index.next(&mut walk, reach)));
            assert!(walked.is_sorted_by_key(|step| step.1));
            walked.sort_by_key(|step| step.0);
            assert_eq!(walked, Vec::from_iter(expected));

            for vertex in graph.vertices().step_by(round + 1) {
                if sites.remove(&vertex) {
                    index.remove(vertex);
                } else {
                    sites.insert(vertex);
                    index.insert(vertex);
                }
            }
        }
    });
}
