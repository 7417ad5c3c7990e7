//! Keeps the best k objects, so that every method breaks ties the same way.

use std::cell::Cell;
use std::collections::BinaryHeap;
use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::edges::Tally;
use super::roster::Roster;
use crate::{Cost, ObjectId, Vertex};

/// One row of an answer. Rows order by cost, then by object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Neighbour {
    /// The exact network distance, in the graph's [`CostUnit`](crate::CostUnit).
    pub cost: Cost,
    /// The object.
    pub object: ObjectId,
}

impl Neighbour {
    /// A row.
    #[inline]
    pub fn new(object: ObjectId, cost: Cost) -> Self {
        Self { cost, object }
    }
}

/// An answer: a slice of [`Neighbour`], nearest first. Reuse one, and queries allocate nothing.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Neighbours(
    pub(super) Vec<Neighbour>,
    /// Scratch for the rows that passed a filter. It is empty between queries.
    pub(super) Vec<Neighbour>,
);

impl std::fmt::Debug for Neighbours {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Neighbours").field(&self.0).finish()
    }
}

impl Deref for Neighbours {
    type Target = [Neighbour];

    #[inline]
    fn deref(&self) -> &[Neighbour] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a Neighbours {
    type Item = &'a Neighbour;
    type IntoIter = std::slice::Iter<'a, Neighbour>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for Neighbours {
    type Item = Neighbour;
    type IntoIter = std::vec::IntoIter<Neighbour>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// Up to this k, a sorted list beats a heap: sites arrive nearly in order.
const SORTED_UP_TO: usize = 128;

/// Receives the sites that a method finds, and tells it how far it still has to look.
#[derive(Debug)]
pub struct Collector<'a> {
    roster: &'a Roster,
    k: usize,
    radius: Cost,
    /// A `k` uses one of the two, and the other stays empty.
    sorted: Vec<Neighbour>,
    heap: BinaryHeap<Neighbour>,
    /// Takes the place of both where the query or an object lies along an edge.
    tally: Option<&'a mut Tally>,
    asked_for_k: Cell<bool>,
}

impl<'a> Collector<'a> {
    /// `buffer` is empty, and `k` is at least 1.
    #[inline]
    pub(super) fn new(roster: &'a Roster, k: usize, radius: Cost, buffer: Vec<Neighbour>) -> Self {
        let (sorted, heap) = if k <= SORTED_UP_TO {
            (buffer, BinaryHeap::new())
        } else {
            (Vec::new(), buffer.into())
        };
        Self { roster, k, radius, sorted, heap, tally: None, asked_for_k: Cell::new(false) }
    }

    /// Passes the nearest `k` sites or more on to `tally`.
    pub(super) fn for_tally(
        roster: &'a Roster,
        k: usize,
        radius: Cost,
        tally: &'a mut Tally,
    ) -> Self {
        Self { tally: Some(tally), ..Self::new(roster, k, radius, Vec::new()) }
    }

    pub(super) fn was_asked_for_k(&self) -> bool {
        self.asked_for_k.get()
    }

    /// The highest cost that can still enter the answer. It never grows, and never exceeds the
    /// graph's [`cost_bound`](crate::Graph::cost_bound).
    ///
    /// A site at exactly this cost may win a tie, so a search stops only beyond it.
    #[inline]
    pub fn radius(&self) -> Cost {
        self.radius
    }

    /// A method may stop at the nearest `k` sites, with all that tie with the last of them.
    #[inline]
    pub fn k(&self) -> usize {
        self.asked_for_k.set(true);
        self.k
    }

    /// Reports the exact distance of a site. Each site is offered at most once, in any order.
    #[inline]
    pub fn offer(&mut self, site: Vertex, cost: Cost) {
        if cost > self.radius {
            return;
        }
        if let Some(tally) = &mut self.tally {
            self.radius = self.radius.min(tally.offer(self.roster, site, cost));
            return;
        }
        for &object in self.roster.residents.get(&site).into_iter().flatten() {
            if !self.keep(Neighbour { cost, object }) {
                break;
            }
        }
    }

    /// As [`offer`](Self::offer) without its look-up, for a site whose only object is known from
    /// [`SiteIndex::set_sole_object`](crate::SiteIndex::set_sole_object).
    #[inline(always)]
    pub fn offer_sole_object(&mut self, object: ObjectId, cost: Cost) {
        let row = Neighbour { cost, object };
        match &mut self.tally {
            _ if cost > self.radius => {}
            None => drop(self.keep(row)),
            Some(tally) => self.radius = self.radius.min(tally.offer_row(row)),
        }
    }

    /// The number of distinct sites in the answer so far, for counting false hits. It allocates,
    /// and is 0 where places lie along edges.
    #[doc(hidden)]
    pub fn sites_kept(&self) -> usize {
        let rows = self.sorted.iter().chain(&self.heap);
        FxHashSet::from_iter(rows.map(|row| self.roster.on_vertices[&row.object])).len()
    }

    #[inline(always)]
    fn keep(&mut self, row: Neighbour) -> bool {
        if self.k <= SORTED_UP_TO { self.insert(row) } else { self.push(row) }
    }

    #[inline(always)]
    fn insert(&mut self, row: Neighbour) -> bool {
        if self.sorted.len() < self.k {
            self.sorted.push(row);
        } else if self.sorted[self.k - 1] < row {
            return false;
        }
        let rows = &mut self.sorted[..];
        let mut hole = rows.len() - 1;
        while hole > 0 && rows[hole - 1] > row {
            rows[hole] = rows[hole - 1];
            hole -= 1;
        }
        rows[hole] = row;
        if let Some(last) = rows.get(self.k - 1) {
            self.radius = last.cost;
        }
        true
    }

    fn push(&mut self, row: Neighbour) -> bool {
        if self.heap.len() < self.k {
            self.heap.push(row);
        } else {
            match self.heap.peek_mut() {
                Some(mut worst) if row < *worst => *worst = row,
                _ => return false,
            }
        }
        if let Some(worst) = self.heap.peek().filter(|_| self.heap.len() == self.k) {
            self.radius = worst.cost;
        }
        true
    }

    #[inline]
    pub(super) fn finish(self) -> Vec<Neighbour> {
        if self.k <= SORTED_UP_TO { self.sorted } else { self.heap.into_sorted_vec() }
    }
}
