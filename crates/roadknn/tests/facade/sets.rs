//! Named sets: what queries see of writes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use roadknn::{
    Direction, Edit, ErrorKind, LiveObject, LiveSet, LiveSets, Location, Method, Network,
    NewWeights, Query, Searcher, SetOptions, Vertex,
};
use roadknn_graph_core::{Dijkstra, DistanceOracle};

use crate::town;

fn at(network: &Network, id: &str, vertex: usize) -> LiveObject {
    let vertex = Vertex::from_index(vertex % network.graph().vertex_count());
    LiveObject::new(id, Location::Vertex(network.graph().id(vertex).to_string()))
}

fn write(sets: &LiveSets, edits: impl IntoIterator<Item = Edit>) {
    let mut writing = sets.transaction();
    writing.edit("fleet", edits).unwrap();
    writing.commit().unwrap();
}

fn rows(set: &LiveSet, from: usize, query: &Query) -> Vec<(String, u64)> {
    let rows = set.nearest(&mut Searcher::new(), Vertex::from_index(from), query).unwrap();
    rows.iter().map(|row| (set.object(row.object).unwrap().id().into(), row.cost)).collect()
}

fn ids(set: &LiveSet) -> Vec<&str> {
    set.objects().map(LiveObject::id).collect()
}

/// The model lists each id with its vertex, in the order of the set.
fn by_dijkstra(
    network: &Network,
    model: &[(String, usize)],
    from: usize,
    query: &Query,
) -> Vec<(String, u64)> {
    let mut dijkstra = Dijkstra::new(network.graph());
    dijkstra.pin(Vertex::from_index(from), query.get_direction());
    let mut costs = vec![None; network.graph().vertex_count()];
    for (vertex, cost) in dijkstra {
        costs[vertex.index()] = Some(cost);
    }
    let mut rows = Vec::from_iter(model.iter().filter_map(|it| Some((it.0.clone(), costs[it.1]?))));
    rows.sort_by_key(|row| row.1);
    rows.truncate(query.k());
    rows
}

fn with_random_costs(network: &Network, random: &mut fastrand::Rng) -> Network {
    let (graph, mut new) = (network.graph(), NewWeights::new());
    for tail in graph.vertices() {
        for (head, _) in graph.adjacency(Direction::Outbound).arcs(tail) {
            if random.u8(..10) == 0 {
                let cost = (random.u8(..8) > 0).then(|| random.u8(..).into());
                new.set_cost(graph.id(tail), graph.id(head), cost).unwrap();
            }
        }
    }
    network.with_weights(&new).unwrap().network
}

#[test]
fn after_any_writes_rows_are_dijkstras_and_older_moments_stay_as_they_were() {
    for seed in 0..6 {
        let (network, mut random) = (town(seed), fastrand::Rng::with_seed(seed));
        let method = [Method::Cch, Method::ChBuckets, Method::Ine][seed as usize % 3];
        let sets = LiveSets::new(network.clone(), method).unwrap();
        let (mut model, mut held) = (Vec::<(String, usize)>::new(), None);
        for _ in 0..150 {
            let (mut writing, mut next) = (sets.transaction(), model.clone());
            if random.u8(..40) == 0 {
                writing.drop_set("fleet");
                next.clear();
            }
            if random.u8(..10) == 0 {
                writing.set_network(with_random_costs(&sets.network(), &mut random));
            }
            for _ in 0..random.usize(1..3) {
                let size = if random.u8(..10) == 0 { 80 } else { random.usize(..6) };
                let edits = (0..size).map(|_| {
                    // Few vertices, so that there are ties.
                    let (id, vertex) = (random.u8(..60).to_string(), random.usize(..25) * 5);
                    if random.u8(..3) == 0 {
                        next.retain(|it| it.0 != id);
                        return Edit::Remove(id);
                    }
                    match next.iter_mut().find(|it| it.0 == id) {
                        Some(known) => known.1 = vertex,
                        None => next.push((id.clone(), vertex)),
                    }
                    Edit::Put(at(&network, &id, vertex))
                });
                writing.edit("fleet", edits).unwrap();
                assert_eq!(writing.len_of("fleet"), Some(next.len()));
            }
            if random.u8(..8) == 0 && sets.get("fleet").is_some() {
                drop(writing);
            } else {
                writing.commit().unwrap();
                model = next;
            }
            let now = (sets.get("fleet").unwrap(), model.clone(), sets.network());
            for (set, model, weights) in held.iter().chain([&now]) {
                let direction = [Direction::Outbound, Direction::Inbound][random.usize(..2)];
                let query = Query::nearest(random.usize(1..20)).direction(direction);
                let from = random.usize(..network.graph().vertex_count());
                assert_eq!(rows(set, from, &query), by_dijkstra(weights, model, from, &query));
                assert_eq!(ids(set), Vec::from_iter(model.iter().map(|it| &it.0)));
            }
            if random.u8(..6) == 0 {
                held = Some(now);
            }
        }
    }
}

#[test]
fn a_query_sees_all_of_a_batch_or_none() {
    let network = town(1);
    let sets = LiveSets::new(network.clone(), Method::ChBuckets).unwrap();
    let convoy =
        |tick: usize| ["a", "b", "c"].map(|id| Edit::Put(at(&network, id, tick * 7 % 100)));
    write(&sets, convoy(0));
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (1..1000).for_each(|tick| write(&sets, convoy(tick)));
            is_done.store(true, Ordering::Relaxed);
        });
        while !is_done.load(Ordering::Relaxed) {
            let rows = rows(&sets.get("fleet").unwrap(), 0, &Query::nearest(3));
            assert!(rows.is_empty() || (rows.len() == 3 && rows[0].1 == rows[2].1), "{rows:?}");
        }
    });
}

#[test]
fn a_refused_batch_changes_nothing() {
    let network = town(1);
    let sets = LiveSets::new(network.clone(), Method::Ine).unwrap().limits(1, 2);
    let put = |id| Edit::Put(at(&network, id, 0).with_fields([(id, "1")]));
    let mut writing = sets.transaction();
    writing.edit("fleet", [put("a")]).unwrap();
    let lost = Edit::Put(LiveObject::new("lost", Location::Vertex("9999".into())));
    let error = writing.edit("fleet", [Edit::Remove("a".into()), put("b"), lost]).unwrap_err();
    assert!(error.to_string().starts_with("object \"lost\""), "{error}");
    assert_eq!(writing.edit("fleet", [put("b"), put("c")]).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(writing.edit("other", [put("b")]).unwrap_err().kind(), ErrorKind::Limit);
    let twice = [at(&network, "x", 0), at(&network, "x", 1)];
    assert!(writing.replace("fleet", SetOptions::default(), twice).is_err());
    writing.commit().unwrap();
    let fleet = sets.get("fleet").unwrap();
    assert_eq!((ids(&fleet), &fleet.options().columns), (vec!["a"], &vec!["a".to_owned()]));
    assert_eq!(sets.all().len(), 1);
}

#[test]
fn an_expired_object_is_never_seen_and_comes_back_as_a_new_one() {
    let network = town(1);
    let sets = LiveSets::new(network.clone(), Method::ChBuckets).unwrap();
    let past = Some(SystemTime::now() - Duration::from_secs(1));
    let expired = |id| at(&network, id, 0).with_fields([("status", "free")]).with_expiry(past);
    write(&sets, [expired("a"), expired("b"), at(&network, "c", 0)].map(Edit::Put));
    let fleet = sets.get("fleet").unwrap();
    assert_eq!(rows(&fleet, 0, &Query::nearest(1)), [("c".into(), 0)]);
    assert_eq!((fleet.len(), fleet.get("a")), (3, None));

    let mut writing = sets.transaction();
    assert_eq!(writing.edit("fleet", [Edit::Put(at(&network, "a", 0))]).unwrap().added, 1);
    writing.remove_expired().unwrap();
    writing.commit().unwrap();
    let fleet = sets.get("fleet").unwrap();
    assert_eq!((fleet.len(), ids(&fleet)), (2, vec!["c", "a"]));
    assert_eq!(fleet.get("a").unwrap().field("status"), "");
}

#[test]
fn a_move_keeps_the_fields_that_conditions_test() {
    let network = town(1);
    let sets = LiveSets::new(network.clone(), Method::Ine).unwrap();
    let van = |id, seats| Edit::Put(at(&network, id, 0).with_fields([("seats", seats)]));
    write(&sets, [van("a", "4"), van("b", "12"), van("c", "12")]);
    let bare = at(&network, "b", 0).with_fields([("", ""); 0]);
    write(&sets, [at(&network, "c", 0), bare].map(Edit::Put));
    let fleet = sets.get("fleet").unwrap();
    let mut filter = fleet.filter(&["seats>=9".parse().unwrap()]).unwrap();
    let (from, query) = (Vertex::from_index(0), Query::nearest(3));
    let rows =
        fleet.nearest_where(&mut Searcher::new(), from, &query, |it| filter.passes(it)).unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|it| fleet.object(it.object).unwrap().id())), ["c"]);
    assert!(fleet.filter(&["beds>1".parse().unwrap()]).is_err());
}
