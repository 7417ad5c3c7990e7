//! Partitions: their shape, their quality, and the inputs on which METIS misbehaves.

use std::collections::BTreeSet;
use std::process::Command;

use roadknn_graph_core::testing::{Sketch, for_each_network};
use roadknn_graph_core::{ErrorKind, Partitioner};

/// Offsets and neighbours, with the loops and parallel edges of the sketch.
fn rows(sketch: &Sketch) -> (Vec<u32>, Vec<u32>) {
    let mut pairs = Vec::from_iter(sketch.arcs.iter().flat_map(|&(a, b, _)| [(a, b), (b, a)]));
    pairs.sort_unstable();
    let offsets = (0..=sketch.vertices).map(|v| pairs.partition_point(|pair| pair.0 < v) as u32);
    (offsets.collect(), pairs.iter().map(|pair| pair.1).collect())
}

fn cut(sketch: &Sketch, parts: &[u32]) -> usize {
    sketch.arcs.iter().filter(|arc| parts[arc.0 as usize] != parts[arc.1 as usize]).count() / 2
}

#[test]
fn no_part_is_empty() {
    for_each_network(|sketch, _, seed| {
        let ((offsets, neighbours), n) = (rows(sketch), sketch.vertices as usize);
        let lopsided =
            Vec::from_iter((0..n as u64).map(|v| [0, 1, 9_999][(v ^ seed) as usize % 3]));
        let plain =
            Partitioner::new(&offsets, &neighbours).imbalance(seed as u8).attempts(seed as u8 % 4);
        for partitioner in [plain, plain.vertex_weights(&lopsided)] {
            for parts in [1, 2, 3, 7, n.max(2) - 1, usize::MAX] {
                let found = partitioner.split(parts).unwrap();
                assert_eq!(found.len(), n);
                assert!(BTreeSet::from_iter(found).into_iter().eq(0..parts.min(n) as u32));
            }
        }
    });
    assert!(Partitioner::new(&[], &[]).split(4).unwrap().is_empty());
}

#[test]
fn parts_are_balanced_with_a_small_cut_and_the_same_on_every_thread() {
    let town = Sketch::town(40, 1);
    let (offsets, neighbours) = rows(&town);
    let split = || Partitioner::new(&offsets, &neighbours).split(5).unwrap();
    let parts = split();
    for part in 0..5 {
        let size = parts.iter().filter(|&&own| own == part).count();
        assert!(size * 5 < parts.len() * 115 / 100, "{size} of {}", parts.len());
    }
    assert!(cut(&town, &parts) < 4 * 40);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..5).for_each(|_| assert_eq!(split(), parts)));
        }
    });
}

#[test]
fn further_attempts_never_lose_and_sometimes_win() {
    let gains = Vec::from_iter((0..6).map(|seed| {
        let town = Sketch::town(30, seed);
        let (offsets, neighbours) = rows(&town);
        let [once, often] = [1, 8].map(|attempts| {
            cut(
                &town,
                &Partitioner::new(&offsets, &neighbours).attempts(attempts).split(2).unwrap(),
            )
        });
        once.checked_sub(often).unwrap()
    }));
    assert!(gains.iter().any(|&gain| gain > 0));
}

#[test]
fn weights_move_the_cut() {
    let (offsets, neighbours) = rows(&Sketch::from_edges(100, (1..100).map(|v| (v - 1, v, 1))));
    let plain = Partitioner::new(&offsets, &neighbours);
    let first_side = |parts: Vec<u32>| parts.iter().filter(|&&part| part == parts[0]).count();
    let heavy_start = Vec::from_iter((0..100).map(|v| if v < 10 { 9 } else { 1 }));
    assert_eq!(first_side(plain.vertex_weights(&heavy_start).split(2).unwrap()), 10);

    // A ladder is cut across, unless its two rails cost more than its ten rungs.
    let rails = (1..20).filter(|&v| v != 10).map(|v| (v - 1, v, 1));
    let (offsets, neighbours) =
        rows(&Sketch::from_edges(20, rails.chain((0..10).map(|v| (v, v + 10, 1)))));
    let cost = |a: usize, b: u32| if b.abs_diff(a as u32) == 10 { 1 } else { 50 };
    let row = |v: usize| &neighbours[offsets[v] as usize..offsets[v + 1] as usize];
    let costs = Vec::from_iter((0..20).flat_map(|a| row(a).iter().map(move |&b| cost(a, b))));
    let plain = Partitioner::new(&offsets, &neighbours);
    let along =
        |parts: Vec<u32>| (0..10).all(|v| parts[v] == parts[0] && parts[v + 10] != parts[0]);
    assert!(!along(plain.split(2).unwrap()) && along(plain.edge_weights(&costs).split(2).unwrap()));
}

#[test]
fn malformed_graphs_are_refused() {
    let edge = Partitioner::new(&[0, 1, 2], &[1, 0]);
    assert_eq!(edge.split(0).unwrap_err().kind(), ErrorKind::Input);
    for (partitioner, kind) in [
        (Partitioner::new(&[0, 2, 1], &[1]), ErrorKind::Input),
        (Partitioner::new(&[0, 1, 3], &[1, 0]), ErrorKind::Input),
        (Partitioner::new(&[0, 1, 2], &[2, 0]), ErrorKind::Input),
        (Partitioner::new(&[0, 1, 1], &[1]), ErrorKind::Input),
        (edge.vertex_weights(&[1]), ErrorKind::Input),
        (edge.edge_weights(&[1, 2]), ErrorKind::Input),
        (edge.vertex_weights(&[u32::MAX, 1]), ErrorKind::Limit),
        (edge.edge_weights(&[u32::MAX; 2]), ErrorKind::Limit),
    ] {
        assert_eq!(partitioner.split(2).unwrap_err().kind(), kind, "{partitioner:?}");
    }
}

/// The harness does not capture what C prints, so this reads the output of a child process.
#[test]
fn metis_prints_nothing() {
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child.args(["--exact", "no_part_is_empty"]).env("PROPTEST_CASES", "16").output();
    let text = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(text.contains("1 passed") && !text.contains("***"), "{text}");
}
