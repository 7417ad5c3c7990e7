//! Ways to line up the vertices of a part from one end to another, with no coordinates.

use super::{NONE, Part};

/// How much each of four far-flung vertices pulls, on each axis.
const AXES: [[i64; 4]; 6] =
    [[1, -1, 0, 0], [0, 0, 1, -1], [1, -1, 1, -1], [1, -1, -1, 1], [1, 0, -1, 0], [0, 1, 0, -1]];
/// A smaller part has a separator of a few vertices on any axis, and tries only the first two.
const LEAST_FOR_ALL_AXES: usize = 512;

/// The number of edges from `source` to each vertex.
fn hops(part: &Part, source: usize) -> Vec<u32> {
    let mut hops = vec![NONE; part.len()];
    let mut queue = Vec::with_capacity(part.len());
    hops[source] = 0;
    queue.push(source as u32);
    for next in 0..part.len() {
        let vertex = queue[next] as usize;
        for &other in part.neighbours.row(vertex) {
            if hops[other as usize] == NONE {
                hops[other as usize] = hops[vertex] + 1;
                queue.push(other);
            }
        }
    }
    hops
}

/// The number of axes of a connected part, and a function that lists all its vertices along one.
pub(super) fn axes(part: &Part) -> (usize, impl Fn(usize) -> Vec<u32> + Sync) {
    // Parts are numbered breadth first, so the last vertex is a far one.
    let mut landmarks = vec![hops(part, part.len() - 1)];
    for _ in 1..4 {
        let nearest = |vertex: &usize| landmarks.iter().map(|hops| hops[*vertex]).min();
        landmarks.push(hops(part, (0..part.len()).max_by_key(nearest).unwrap_or(0)));
    }
    let count = if part.len() < LEAST_FOR_ALL_AXES { 2 } else { AXES.len() };
    (count, move |axis: usize| {
        let pulls = AXES[axis];
        let position = |vertex: usize| -> i64 {
            pulls.iter().zip(&landmarks).map(|(pull, hops)| pull * i64::from(hops[vertex])).sum()
        };
        let mut keys = Vec::from_iter((0..part.len()).map(|at| position(at) << 32 | at as i64));
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32).collect()
    })
}
