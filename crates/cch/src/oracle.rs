//! Distances and paths.
//!
//! No shortcut stores the vertex that it passes. That is found again as the lowest one whose two arcs
//! add up to the shortcut. Taking the lowest keeps cycles of weight zero out of a path.

use std::ops::Range;

use roadknn_graph_core::{
    AccessPoint, Cost, Direction, DistanceOracle, Graph, NetworkIndex, Vertex, Word,
};
use rustc_hash::FxHashMap;

use crate::Cch;
use crate::climb::Climb;
use crate::tree::children;
use crate::weights::{Hierarchy, with_hierarchy};

/// More are forgotten, so that a long batch stays small.
const MOST_KNOWN_VERTICES: usize = 1 << 20;

/// Distances and paths from one vertex at a time. It climbs from that once, and from each target.
#[derive(Debug)]
pub struct CchOracle {
    cch: Cch,
    direction: Direction,
    scratch: (Scratch<u32>, Scratch<u64>),
}

#[derive(Debug, Default)]
struct Scratch<W> {
    source: Climb<W>,
    target: Climb<W>,
    /// The ranks of a tail and a head, and the weight. The next to unpack is the last.
    arcs: Vec<([u32; 2], W)>,
    /// The same, for what is left of one of those.
    halves: Vec<([u32; 2], W)>,
    nodes: Vec<usize>,
    /// Many paths take the same shortcuts. For each, where its vertices after the tail are.
    known: FxHashMap<[u32; 2], Range<usize>>,
    known_vertices: Vec<Vertex>,
}

impl<W: Word> Scratch<W> {
    /// The distance of `target`, with the rank at which the two climbs meet.
    fn meet(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        (target, direction): (Vertex, Direction),
        limit: Cost,
    ) -> Option<(Cost, u32)> {
        let (mut limit, mut best) = (W::from_cost(limit), None);
        let (source, from) = (&self.source, [AccessPoint::new(target, 0)]);
        self.target.run(hierarchy, &from, direction.reversed(), limit, |node, front| {
            let Some(visit) = source.find(node) else { return limit };
            let sums = front.iter().zip(source.costs(visit)).map(|(&a, &b)| a + b);
            for (rank, sum) in hierarchy.tree.nodes[node].ranks().zip(sums) {
                if sum < limit || (sum == limit && best.is_none()) {
                    (limit, best) = (sum, Some(rank as u32));
                }
            }
            limit
        });
        Some((limit.to_cost(), best?))
    }

    /// Fills `path` in the order of travel, after [`meet`](Self::meet) gave `top`.
    fn unpack(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        (top, direction): (u32, Direction),
        path: &mut Vec<Vertex>,
    ) {
        let (first, second) = match direction {
            Direction::Outbound => (&self.source, &self.target),
            Direction::Inbound => (&self.target, &self.source),
        };
        let arcs = &mut self.arcs;
        trace(hierarchy, second, top, Direction::Inbound, |low, high, weight| {
            arcs.push(([high, low], weight));
        });
        arcs.reverse();
        trace(hierarchy, first, top, Direction::Outbound, |low, high, weight| {
            arcs.push(([low, high], weight));
        });
        let vertex = |rank: u32| hierarchy.tree.vertices[rank as usize];
        path.push(vertex(arcs.last().map_or(top, |([tail, _], _)| *tail)));
        if self.known_vertices.len() > MOST_KNOWN_VERTICES {
            self.known.clear();
            self.known_vertices.clear();
        }
        while let Some((ends, weight)) = self.arcs.pop() {
            let known = self.known.get(&ends).cloned();
            let span = known.unwrap_or_else(|| self.learn(hierarchy, ends, weight));
            path.extend_from_slice(&self.known_vertices[span]);
        }
    }

    /// Unpacks a shortcut into `known_vertices`.
    fn learn(&mut self, hierarchy: Hierarchy<'_, W>, whole: [u32; 2], weight: W) -> Range<usize> {
        let start = self.known_vertices.len();
        self.halves.push((whole, weight));
        while let Some((ends, weight)) = self.halves.pop() {
            if let Some(span) = self.known.get(&ends) {
                self.known_vertices.extend_from_within(span.clone());
            } else if hierarchy.input(ends) == Some(weight) {
                self.known_vertices.push(hierarchy.tree.vertices[ends[1] as usize]);
            } else {
                let (middle, before) = self.middle(hierarchy, ends, weight);
                self.halves
                    .extend([([middle, ends[1]], weight - before), ([ends[0], middle], before)]);
            }
        }
        self.known.insert(whole, start..self.known_vertices.len());
        start..self.known_vertices.len()
    }

    /// The rank that a shortcut passes, and the weight as far as that.
    fn middle(&mut self, hierarchy: Hierarchy<'_, W>, ends: [u32; 2], weight: W) -> (u32, W) {
        let tree = hierarchy.tree;
        let slots = |node| Some([tree.slot(node, ends[0])?, tree.slot(node, ends[1])?]);
        self.nodes.clear();
        self.nodes.push(tree.node_of[ends[0].min(ends[1]) as usize] as usize);
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next) {
            self.nodes.extend(children(&tree.nodes, node).filter(|&child| slots(child).is_some()));
            next += 1;
        }
        self.nodes.sort_unstable();
        let in_node = |&node: &usize| {
            let [tail, head] = slots(node)?;
            (0..tail.min(head).min(tree.nodes[node].pivots())).find_map(|pivot| {
                let before = hierarchy.row(node, pivot, Direction::Inbound)[tail - pivot - 1];
                let after = || hierarchy.row(node, pivot, Direction::Outbound)[head - pivot - 1];
                let fits = before <= weight && before + after() == weight;
                fits.then(|| (tree.rank_in(node, pivot), before))
            })
        };
        self.nodes.iter().find_map(in_node).expect("a shortcut has a lower triangle of its weight")
    }
}

/// Calls `visit` with the lower rank, the higher and the weight of each arc by which a climb from
/// one vertex reached `rank`, from the top down.
fn trace<W: Word>(
    hierarchy: Hierarchy<'_, W>,
    climb: &Climb<W>,
    mut rank: u32,
    direction: Direction,
    mut visit: impl FnMut(u32, u32, W),
) {
    let tree = hierarchy.tree;
    loop {
        let home = climb.find(tree.node_of[rank as usize] as usize).expect("the climb reached it");
        let cost = climb.costs(home)[(rank - tree.nodes[home.node].first) as usize];
        let below = climb.visited.iter().take_while(|lower| lower.node <= home.node);
        let step = below.into_iter().find_map(|&lower| {
            let (slot, costs) = (tree.slot(lower.node, rank)?, climb.costs(lower));
            let pivots = 0..slot.min(tree.nodes[lower.node].pivots());
            pivots.filter(|&pivot| costs[slot] == cost && costs[pivot] <= cost).find_map(|pivot| {
                let weight = hierarchy.row(lower.node, pivot, direction)[slot - pivot - 1];
                (costs[pivot] + weight == cost).then(|| (tree.rank_in(lower.node, pivot), weight))
            })
        });
        let Some((lower, weight)) = step else { return };
        visit(lower, rank, weight);
        rank = lower;
    }
}

impl CchOracle {
    /// An oracle that holds no memory yet.
    pub fn new(cch: &Cch) -> Self {
        Self { cch: cch.clone(), direction: Direction::Outbound, scratch: Default::default() }
    }

    /// Replaces `path` with the vertices of a shortest path between the pinned vertex and `target`,
    /// in the order of travel, and returns its cost. With no path, it is left empty.
    pub fn path_into(&mut self, target: Vertex, path: &mut Vec<Vertex>) -> Option<Cost> {
        let (direction, limit) = (self.direction, self.cch.graph().cost_bound());
        path.clear();
        with_hierarchy!(self.cch, self.scratch, |hierarchy, scratch| {
            let (cost, top) = scratch.meet(hierarchy, (target, direction), limit)?;
            scratch.unpack(hierarchy, (top, direction), path);
            Some(cost)
        })
    }
}

impl DistanceOracle for CchOracle {
    fn graph(&self) -> &Graph {
        self.cch.graph()
    }

    fn pin(&mut self, source: Vertex, direction: Direction) {
        let (from, bound) = ([AccessPoint::new(source, 0)], self.cch.graph().cost_bound());
        self.direction = direction;
        with_hierarchy!(self.cch, self.scratch, |hierarchy, scratch| {
            let limit = Word::from_cost(bound);
            scratch.source.run(hierarchy, &from, direction, limit, |_, _| limit);
        });
    }

    fn distance_within(&mut self, target: Vertex, limit: Cost) -> Option<Cost> {
        let limit = limit.min(self.cch.graph().cost_bound());
        with_hierarchy!(self.cch, self.scratch, |hierarchy, scratch| {
            Some(scratch.meet(hierarchy, (target, self.direction), limit)?.0)
        })
    }
}
