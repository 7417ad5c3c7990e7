//! Chooses the order: next comes the vertex on the most shortest paths that no hub covers yet.
//!
//! Paths are counted in a sample of pruned shortest-path trees. Each choice cuts subtrees off the
//! sample, and when too little is left the chosen hubs are labelled and a new sample is grown.

use std::collections::BinaryHeap;

use roadknn_graph_core::{Vertex, checksum};

use crate::labelling::{Explorer, Labeller};

/// The size of a sample, and the share of it that is left when it is renewed. Twice the effort makes
/// labels about 5% shorter.
const NODES_PER_VERTEX: usize = 3;
const WORN_AT_ONE_IN: usize = 8;

/// A vertex in one tree. Trees are in preorder, and links are relative, so they can be joined.
#[derive(Clone, Copy, Default)]
struct Node {
    vertex: u32,
    /// How far back the parent is; 0 for a root.
    up: u32,
    /// The nodes of the subtree, and how many of them are not cut off.
    span: u32,
    alive: u32,
    /// What each path through the node counts for.
    weight: u32,
}

/// Makes every vertex a hub.
pub(crate) fn label_all(labeller: &mut Labeller<'_>) {
    let mut roots = Vec::from_iter(labeller.graph.vertices());
    roots.sort_by_cached_key(|&root| checksum(&[root]));
    let budget = (NODES_PER_VERTEX * roots.len()).min(1 << 30);
    while !roots.is_empty() {
        let (nodes, trees) = grow_sample(labeller, &roots, budget);
        // A sample of all that is left is exact, and never wears out.
        let worn = if trees == roots.len() { 0 } else { nodes.len() / WORN_AT_ONE_IN };
        labeller.extend(&Sample::new(nodes, labeller.graph.vertex_count()).choose(worn));
        roots.rotate_left(trees);
        roots.retain(|&root| !labeller.is_hub(root));
    }
}

/// The trees of the first roots, with about `budget` nodes in all, and their number.
fn grow_sample(labeller: &Labeller<'_>, roots: &[Vertex], budget: usize) -> (Vec<Node>, usize) {
    let (mut nodes, mut trees) = (Vec::with_capacity(budget), 0);
    while nodes.len() < budget && trees < roots.len() {
        // The mean size so far predicts little, so each step goes only part of the way.
        let missing = (budget - nodes.len()) as u64 * trees as u64 / (nodes.len() as u64 + 1);
        let step = (missing as usize).min(trees).max(4).min(roots.len() - trees);
        let grown = labeller.explore(step, |explorer, number| {
            let side = (trees + number) % labeller.sides.len();
            grow_tree(labeller, explorer, side, roots[trees + number])
        });
        for tree in grown {
            if u32::try_from(nodes.len() + tree.len()).is_err() {
                return (nodes, trees);
            }
            nodes.extend(tree);
            trees += 1;
        }
    }
    (nodes, trees)
}

fn grow_tree(
    labeller: &Labeller<'_>,
    explorer: &mut Explorer,
    side: usize,
    root: Vertex,
) -> Vec<Node> {
    // In the order of the search, `up` is the parent's index.
    let (packing, mut found) = (labeller.graph.packing(), Vec::new());
    explorer.search(labeller, side, root, |key, up| {
        found.push(Node {
            vertex: packing.vertex(key).index() as u32,
            up,
            span: 1,
            ..Node::default()
        });
    });
    for child in (1..found.len()).rev() {
        let Node { up, span, .. } = found[child];
        found[up as usize].span += span;
    }
    // Each node's place in preorder, and the place for its next child.
    let (mut tree, mut places) = (found.clone(), vec![(0, 1); found.len()]);
    for (index, node) in found.iter().enumerate() {
        let mut up = 0;
        if index > 0 {
            let (parent, place) = places[node.up as usize];
            places[node.up as usize].1 += node.span;
            (places[index], up) = ((place, place + 1), place - parent);
        }
        // Every path of a tree passes near its root, which says nothing about other trees.
        let share = (index + 1) as f32 / found.len() as f32;
        // Square roots round alike on every platform, so the order is the same on all.
        let weight = 1 + (255.0 * share.sqrt().sqrt()) as u32;
        tree[places[index].0 as usize] = Node { up, alive: node.span, weight, ..*node };
    }
    tree
}

struct Sample {
    nodes: Vec<Node>,
    /// The nodes of a vertex form a chain from `latest` through `earlier`, which `NONE` ends.
    latest: Vec<u32>,
    earlier: Vec<u32>,
    /// The weight of the paths through each vertex.
    scores: Vec<u64>,
    /// The trees in which each vertex is alive.
    counts: Vec<u32>,
    alive: usize,
}

const NONE: u32 = u32::MAX;

impl Sample {
    fn new(nodes: Vec<Node>, vertices: usize) -> Self {
        let (mut latest, mut scores) = (vec![NONE; vertices], vec![0; vertices]);
        let mut counts = vec![0; vertices];
        let link = |(index, node): (u32, &Node)| {
            counts[node.vertex as usize] += 1;
            scores[node.vertex as usize] += u64::from(node.alive) * u64::from(node.weight);
            std::mem::replace(&mut latest[node.vertex as usize], index)
        };
        let earlier = (0..).zip(&nodes).map(link).collect();
        Self { alive: nodes.len(), nodes, latest, earlier, scores, counts }
    }

    /// The paths that a hub would cover for each entry that it would add to the labels. A vertex
    /// seen in few trees may owe its paths to chance, so it is charged for two more.
    fn score(&self, vertex: u32) -> u64 {
        self.scores[vertex as usize].div_ceil(u64::from(self.counts[vertex as usize]) + 2)
    }

    /// The next hubs, until no more than `worn` nodes are alive.
    fn choose(mut self, worn: usize) -> Vec<Vertex> {
        let scored = (0..self.scores.len() as u32).map(|vertex| (self.score(vertex), vertex));
        let scored = scored.filter(|&(score, _)| score > 0);
        let (mut best, mut chosen) = (BinaryHeap::from_iter(scored), Vec::new());
        while self.alive > worn
            && let Some((listed, vertex)) = best.pop()
        {
            // Scores seldom rise, so one that still holds is taken for the highest.
            let score = self.score(vertex);
            if score >= listed {
                chosen.push(Vertex::from_index(vertex as usize));
                let mut node = self.latest[vertex as usize];
                while node != NONE {
                    self.cut(node as usize);
                    node = self.earlier[node as usize];
                }
            } else if score > 0 {
                best.push((score, vertex));
            }
        }
        chosen
    }

    fn lose(&mut self, at: usize, paths: u32) {
        let node = &mut self.nodes[at];
        node.alive -= paths;
        self.counts[node.vertex as usize] -= u32::from(node.alive == 0);
        self.scores[node.vertex as usize] -= u64::from(paths) * u64::from(node.weight);
    }

    /// Cuts off a subtree.
    fn cut(&mut self, top: usize) {
        let Node { span, alive: lost, .. } = self.nodes[top];
        self.alive -= lost as usize;
        let mut at = top;
        while lost > 0 && self.nodes[at].up > 0 {
            at -= self.nodes[at].up as usize;
            self.lose(at, lost);
        }
        at = top;
        while at < top + span as usize {
            match self.nodes[at] {
                Node { alive: 0, span, .. } => at += span as usize,
                Node { alive, .. } => {
                    self.lose(at, alive);
                    at += 1;
                }
            }
        }
    }
}
