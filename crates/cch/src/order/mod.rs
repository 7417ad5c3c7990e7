//! Nested dissection: a small separator comes last, after the parts that it leaves, each of which is
//! ordered in the same way.

mod axes;
mod cut;
mod flow;
mod small;

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use roadknn_graph_core::{Graph, Progress, Result, VecRows, Vertex, check_cancelled, checksum};

/// Smaller parts are not worth a task of their own.
const VERTICES_PER_TASK: usize = 1024;
const NONE: u32 = u32::MAX;

/// Some vertices with the edges among them, whatever their directions.
#[derive(Default)]
struct Part {
    vertices: Vec<Vertex>,
    /// By positions in `vertices`.
    neighbours: VecRows<u32>,
    /// For each vertex, a bit for each neighbour in a separator. Some of those share their bit.
    outside: Vec<u64>,
}

impl Part {
    fn of(graph: &Graph) -> Self {
        let mut whole = Self { vertices: graph.vertices().collect(), ..Self::default() };
        whole.outside = vec![0; whole.len()];
        for vertex in graph.vertices() {
            let neighbours = graph.neighbours(vertex).map(|(other, _)| other.index() as u32);
            whole.neighbours.push_row(neighbours);
        }
        whole
    }

    fn len(&self) -> usize {
        self.vertices.len()
    }

    /// The connected parts that are left without the separator.
    fn without(&self, separator: &[u32]) -> Vec<Self> {
        const REMOVED: u32 = NONE - 1;
        let mut positions = vec![NONE; self.len()];
        for &vertex in separator {
            positions[vertex as usize] = REMOVED;
        }
        let (mut parts, mut found, mut row) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..self.len() {
            if positions[root] != NONE {
                continue;
            }
            let mut part = Self::default();
            positions[root] = 0;
            found.clear();
            found.push(root);
            while let Some(&vertex) = found.get(part.len()) {
                let mut outside = self.outside[vertex];
                for other in self.neighbours.row(vertex).iter().map(|&other| other as usize) {
                    match positions[other] {
                        REMOVED => outside |= 1 << (checksum(&[self.vertices[other]]) % 64),
                        NONE => {
                            positions[other] = found.len() as u32;
                            row.push(positions[other]);
                            found.push(other);
                        }
                        known => row.push(known),
                    }
                }
                part.vertices.push(self.vertices[vertex]);
                part.neighbours.push_row(row.drain(..));
                part.outside.push(outside);
            }
            parts.push(part);
        }
        parts
    }
}

struct Dissection<'a> {
    ordered: AtomicU64,
    total: u64,
    progress: &'a dyn Progress,
}

/// The vertices from least to most important. It depends on no weight, and on no number of threads.
pub(crate) fn nested_dissection(graph: &Graph, progress: &dyn Progress) -> Result<Vec<Vertex>> {
    let whole = Part::of(graph);
    let mut order = whole.vertices.clone();
    let dissection = Dissection { ordered: AtomicU64::new(0), total: order.len() as u64, progress };
    dissection.order_around(whole, &[], &mut order)?;
    Ok(order)
}

impl Dissection<'_> {
    fn order_around(&self, part: Part, separator: &[u32], order: &mut [Vertex]) -> Result<()> {
        let (mut rest, last) = order.split_at_mut(part.len() - separator.len());
        for (slot, &vertex) in last.iter_mut().zip(separator) {
            *slot = part.vertices[vertex as usize];
        }
        self.count(separator.len());
        let is_large = part.len() > VERTICES_PER_TASK;
        let mut tasks = Vec::new();
        for inner in part.without(separator) {
            let (own, others) = std::mem::take(&mut rest).split_at_mut(inner.len());
            tasks.push((inner, own));
            rest = others;
        }
        drop(part);
        match is_large {
            true => tasks.into_par_iter().try_for_each(|(part, order)| self.order(part, order)),
            false => tasks.into_iter().try_for_each(|(part, order)| self.order(part, order)),
        }
    }

    /// The part is connected.
    fn order(&self, part: Part, order: &mut [Vertex]) -> Result<()> {
        check_cancelled(self.progress)?;
        if part.len() <= small::MOST_VERTICES {
            small::order_by_degree(&part, order);
            self.count(part.len());
            return Ok(());
        }
        let separator = cut::separator(&part, self.progress)?;
        self.order_around(part, &separator, order)
    }

    fn count(&self, vertices: usize) {
        let before = self.ordered.fetch_add(vertices as u64, Ordering::Relaxed);
        let done = before + vertices as u64;
        if before / VERTICES_PER_TASK as u64 != done / VERTICES_PER_TASK as u64 {
            self.progress.report("ordering", done, self.total);
        }
    }
}
