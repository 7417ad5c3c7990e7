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
    let vertices = forward.vertex_count();
    let mut component = vec![u32::MAX; vertices];
    // The bound on paths that end in each component.
    let mut ending_in: Vec<Cost> = Vec::new();
    let mut costs = vec![None; vertices];
    let (mut members, mut bound) = (Vec::new(), 0);

    // Kosaraju's second pass finds the components in topological order.
    for root in finishing_order(forward).into_iter().rev() {
        if component[root.index()] != u32::MAX {
            continue;
        }
        let current = ending_in.len() as u32;
        component[root.index()] = current;
        members.clear();
        members.push(root);
        let (mut entering, mut next) = (0, 0);
        while let Some(&vertex) = members.get(next) {
            next += 1;
            for (tail, weight) in backward.arcs(vertex) {
                bound = bound.max(weight);
                match component[tail.index()] {
                    u32::MAX => {
                        component[tail.index()] = current;
                        members.push(tail);
                    }
                    same if same == current => {}
                    other => {
                        entering = ending_in[other as usize].saturating_add(weight).max(entering)
                    }
                }
            }
        }
        let mut eccentricity = |adjacency| {
            members.iter().for_each(|member| costs[member.index()] = None);
            farthest(adjacency, root, &mut costs, |vertex| component[vertex.index()] == current)
        };
        let out = eccentricity(forward);
        let back = if symmetric { out } else { eccentricity(backward) };
        ending_in.push(entering.saturating_add(out).saturating_add(back));
    }
    ending_in.into_iter().fold(bound, Cost::max)
}

fn finishing_order(forward: Adjacency<'_>) -> Vec<Vertex> {
    let vertices = forward.vertex_count();
    let mut seen = vec![false; vertices];
    let (mut order, mut stack) = (Vec::with_capacity(vertices), Vec::new());
    for root in (0..vertices).map(Vertex::from_index) {
        if !std::mem::replace(&mut seen[root.index()], true) {
            stack.push((root, forward.arcs(root)));
        }
        while let Some((vertex, arcs)) = stack.last_mut() {
            if let Some((head, _)) = arcs.find(|(head, _)| !seen[head.index()]) {
                seen[head.index()] = true;
                stack.push((head, forward.arcs(head)));
            } else {
                order.push(*vertex);
                stack.pop();
            }
        }
    }
    order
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
