//! The nearest objects of every vertex at once.
//!
//! A shortest path climbs and then descends. One pass up the hierarchy gives each position the
//! nearest objects that it reaches by descending alone, and one pass down adds those that it reaches
//! through the positions above it. Keeping only k at each step loses nothing: an object that k others
//! beat at some position is beaten by them on every path through it.

use std::hint::select_unpredictable;

use roadknn_graph_core::{
    Error, ErrorKind, Neighbour, ObjectId, Packing, Place, Query, Result, Vertex, prefetch,
};

use crate::Ch;

/// A slot with no object. A real key plus any arc stays below it.
const VACANT: u64 = u64::MAX;

/// The answer to one [`Query`] from every vertex, in 8 bytes a row.
///
/// It takes time in proportion to k times the arcs of the hierarchy, however few the objects are.
///
/// ```
/// use roadknn_ch::{Ch, ChSweep};
/// use roadknn_graph_core::{Query, testing::Sketch};
///
/// let graph = Sketch::from_edges(3, [(0, 1, 5), (1, 2, 4)]).build()?;
/// let sweep = ChSweep::new(&Ch::build(&graph)?, [graph.vertex(0)?], &Query::nearest(1))?;
/// assert_eq!(sweep.nearest(graph.vertex(2)?).next().map(|row| row.cost), Some(9));
/// # Ok::<(), roadknn_graph_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChSweep {
    ch: Ch,
    /// Keys hold an object where the graph's hold a vertex.
    keys: Packing,
    /// Keys from here up are past the query's cost limit.
    beyond: u64,
    k: usize,
    /// For each position, k ascending keys.
    lists: Vec<u64>,
}

impl ChSweep {
    /// Runs the sweep. Each object's [`ObjectId`] is its position in `objects`.
    ///
    /// Fails with [`ErrorKind::Limit`] if the rows cannot be allocated, or if there are more objects
    /// than vertices and costs are also near the graph's limit.
    pub fn new(
        ch: &Ch,
        objects: impl IntoIterator<Item = impl Into<Place>>,
        query: &Query,
    ) -> Result<Self> {
        let position = |place: Place| {
            let position = place.vertex().and_then(|vertex| ch.positions.get(vertex.index()));
            let foreign =
                || Error::new(ErrorKind::UnknownVertex, "the place is on another network");
            position.copied().ok_or_else(foreign)
        };
        let objects: Vec<Vertex> =
            objects.into_iter().map(|place| position(place.into())).collect::<Result<_>>()?;
        let (k, bound) = (query.k().min(objects.len()), ch.graph.cost_bound());
        let (slots, mut lists) = (k.saturating_mul(ch.positions.len()), Vec::new());
        let packs = (2 * bound + 2).checked_mul(objects.len().next_power_of_two() as u64).is_some();
        if !packs
            || u32::try_from(objects.len()).is_err()
            || lists.try_reserve_exact(slots).is_err()
        {
            let cause =
                format!("{k} of {} objects for every vertex are too many to sweep", objects.len());
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        lists.resize(slots, VACANT);

        let keys = Packing::for_vertices(objects.len());
        let beyond = keys.key(query.get_max_cost().min(bound) + 1, Vertex::from_index(0));
        let mut sweep = Self { ch: ch.clone(), keys, beyond, k, lists };
        if k > 0 {
            sweep.run(&objects, query);
        }
        Ok(sweep)
    }

    /// The rows of one vertex, nearest first. Panics on a vertex of another graph.
    #[inline]
    pub fn nearest(&self, vertex: Vertex) -> impl Iterator<Item = Neighbour> + '_ {
        let list = &self.lists[self.ch.positions[vertex.index()].index() * self.k..][..self.k];
        list.iter().take_while(|&&key| key < self.beyond).map(|&key| {
            Neighbour::new(ObjectId::new(self.keys.vertex(key).index() as u32), self.keys.cost(key))
        })
    }

    /// The rows of each vertex in turn. Faster than [`nearest`](Self::nearest) in a loop, since it
    /// fetches lists before they are read.
    pub fn nearest_each<'a>(
        &'a self,
        vertices: &'a [Vertex],
    ) -> impl Iterator<Item = impl Iterator<Item = Neighbour>> + 'a {
        const AHEAD: usize = 12;
        vertices.iter().enumerate().map(move |(index, &vertex)| {
            if let Some(later) = vertices.get(index + 2 * AHEAD) {
                prefetch(&self.ch.positions, later.index());
            }
            if let Some(soon) = vertices.get(index + AHEAD) {
                let start = self.ch.positions[soon.index()].index() * self.k;
                prefetch(&self.lists, start);
                prefetch(&self.lists, start + self.k.saturating_sub(1));
            }
            self.nearest(vertex)
        })
    }

    fn run(&mut self, objects: &[Vertex], query: &Query) {
        let Self { ch, keys, beyond, k, lists } = self;
        let (keys, beyond, k) = (*keys, *beyond, *k);
        let ((up, down), packing) = (ch.sides(query.get_direction()), ch.graph.packing());
        let mut merger =
            Merger { keys, beyond, seen: vec![0; objects.len()], round: 0, merged: vec![0; k] };
        // Where the list of an arc's upper end starts among those above `position`, and what the
        // arc adds to a key. A shortcut past the bound is on no shortest path.
        let follow = |position: usize, arc: u64| {
            let weight = packing.cost(arc).min(ch.graph.cost_bound() + 1);
            (
                (packing.vertex(arc).index() - position - 1) * k,
                keys.key(weight, Vertex::from_index(0)),
            )
        };

        for (object, position) in objects.iter().enumerate() {
            let list = &mut lists[position.index() * k..][..k];
            if let Some(slot) = list.get_mut(list.partition_point(|&key| key != VACANT)) {
                *slot = keys.key(0, Vertex::from_index(object));
            }
        }
        for position in 0..ch.positions.len() {
            let (own, above) = lists[position * k..].split_at_mut(k);
            if own[0] < beyond {
                for &arc in down.row(Vertex::from_index(position)) {
                    let (start, step) = follow(position, arc);
                    merger.merge(&mut above[start..][..k], own, step);
                }
            }
        }
        for position in (0..ch.positions.len()).rev() {
            let (own, above) = lists[position * k..].split_at_mut(k);
            for &arc in up.row(Vertex::from_index(position)) {
                let (start, step) = follow(position, arc);
                merger.merge(own, &above[start..][..k], step);
            }
        }
    }
}

struct Merger {
    keys: Packing,
    beyond: u64,
    /// For each object, the last merge that placed it.
    seen: Vec<u64>,
    round: u64,
    merged: Vec<u64>,
}

impl Merger {
    /// Keeps in `list` the best of itself and of `other` moved `step` further, each object once.
    #[inline]
    fn merge(&mut self, list: &mut [u64], other: &[u64], step: u64) {
        let k = list.len();
        let (other, merged) = (&other[..k], &mut self.merged[..k]);
        if list[0] >= self.beyond {
            list.iter_mut().zip(other).for_each(|(slot, key)| *slot = key.saturating_add(step));
            return;
        }
        if other[0].saturating_add(step) >= list[k - 1] {
            return;
        }
        self.round += 1;
        // Each list holds k different objects or ends in keys past the limit, so neither runs out
        // before the loop ends.
        let (mut ours, mut theirs, mut len) = (0, 0, 0);
        while len < k {
            let (a, b) = (list[ours], other[theirs].saturating_add(step));
            let key = select_unpredictable(a <= b, a, b);
            if key >= self.beyond {
                merged[len..].fill(VACANT);
                break;
            }
            ours += usize::from(a <= b);
            theirs += usize::from(b <= a);
            merged[len] = key;
            let seen = &mut self.seen[self.keys.vertex(key).index()];
            len += usize::from(std::mem::replace(seen, self.round) != self.round);
        }
        list.copy_from_slice(merged);
    }
}
