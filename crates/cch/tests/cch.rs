//! The conformance suite, on original weights and on new ones.

use fastrand::Rng;
use roadknn_buckets::BucketSearch;
use roadknn_cch::{Cch, CchOracle, CchSearch, SeparatorSearch};
use roadknn_graph_core::testing::{
    Needs, Sketch, check_cancellation, check_damaged_index, check_knn, check_oracle,
    for_each_network, reload,
};
use roadknn_graph_core::{
    Direction, DistanceOracle, ErrorKind, Graph, KnnSearch, Neighbours, NetworkIndex, Query, Result,
};
use roadknn_lists::ListSearch;

/// Closes some arcs of both, and changes others. `None` if costs pass their limit.
fn disturb(sketch: &Sketch, graph: &Graph, rng: &mut Rng) -> Option<(Sketch, Graph)> {
    let (mut sketch, mut changes) = (sketch.clone(), Vec::new());
    for _ in 0..sketch.arcs.len() / 3 {
        let (tail, head, old) = sketch.arcs[rng.usize(..sketch.arcs.len())];
        // The last makes costs outgrow 32 bits.
        let weights = [None, None, Some(0), Some(old / 2), Some(old * 3), Some(1 << 31)];
        let weight = weights[rng.usize(..5 + usize::from(changes.is_empty()))];
        if tail != head {
            sketch.arcs.retain(|arc| (arc.0, arc.1) != (tail, head));
            sketch.arcs.extend(weight.map(|weight| (tail, head, weight)));
            changes.push((graph.vertex(tail).unwrap(), graph.vertex(head).unwrap(), weight));
        }
        if sketch.arcs.is_empty() {
            break;
        }
    }
    Some((sketch, graph.with_weights(changes).ok()?))
}

/// A hierarchy for the graph that has had other weights in between.
fn there_and_back(graph: &Graph, seed: u64) -> Result<Cch> {
    let (mut rng, arcs) = (Rng::with_seed(seed), graph.adjacency(Direction::Outbound));
    let tails = graph.vertices().filter(|_| rng.bool());
    let closures = tails.filter_map(|tail| Some((tail, arcs.arcs(tail).next()?.0, None)));
    let other = graph.with_weights(closures).unwrap_or_else(|_| graph.clone());
    Cch::build(&other)?.customize(graph)
}

#[test]
fn the_search_over_separators_conforms() {
    check_knn(Needs::nothing(), |graph, seed| {
        Ok(SeparatorSearch::new(&there_and_back(graph, seed)?))
    });
}

#[test]
fn sets_conform_in_every_form_and_while_they_change_it() {
    check_knn(Needs::nothing(), |graph, seed| {
        let cch = reload(&Cch::build(graph)?)?;
        let mut rng = Rng::with_seed(seed);
        let few_sites = [0, 2, 6, usize::MAX][rng.usize(..4)];
        let many_sites = [4, 20, usize::MAX][rng.usize(..3)];
        let search = CchSearch::new(&cch, BucketSearch::new(&cch))?;
        Ok(search.tuned(few_sites, rng.usize(1..6), many_sites))
    });
}

#[test]
fn lists_from_the_sweep_conform() {
    check_knn(Needs::nothing(), |graph, _| {
        let cch = Cch::build(graph)?;
        ListSearch::new(&cch, SeparatorSearch::new(&cch))
    });
}

#[test]
fn the_oracle_conforms() {
    check_oracle(Needs::nothing(), |graph, seed| Ok(CchOracle::new(&there_and_back(graph, seed)?)));
}

fn check_paths(sketch: &Sketch, cch: &Cch, rng: &mut Rng) {
    let (graph, mut oracle, mut path) = (cch.graph(), CchOracle::new(cch), Vec::new());
    for direction in [Direction::Outbound, Direction::Inbound] {
        let Some(source) = rng.choice(0..sketch.vertices) else { return };
        oracle.pin(graph.vertex(source).unwrap(), direction);
        for (target, distance) in (0..).zip(sketch.distances(source, direction)) {
            let mut ends = [source, target].map(|id| graph.vertex(id).unwrap());
            assert_eq!(oracle.path_into(ends[1], &mut path), distance);
            if distance.is_some() {
                ends.rotate_left(usize::from(direction == Direction::Inbound));
                assert_eq!([path[0], path[path.len() - 1]], ends);
                let steps = path.windows(2).map(|step| graph.arc_weight(step[0], step[1]));
                assert_eq!(steps.sum::<Option<u64>>(), distance);
                path.sort_unstable();
                assert!(path.windows(2).all(|pair| pair[0] != pair[1]), "no vertex comes twice");
            }
        }
    }
}

fn check_changes(sketch: &Sketch, graph: &Graph, seed: u64) {
    let (rng, mut sketch) = (&mut Rng::with_seed(seed), sketch.clone());
    let mut cch = Cch::build(graph).unwrap();
    for _ in 0..3 {
        check_paths(&sketch, &cch, rng);
        let Some((changed, graph)) = disturb(&sketch, cch.graph(), rng) else { return };
        (sketch, cch) = (changed, cch.customize(&graph).unwrap());
    }
}

#[test]
fn paths_are_shortest_after_any_changes() {
    for_each_network(check_changes);
    let town = Sketch::town(40, 3);
    check_changes(&town, &town.build().unwrap(), 1);
}

#[test]
fn many_objects_in_a_large_town_need_no_allocation() {
    let town = Sketch::town(40, 5);
    let (town, graph) = disturb(&town, &town.build().unwrap(), &mut Rng::with_seed(2)).unwrap();
    let mut search = SeparatorSearch::new(&Cch::build(&graph).unwrap());
    let vertex = |id: u32| graph.vertex(id).unwrap();
    // All lie in one half, so that the first round fails in the other.
    let ids = Vec::from_iter((0..town.vertices / 2).step_by(3).map(Some));
    let objects = search.index_objects(ids.iter().flatten().copied().map(vertex)).unwrap();
    let (query, mut rows) = (Query::nearest(5), Neighbours::default());
    for source in (0..town.vertices).step_by(37) {
        let mut ask = || search.knn_into(&objects, vertex(source), &query, &mut rows).unwrap();
        ask();
        assert_eq!(allocation_counter::measure(ask).count_total, 0);
        let expected = town.rows(source, Direction::Outbound, &ids);
        assert_eq!(rows[..], expected[..expected.len().min(5)]);
    }
}

#[test]
fn weights_of_another_network_are_refused() {
    let [ours, theirs] = [1, 2].map(|seed| Sketch::town(5, seed).build().unwrap());
    let refusal = Cch::build(&ours).unwrap().customize(&theirs).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Mismatch);
}

#[test]
fn a_damaged_order_is_refused_and_a_build_can_be_cancelled() {
    let graph = Sketch::town(4, 1).build().unwrap();
    check_damaged_index(&Cch::build(&graph).unwrap(), |cch| {
        CchOracle::new(cch).pin(cch.graph().vertex(0)?, Direction::Outbound);
        Ok(())
    });
    let graph = Sketch::town(14, 1).build().unwrap();
    check_cancellation(|progress| Cch::build_with_progress(&graph, progress));
}
