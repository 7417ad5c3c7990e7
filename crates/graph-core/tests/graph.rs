//! The graph, its bounds and plain Dijkstra.

use roadknn_graph_core::testing::{Needs, Sketch, check_oracle, for_each_network};
use roadknn_graph_core::{
    Coordinate, CostUnit, Decimal, Dijkstra, Direction, DistanceOracle, ErrorKind, Geometry,
    GraphBuilder, VertexId, VertexIds,
};

#[test]
fn dijkstra_conforms() {
    check_oracle(Needs::nothing(), |graph, _| Ok(Dijkstra::new(graph)));
}

#[test]
fn bounds_and_components_are_true() {
    for_each_network(|sketch, graph, _| {
        let mut dijkstra = Dijkstra::new(graph);
        for id in (0..sketch.vertices).step_by(sketch.vertices as usize / 30 + 1) {
            let source = graph.vertex(id).unwrap();
            let distances = sketch.distances(id, Direction::Outbound);
            assert!(distances.iter().flatten().all(|&cost| cost <= graph.cost_bound()));
            assert!(graph.component_range(graph.component(source)).contains(&source.index()));
            dijkstra.pin(source, Direction::Outbound);
            for (target, cost) in dijkstra.by_ref() {
                assert_eq!(graph.component(source), graph.component(target));
                let Some(geometry) = graph.geometry() else { continue };
                let apart =
                    Geometry::squared_distance(geometry.point(source), geometry.point(target));
                assert!(geometry.lower_bound(apart) <= cost);
                assert!(geometry.squared_reach(cost) >= apart);
            }
        }
    });
}

/// A road due east across longitude 180 at latitude 60, then due north: 100 m an edge.
#[test]
fn the_lower_bound_is_tight_despite_latitude_and_outliers() {
    let step = 100.0 / 111_195.0;
    let mut sketch =
        Sketch::from_edges(202, (0..200).map(|v| (v, v + 1, 1000)).chain([(0, 201, 0)]));
    let at = |east: f64, north: f64| {
        Coordinate::LonLat((359.95 + 2.0 * east * step) % 360.0 - 180.0, 60.0 + north * step)
    };
    sketch.coordinates =
        (0..=200).map(|v| at(v.min(100).into(), (v - 100).max(0).into())).collect();
    sketch.coordinates.push(at(0.0, 0.01));
    let graph = sketch.build().unwrap();
    let geometry = graph.geometry().unwrap();
    for (from, to) in [(0, 100), (100, 200)] {
        let [from, to] = [from, to].map(|id| geometry.point(graph.vertex(id).unwrap()));
        let bound = geometry.lower_bound(Geometry::squared_distance(from, to));
        assert!((99_500..=100_000).contains(&bound), "{bound}");
    }
}

#[test]
fn components_come_largest_first() {
    let graph = Sketch::from_edges(6, [(1, 2, 1), (3, 4, 1), (4, 5, 1)]).build().unwrap();
    let components = (0..6).map(|id| graph.component(graph.vertex(id).unwrap()));
    assert_eq!(Vec::from_iter(components), [2, 1, 1, 0, 0, 0]);
    assert_eq!((graph.component_count(), graph.component_range(3)), (3, 0..0));
}

#[test]
fn users_keep_their_ids() {
    let big = 9_007_199_254_740_993;
    let graph = GraphBuilder::new(VertexIds::numbers([big, -4, 7, 7])).unwrap().build().unwrap();
    assert_eq!(graph.vertex_count(), 3);
    assert_eq!(graph.id(graph.vertex("9007199254740993").unwrap()), VertexId::Number(big));
    assert_eq!(graph.vertex(8).unwrap_err().kind(), ErrorKind::UnknownVertex);

    let graph = GraphBuilder::new(VertexIds::names(["Café", "007", "7"])).unwrap().build().unwrap();
    assert_eq!(graph.id(graph.vertex("007").unwrap()), VertexId::Name("007"));
    assert_eq!(graph.id(graph.vertex(7).unwrap()), VertexId::Name("7"));
}

#[test]
fn limits_are_refused() {
    let too_many = GraphBuilder::new(VertexIds::range(i64::MIN..=i64::MAX));
    assert_eq!(too_many.unwrap_err().kind(), ErrorKind::Limit);
    for weight in [u64::MAX, 1 << 52] {
        let error = Sketch::from_edges(4, (0..3).map(|v| (v, v + 1, weight))).build().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn bad_coordinates_are_refused() {
    let mut builder = GraphBuilder::new(VertexIds::range(1..=2)).unwrap();
    builder.set_coordinate(1, Coordinate::LonLat(1.0, 2.0)).unwrap();
    for (id, at) in [
        (1, Coordinate::LonLat(2.0, 2.0)),
        (2, Coordinate::LonLat(0.0, 91.0)),
        (2, Coordinate::LonLat(f64::NAN, 0.0)),
        (2, Coordinate::Planar(0.0, 0.0)),
    ] {
        assert_eq!(builder.set_coordinate(id, at).unwrap_err().kind(), ErrorKind::Input);
    }
    assert_eq!(builder.build().unwrap_err().to_string(), "vertex 2 has no coordinates");
}

#[test]
fn decimals_are_read_exactly() {
    let unit = CostUnit::with_decimals(3).unwrap();
    for (text, cost) in [
        ("0.29", 290),
        ("1.0019", 1001),
        ("+.5", 500),
        ("2e-3", 2),
        ("1.5E2", 150_000),
        ("-0.0", 0),
        ("1e-400", 0),
        ("1e400", u64::MAX),
    ] {
        assert_eq!(text.parse::<Decimal>().unwrap().floor(unit), cost, "{text}");
    }
    for text in ["", ".", "-1", "1,5", "1e", "NaN", "inf", "1.2.3", "99999999999999999999"] {
        assert!(text.parse::<Decimal>().is_err(), "{text}");
    }
}
