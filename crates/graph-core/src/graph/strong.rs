//! Strong components, by Kosaraju's algorithm.

use crate::{Adjacency, Vertex};

/// The component of each vertex. They are numbered in topological order, and `each` is called with
/// the members of each, and with the components so far.
pub(super) fn components(
    forward: Adjacency<'_>,
    backward: Adjacency<'_>,
    mut each: impl FnMut(&[Vertex], &[u32]),
) -> Vec<u32> {
    let mut component = vec![u32::MAX; forward.vertex_count()];
    let (mut members, mut current) = (Vec::new(), 0);
    for root in finishing_order(forward).into_iter().rev() {
        if component[root.index()] != u32::MAX {
            continue;
        }
        component[root.index()] = current;
        members.clear();
        members.push(root);
        let mut next = 0;
        while let Some(&vertex) = members.get(next) {
            next += 1;
            for (tail, _) in backward.arcs(vertex) {
                if component[tail.index()] == u32::MAX {
                    component[tail.index()] = current;
                    members.push(tail);
                }
            }
        }
        each(&members, &component);
        current += 1;
    }
    component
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
