//! Searches in which the query or some objects lie along edges.
//!
//! Methods know only vertices. So the query runs a search from each end of its edge, an object is
//! reached through each end of its own, and the cheapest of an object's offers counts. The one path
//! that passes no vertex, along a shared edge, is added here.

use super::roster::Roster;
use crate::{Collector, Cost, Direction, KnnSearch, Neighbour, ObjectSet, Place, Query, Vertex};

/// Up to this k the rows are kept in order. Beyond it they are sorted out now and then.
const IN_ORDER_UP_TO: usize = 64;

/// The best k objects, of which each may be offered several times.
#[derive(Debug)]
pub(super) struct Tally {
    rows: Vec<Neighbour>,
    k: usize,
    /// The highest cost that can still enter the answer.
    limit: Cost,
    /// The number of rows at which they are next sorted out.
    due: usize,
    inbound: bool,
    /// The cost between the query and the vertex that is being searched from.
    start: Cost,
    /// The sites that this search has offered.
    sites: usize,
}

impl Tally {
    /// Takes the objects of a site, and returns how far from its source the search has yet to look.
    pub(super) fn offer(&mut self, roster: &Roster, site: Vertex, cost: Cost) -> Cost {
        let cost = self.start + cost;
        self.sites += 1;
        for &object in roster.residents.get(&site).into_iter().flatten() {
            self.keep(Neighbour { cost, object });
        }
        for door in roster.doors.get(&site).into_iter().flatten() {
            if let Some(cost) = cost.checked_add(door.costs[usize::from(self.inbound)]) {
                self.keep(Neighbour { cost, object: door.object });
            }
        }
        self.limit.saturating_sub(self.start)
    }

    /// As [`offer`](Self::offer), for a site that leads to one object, which is on it.
    pub(super) fn offer_row(&mut self, row: Neighbour) -> Cost {
        self.sites += 1;
        self.keep(Neighbour { cost: self.start + row.cost, ..row });
        self.limit.saturating_sub(self.start)
    }

    #[inline]
    fn keep(&mut self, row: Neighbour) {
        if row.cost > self.limit {
            return;
        }
        if self.k > IN_ORDER_UP_TO {
            self.rows.push(row);
            if self.rows.len() >= self.due {
                self.sort_out();
            }
            return;
        }
        // The row takes the place of its object's earlier one, else of the last.
        let mut hole = match self.rows.iter().position(|old| old.object == row.object) {
            Some(at) => at,
            None if self.rows.len() < self.k => {
                self.rows.push(row);
                self.rows.len() - 1
            }
            None => self.k - 1,
        };
        if self.rows[hole] < row {
            return;
        }
        while hole > 0 && self.rows[hole - 1] > row {
            self.rows[hole] = self.rows[hole - 1];
            hole -= 1;
        }
        self.rows[hole] = row;
        self.tighten();
    }

    fn sort_out(&mut self) {
        self.rows.sort_unstable_by_key(|row| (row.object, row.cost));
        self.rows.dedup_by_key(|row| row.object);
        self.rows.sort_unstable();
        self.rows.truncate(self.k);
        self.due = self.k.max(self.rows.len() + self.k / 4);
        self.tighten();
    }

    #[inline]
    fn tighten(&mut self) {
        if let Some(last) = self.rows.get(self.k - 1) {
            self.limit = last.cost;
        }
    }
}

/// The `k` nearest objects, in the empty buffer `rows`. `k` is at least 1.
pub(super) fn search<S: KnnSearch + ?Sized>(
    method: &mut S,
    objects: &ObjectSet<S::Sites>,
    from: Place,
    (query, k): (&Query, usize),
    rows: Vec<Neighbour>,
) -> Vec<Neighbour> {
    let (roster, direction) = (&objects.roster, query.direction);
    // The highest cost stands for a closed door.
    let (limit, inbound) = (query.max_cost.min(Cost::MAX - 1), direction == Direction::Inbound);
    let mut tally = Tally { rows, k, limit, due: k, inbound, start: 0, sites: 0 };
    for door in roster.doors.get(&from.anchor()).into_iter().flatten() {
        if let Some(cost) = from.stretch_to(roster.on_edges[&door.object], direction) {
            tally.keep(Neighbour { cost, object: door.object });
        }
    }

    // The nearer end finds most of the answer, and leaves the other a small radius.
    let mut ends = from.ends(direction);
    ends.sort_unstable_by_key(|end| end.map(|(_, cost)| cost));
    for (source, start) in ends.into_iter().flatten() {
        // An object on an edge has two sites, and its far one may come before other objects' near ones.
        let mut enough = if roster.on_edges.is_empty() { k } else { k.saturating_mul(3) + 1 };
        while let Some(radius) = tally.limit.checked_sub(start) {
            (tally.start, tally.sites) = (start, 0);
            let radius = radius.min(method.graph().cost_bound());
            let mut found = Collector::for_tally(roster, enough, radius, &mut tally);
            method.search(objects.sites(), source, direction, &mut found);
            // A method that stops at the nearest sites has missed none within the radius unless it
            // offered as many as it was asked for.
            if !found.was_asked_for_k() || roster.on_edges.is_empty() || tally.sites < enough {
                break;
            }
            enough = enough.saturating_mul(4);
        }
    }
    if k > IN_ORDER_UP_TO {
        tally.sort_out();
    }
    tally.rows
}
