//! Chooses highways: the paths that carry the most of the shortest paths not yet covered.
//!
//! Traffic is counted in a sample of shortest-path trees. The original algorithm ranks roads by
//! speed and follows one tree, which says little when weights are distances.

use std::collections::{BinaryHeap, VecDeque};

use roadknn_graph_core::Cost;

use crate::fringe::{Core, NONE};
use crate::label::STOPS;
use crate::pruned::Branch;

/// A vertex of a sampled tree. Nodes are stored in preorder, so a subtree is a range.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    vertex: u32,
    parent: u32,
    end: u32,
    /// The nodes of the subtree whose paths are not covered yet.
    uncovered: u32,
    /// Counts for less near the root, where one sample says little about all the others.
    weight: u32,
}

impl Node {
    fn traffic(&self) -> u64 {
        u64::from(self.uncovered) * u64::from(self.weight)
    }
}

pub(crate) struct Forest {
    nodes: Vec<Node>,
    /// The nodes of each vertex.
    starts: Vec<u32>,
    occurrences: Vec<u32>,
    traffic: Vec<u64>,
    /// Traffic only falls, so an outdated key is too high and is put right when it comes up.
    busiest: BinaryHeap<(u64, u32)>,
    uncovered: usize,
}

impl Forest {
    pub(crate) fn new(vertices: usize, trees: Vec<Vec<Branch>>) -> Self {
        let mut nodes = Vec::with_capacity(trees.iter().map(Vec::len).sum());
        trees.into_iter().for_each(|tree| plant(&tree, &mut nodes));
        let (mut starts, mut traffic) = (vec![0u32; vertices + 1], vec![0; vertices]);
        for node in &nodes {
            starts[node.vertex as usize] += 1;
            traffic[node.vertex as usize] += node.traffic();
        }
        // Counts become ends, and filling moves each end back to its start.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut occurrences = vec![0; nodes.len()];
        for (index, node) in (0..).zip(&nodes) {
            starts[node.vertex as usize] -= 1;
            occurrences[starts[node.vertex as usize] as usize] = index;
        }
        let busiest =
            traffic.iter().copied().zip(0..).filter(|&(traffic, _)| traffic > 0).collect();
        Self { uncovered: nodes.len(), nodes, starts, occurrences, traffic, busiest }
    }

    /// The sampled paths that no chosen highway touches.
    pub(crate) fn uncovered(&self) -> usize {
        self.uncovered
    }

    /// The next highway, as vertices with their offsets. It is part of a tree, so a shortest path.
    pub(crate) fn next_highway(&mut self, core: &Core) -> Option<Vec<(u32, Cost)>> {
        let seed = self.pop_busiest()?;
        // Quieter vertices would add more entries to the labels than they save later.
        let enough = self.traffic[seed as usize] / 4 * 3;
        let start = self.nodes_of(seed).max_by_key(|&at| self.nodes[at as usize].traffic())?;
        let traffic = |at: u32| self.traffic[self.nodes[at as usize].vertex as usize];

        let mut chosen = VecDeque::from([start]);
        while chosen.len() < STOPS {
            let up = Some(self.nodes[*chosen.front()? as usize].parent).filter(|&at| at != NONE);
            let down = self.children(*chosen.back()?).max_by_key(|&at| traffic(at));
            match up
                .into_iter()
                .chain(down)
                .filter(|&at| traffic(at) >= enough)
                .max_by_key(|&at| traffic(at))
            {
                Some(at) if Some(at) == up => chosen.push_front(at),
                Some(at) => chosen.push_back(at),
                None => break,
            }
        }

        let mut highway: Vec<(u32, Cost)> = Vec::new();
        for vertex in chosen.into_iter().map(|at| self.nodes[at as usize].vertex) {
            let offset = match highway.last() {
                Some(&(last, offset)) => offset + core.arcs(last).find(|arc| arc.0 == vertex)?.1,
                None => 0,
            };
            highway.push((vertex, offset));
        }
        for &(vertex, _) in &highway {
            for index in self.starts[vertex as usize]..self.starts[vertex as usize + 1] {
                self.cover(self.occurrences[index as usize]);
            }
        }
        Some(highway)
    }

    fn pop_busiest(&mut self) -> Option<u32> {
        loop {
            let (known, vertex) = self.busiest.pop()?;
            match self.traffic[vertex as usize] {
                0 => {}
                traffic if traffic == known => return Some(vertex),
                traffic => self.busiest.push((traffic, vertex)),
            }
        }
    }

    fn nodes_of(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let range =
            self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize;
        self.occurrences[range].iter().copied()
    }

    /// The children that are not covered.
    fn children(&self, at: u32) -> impl Iterator<Item = u32> {
        let end = self.nodes[at as usize].end;
        let inside = move |child: u32| (child < end).then_some(child);
        std::iter::successors(inside(at + 1), move |&child| inside(self.nodes[child as usize].end))
            .filter(|&child| self.nodes[child as usize].uncovered > 0)
    }

    /// Takes the paths through a node out of every count.
    fn cover(&mut self, at: u32) {
        let Node { parent, end, uncovered: paths, .. } = self.nodes[at as usize];
        if paths == 0 {
            return;
        }
        self.uncovered -= paths as usize;
        let mut above = parent;
        while let Some(node) = self.nodes.get_mut(above as usize) {
            node.uncovered -= paths;
            self.traffic[node.vertex as usize] -= u64::from(paths) * u64::from(node.weight);
            above = node.parent;
        }
        let mut below = at;
        while below < end {
            let node = &mut self.nodes[below as usize];
            self.traffic[node.vertex as usize] -= node.traffic();
            below = if node.uncovered == 0 { node.end } else { below + 1 };
            node.uncovered = 0;
        }
    }
}

/// Appends a tree in preorder.
fn plant(tree: &[Branch], nodes: &mut Vec<Node>) {
    let mut sizes = vec![1u32; tree.len()];
    for (index, branch) in tree.iter().enumerate().skip(1).rev() {
        sizes[branch.parent as usize] += sizes[index];
    }
    let first = nodes.len() as u32;
    nodes.resize(nodes.len() + tree.len(), Node::default());
    // Each branch's place, and the place of its next child.
    let mut places: Vec<(u32, u32)> = Vec::with_capacity(tree.len());
    for (rank, (branch, &size)) in tree.iter().zip(&sizes).enumerate() {
        let (parent, at) = match places.get_mut(branch.parent as usize) {
            Some((parent, next)) => (*parent, std::mem::replace(next, *next + size)),
            None => (NONE, first),
        };
        places.push((at, at + 1));
        let weight = 1 + (255.0 * ((rank + 1) as f64 / tree.len() as f64).sqrt()) as u32;
        nodes[at as usize] =
            Node { vertex: branch.vertex, parent, end: at + size, uncovered: size, weight };
    }
}
