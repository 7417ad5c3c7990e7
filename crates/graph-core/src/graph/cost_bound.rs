//! An upper bound on the cost of every shortest path, which rules out overflow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Adjacency, Cost, Vertex};

/// No shortest path and no single arc costs more than the result, which saturates.
///
/// Inside a strong component a path may detour through the component's root, so it costs at most
/// the root's two eccentricities. The bound is the costliest chain of components. On a symmetric
/// graph it is at most twice the diameter, where the sum of all weights would be far larger.
pub(super) fn cost_bound(forward: Adjacency<'_>, backward: Adjacency<'_>, symmetric: bool) -> Cost {
    // The bound on paths that end in each component.
    let mut ending_in: Vec<Cost> = Vec::new();
    let (mut costs, mut bound) = (vec![None; forward.vertex_count()], 0);
    super::strong::components(forward, backward, |members, component| {
        let (current, mut entering) = (ending_in.len() as u32, 0);
        for (tail, weight) in members.iter().flat_map(|&vertex| backward.arcs(vertex)) {
            bound = bound.max(weight);
            if let Some(before) = ending_in.get(component[tail.index()] as usize) {
                entering = before.saturating_add(weight).max(entering);
            }
        }
        let mut eccentricity = |adjacency| {
            members.iter().for_each(|member| costs[member.index()] = None);
            farthest(adjacency, members[0], &mut costs, |vertex| {
                component[vertex.index()] == current
            })
        };
        let out = eccentricity(forward);
        let back = if symmetric { out } else { eccentricity(backward) };
        ending_in.push(entering.saturating_add(out).saturating_add(back));
    });
    ending_in.into_iter().fold(bound, Cost::max)
}

/// Dijkstra on unpacked, saturating costs, since no bound is known yet.
fn farthest(
    adjacency: Adjacency<'_>,
    root: Vertex,
    costs: &mut [Option<Cost>],
    inside: impl Fn(Vertex) -> bool,
) -> Cost {
    let mut queue = BinaryHeap::from([Reverse((0, root))]);
    costs[root.index()] = Some(0);
    let mut farthest = 0;
    while let Some(Reverse((cost, vertex))) = queue.pop() {
        if costs[vertex.index()] != Some(cost) {
            continue;
        }
        farthest = cost;
        for (head, weight) in adjacency.arcs(vertex) {
            let through = weight.saturating_add(cost);
            if inside(head) && costs[head.index()].is_none_or(|known| through < known) {
                costs[head.index()] = Some(through);
                queue.push(Reverse((through, head)));
            }
        }
    }
    farthest
}
