//! The search up the elimination tree. It needs no queue, and its scratch is as large as the fronts
//! that it passes.

use roadknn_graph_core::{AccessPoint, Direction, Word};

use crate::kernels::{self, CHUNK, Chunk, chunks_of};
use crate::tree::{NONE, Node};
use crate::weights::Hierarchy;

/// A node, and where the costs of its front are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Visit {
    pub(crate) node: usize,
    at: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Climb<W> {
    fronts: Vec<Chunk<W>>,
    /// In descending order.
    pending: Vec<Visit>,
    /// In ascending order. Each but the last has its parent among them, if it has one.
    pub(crate) visited: Vec<Visit>,
}

impl<W: Word> Climb<W> {
    /// Finds the costs of the upward paths from the sources, as far as they are within `limit`,
    /// which is below infinity. `visit` gets each node with its front, and gives the limit from then on.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        sources: &[AccessPoint],
        direction: Direction,
        mut limit: W,
        mut visit: impl FnMut(usize, &[W]) -> W,
    ) {
        let tree = hierarchy.tree;
        self.fronts.clear();
        self.visited.clear();
        for source in sources {
            let (node, slot) = tree.locate(source.vertex);
            let start = self.expect(&tree.nodes, node);
            let cost = &mut self.fronts[start.at..].as_flattened_mut()[slot];
            *cost = W::from_cost(source.cost).min(*cost);
        }
        while let Some(current) = self.pending.pop() {
            let node = &tree.nodes[current.node];
            let front = &mut self.fronts[current.at..][..chunks_of(node.front())];
            let rows = hierarchy.rows(current.node, direction);
            kernels::climb(hierarchy.instructions, front, rows, node.pivots(), limit);
            self.visited.push(current);
            let front = &front.as_flattened()[..node.front()];
            limit = visit(current.node, front);
            let leads_on = front[node.pivots()..].iter().any(|&cost| cost <= limit);
            if node.parent != NONE && (leads_on || !self.pending.is_empty()) {
                let parent = self.expect(&tree.nodes, node.parent as usize);
                let costs = self.fronts.as_flattened_mut();
                let (own, above) = (current.at * CHUNK + node.pivots(), parent.at * CHUNK);
                for (from, &slot) in (own..).zip(tree.parent_slots(current.node)) {
                    costs[above + slot as usize] = costs[above + slot as usize].min(costs[from]);
                }
            }
        }
    }

    #[inline]
    fn expect(&mut self, nodes: &[Node], node: usize) -> Visit {
        let position = self.pending.partition_point(|other| other.node > node);
        if let Some(&known) = self.pending.get(position).filter(|other| other.node == node) {
            return known;
        }
        let visit = self.add_front(nodes, node);
        self.pending.insert(position, visit);
        visit
    }

    /// A front that nothing has reached yet.
    #[inline]
    pub(crate) fn add_front(&mut self, nodes: &[Node], node: usize) -> Visit {
        let at = self.fronts.len();
        self.fronts.resize(at + chunks_of(nodes[node].front()), [W::INFINITY; CHUNK]);
        Visit { node, at }
    }

    /// The costs of a front, and whatever follows them.
    #[inline]
    pub(crate) fn costs(&self, visit: Visit) -> &[W] {
        self.fronts[visit.at..].as_flattened()
    }

    #[inline]
    pub(crate) fn find(&self, node: usize) -> Option<Visit> {
        Some(self.visited[self.visited.binary_search_by_key(&node, |visit| visit.node).ok()?])
    }

    /// Turns a front's costs into distances, given those of its parent. `direction` is the climb's.
    #[inline]
    pub(crate) fn descend(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        visit: Visit,
        parent: Option<Visit>,
        direction: Direction,
    ) {
        self.lower(hierarchy, (visit, parent), direction, W::INFINITY);
    }

    /// Pivots that cost more than `limit` are left as they are.
    #[inline]
    fn lower(
        &mut self,
        hierarchy: Hierarchy<'_, W>,
        (visit, parent): (Visit, Option<Visit>),
        direction: Direction,
        limit: W,
    ) {
        let node = &hierarchy.tree.nodes[visit.node];
        if let Some(parent) = parent {
            let costs = self.fronts.as_flattened_mut();
            let slots = hierarchy.tree.parent_slots(visit.node);
            for (to, &slot) in (visit.at * CHUNK + node.pivots()..).zip(slots) {
                costs[to] = costs[parent.at * CHUNK + slot as usize];
            }
        }
        let front = &mut self.fronts[visit.at..][..chunks_of(node.front())];
        let rows = hierarchy.rows(visit.node, direction.reversed());
        kernels::descend(hierarchy.instructions, front, rows, node.pivots(), limit);
    }

    /// Turns the costs of all visited fronts into distances. They are exact within the climb's limit.
    pub(crate) fn settle(&mut self, hierarchy: Hierarchy<'_, W>, direction: Direction) {
        self.shorten(hierarchy, direction, W::INFINITY);
    }

    /// Lowers the costs that are at most `limit`, by ways down through pivots that are so too.
    pub(crate) fn shorten(&mut self, hierarchy: Hierarchy<'_, W>, direction: Direction, limit: W) {
        for position in (0..self.visited.len()).rev() {
            let visit = self.visited[position];
            let parent = self.find(hierarchy.tree.nodes[visit.node].parent as usize);
            self.lower(hierarchy, (visit, parent), direction, limit);
        }
    }
}
