//! The inner numbering: component by component, depth first.

use crate::{Adjacency, Vertex};

/// The vertices in their new order, and where each weak component starts, largest first.
///
/// Depth-first order puts the vertices of a street side by side in memory.
pub(super) fn depth_first(forward: Adjacency<'_>, backward: Adjacency<'_>) -> (Vec<u32>, Vec<u32>) {
    let vertices = forward.vertex_count();
    let mut seen = vec![false; vertices];
    let mut found = Vec::with_capacity(vertices);
    let (mut components, mut stack) = (Vec::new(), Vec::new());
    for root in (0..vertices).map(Vertex::from_index) {
        let start = found.len();
        stack.push(root);
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut seen[vertex.index()], true) {
                found.push(vertex.index() as u32);
                let neighbours = forward.arcs(vertex).chain(backward.arcs(vertex));
                stack.extend(neighbours.map(|(head, _)| head).filter(|head| !seen[head.index()]));
            }
        }
        if found.len() > start {
            components.push(start..found.len());
        }
    }

    components.sort_by_key(|component| std::cmp::Reverse(component.len()));
    let (mut order, mut starts) = (Vec::with_capacity(vertices), vec![0]);
    for component in components {
        order.extend_from_slice(&found[component]);
        starts.push(order.len() as u32);
    }
    (order, starts)
}
