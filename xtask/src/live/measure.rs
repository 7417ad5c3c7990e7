//! Times what new weights cost `cch`, and its two ways to search a set.

use std::time::Instant;

use fastrand::Rng;
use roadknn::{
    Direction, Error, ErrorKind, Graph, Method, Neighbour, Network, NewWeights, ObjectId, Objects,
    Place, Query, Result, Searcher, Vertex,
};
use roadknn_buckets::BucketSearch;
use roadknn_cch::{Cch, SeparatorSearch};
use roadknn_graph_core::{IndexFile, KnnSearch, Neighbours, NetworkIndex};

use crate::statistics::median;

const CHANGES: usize = 5000;
const CLOSURES: usize = 201;
const QUERIES: usize = 2000;
const ROUNDS: usize = 5;
const K: usize = 10;

/// The result, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64() * 1e3))
}

/// The last result, and the median milliseconds.
fn repeated<T>(mut work: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    let (mut last, first) = timed(&mut work)?;
    let mut times = vec![first];
    // What takes over a second varies little.
    while times.len() < ROUNDS && first < 1e3 {
        let (result, time) = timed(&mut work)?;
        last = result;
        times.push(time);
    }
    Ok((last, median(times).unwrap_or(first)))
}

fn random_arc(graph: &Graph, rng: &mut Rng) -> (Vertex, Vertex, u64) {
    loop {
        let tail = Vertex::from_index(rng.usize(..graph.vertex_count()));
        if let Some((head, weight)) = rng.choice(graph.adjacency(Direction::Outbound).arcs(tail)) {
            return (tail, head, weight);
        }
    }
}

/// Each makes an arc up to three times as dear.
pub(super) fn random_costs(network: &Network) -> Result<NewWeights> {
    let (graph, mut rng, mut new) = (network.graph(), Rng::with_seed(1), NewWeights::new());
    for _ in 0..CHANGES {
        let (tail, head, weight) = random_arc(graph, &mut rng);
        let cost = graph.unit().to_f64(rng.u64(weight..=3 * weight));
        new.set_cost(graph.id(tail), graph.id(head), Some(cost))?;
    }
    Ok(new)
}

pub(super) fn run(
    network: &Network,
    read: &dyn Fn() -> Result<NewWeights>,
    sizes: &[usize],
) -> Result<()> {
    let graph = network.map().search_graph();
    let threads = rayon::current_num_threads();
    println!("{} vertices to search; {threads} threads, and one for queries", graph.vertex_count());
    for method in [Method::Cch, Method::ChBuckets] {
        let verb = if network.is_ready(method) { "load" } else { "build" };
        let (bytes, time) = timed(|| network.prepare(method))?;
        println!("{verb} {method}: {time:.0} ms, {:.1} MB", bytes as f64 / 1e6);
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("live.rknn");
    network.save(&path)?;
    let (cch, time) = timed(|| Cch::load(&IndexFile::open(&path)?, graph))?;
    println!("load cch from its order: {time:.0} ms");
    let arcs = graph.adjacency(Direction::Outbound);
    let tails = graph.vertices().step_by(16);
    let spread = tails.filter_map(|tail| arcs.arcs(tail).next().map(|arc| (tail, arc)));
    let everywhere =
        graph.with_weights(spread.map(|(tail, arc)| (tail, arc.0, Some(arc.1 + 1))))?;
    println!("customize all: {:.1} ms", repeated(|| cch.customize(&everywhere))?.1);

    let (_, first) = timed(|| network.with_weights(&read()?))?;
    let (snapshot, time) = repeated(|| network.with_weights(&read()?))?;
    let (matched, unmatched) = (snapshot.matched, snapshot.unmatched.len());
    println!(
        "{matched} new weights, {unmatched} unmatched: {time:.1} ms; the first time {first:.1}"
    );
    time_closures(&snapshot.network)?;

    println!("{:>20}{:>27}{:>27}{:>27}", "ch-buckets", "buckets", "separators", "cch");
    let columns = ["fill ms", "query µs", "move µs"].map(|name| format!("{name:>9}")).concat();
    println!(
        "{:>8}{:>12}{columns}{columns}{:>18}{:>9}",
        "objects", "query µs", "carry ms", "query µs"
    );
    sizes.iter().try_for_each(|&size| time_set(network, &snapshot.network, &cch, size))
}

/// Each is lifted before the next.
fn time_closures(network: &Network) -> Result<()> {
    let (graph, mut rng) = (network.graph().original(), Rng::with_seed(2));
    let (mut current, mut times) = (network.clone(), Vec::new());
    for _ in 0..CLOSURES {
        let (tail, head, _) = random_arc(graph, &mut rng);
        let (mut closure, mut reopening) = (NewWeights::new(), NewWeights::new());
        closure.set_cost(graph.id(tail), graph.id(head), None)?;
        reopening.clear_cost(graph.id(tail), graph.id(head));
        let (closed, time) = timed(|| current.with_weights(&closure))?;
        times.push(time);
        current = closed.network.with_weights(&reopening)?.network;
    }
    let (first, mean) = (times[0], times.iter().sum::<f64>() / CLOSURES as f64);
    times.sort_by(f64::total_cmp);
    let [middle, most] = [CLOSURES / 2, CLOSURES - 1].map(|at| times[at]);
    println!(
        "one closure: median {middle:.2} ms, mean {mean:.2}, most {most:.1}, first {first:.1}"
    );
    Ok(())
}

type Rows = Vec<Neighbour>;

/// All rows, and the microseconds of a query.
fn time_queries(
    sources: &[Place],
    mut ask: impl FnMut(Place, &mut Rows) -> Result<()>,
) -> Result<(Rows, f64)> {
    let (rows, time) = repeated(|| {
        let mut rows = Vec::with_capacity(K * sources.len());
        sources.iter().try_for_each(|&source| ask(source, &mut rows)).map(|()| rows)
    })?;
    Ok((rows, time * 1e3 / sources.len() as f64))
}

/// As [`time_queries`] for each set. They take turns, since the machine's speed drifts.
fn time_in_turns(sets: [&Objects; 2], sources: &[Place]) -> Result<[(Rows, f64); 2]> {
    let (mut searcher, mut outcomes) = (Searcher::new(), <[(Rows, Vec<f64>); 2]>::default());
    for _ in 0..ROUNDS {
        for (objects, (rows, times)) in sets.iter().zip(&mut outcomes) {
            let (found, time) = time_queries(sources, |source, rows| {
                rows.extend_from_slice(searcher.nearest(objects, source, &Query::nearest(K))?);
                Ok(())
            })?;
            *rows = found;
            times.push(time);
        }
    }
    Ok(outcomes.map(|(rows, times)| (rows, median(times).unwrap_or(f64::NAN))))
}

/// Prints the cells of one way to search, and returns its rows.
fn time_search(mut search: impl KnnSearch, places: &[Place], sources: &[Place]) -> Result<Rows> {
    let (mut objects, fill) = repeated(|| search.index_objects(places))?;
    let mut found = Neighbours::default();
    let (rows, query) = time_queries(sources, |source, rows| {
        search.knn_into(&objects, source, &Query::nearest(K), &mut found)?;
        rows.extend_from_slice(&found);
        Ok(())
    })?;
    let mut moves = (0..places.len() as u32).cycle().map(ObjectId::new).zip(sources);
    let ((), time) = timed(|| moves.try_for_each(|(id, place)| objects.insert(id, place)))?;
    print!("{fill:>9.1}{query:>9.1}{:>9.1}", time * 1e3 / sources.len() as f64);
    Ok(rows)
}

/// Places lie along edges on a map, and else on vertices.
fn time_set(network: &Network, snapshot: &Network, cch: &Cch, size: usize) -> Result<()> {
    let (graph, mut rng) = (network.graph(), Rng::with_seed(3));
    let mut place = |_| {
        let (tail, head, _) = random_arc(graph, &mut rng);
        Place::along(graph, tail, head, network.map().metric().map_or(0.0, |_| rng.f64()))
    };
    let sources = (0..QUERIES).map(&mut place).collect::<Result<Vec<_>>>()?;
    let places = (0..size).map(&mut place).collect::<Result<Vec<_>>>()?;
    let sets = [Method::ChBuckets, Method::Cch].map(|it| network.index_objects(it, &places));
    let sets = sets.into_iter().collect::<Result<Vec<_>>>()?;
    let [(expected, of_ch), (chosen, of_cch)] = time_in_turns([&sets[0], &sets[1]], &sources)?;
    print!("{size:>8}{of_ch:>12.1}");
    let of_buckets = time_search(BucketSearch::new(cch), &places, &sources)?;
    let of_separators = time_search(SeparatorSearch::new(cch), &places, &sources)?;
    println!("{:>18.1}{of_cch:>9.1}", repeated(|| snapshot.carry(&sets[1]))?.1);
    match [of_buckets, of_separators, chosen].iter().all(|rows| *rows == expected) {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Mismatch, "cch and ch-buckets give different rows")),
    }
}
