//! A maximum flow through a part, in which every vertex carries one unit.

mod guided;

pub(super) use guided::Guide;

use super::{NONE, Part};

const SOURCE: u32 = NONE - 1;

/// Each vertex has an *entry* and an *exit*, with room for one unit between them. Edges have no limit.
pub(super) struct Flow<'a> {
    part: &'a Part,
    pub(super) units: usize,
    pub(super) is_sink: Vec<bool>,
    /// Where the unit through each vertex comes from: a neighbour, `SOURCE`, or `NONE` if it has none.
    feeder: Vec<u32>,
    /// For each entry that the search reached, the exit that it came from, or `SOURCE`.
    entered_from: Vec<u32>,
    /// For each exit that it reached, the entry that it came from.
    exited_by: Vec<u32>,
    /// Exits, each with the source of its tree.
    queue: Vec<[u32; 2]>,
    /// The sources whose tree has given a path in this search.
    is_spent: Vec<bool>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(part: &'a Part) -> Self {
        Self {
            part,
            units: 0,
            is_sink: vec![false; part.len()],
            feeder: vec![NONE; part.len()],
            entered_from: vec![NONE; part.len()],
            exited_by: vec![NONE; part.len()],
            queue: Vec::with_capacity(part.len()),
            is_spent: vec![false; part.len()],
        }
    }

    /// An entry has one way on: to its own exit or, if a unit passes, back along that unit.
    #[inline]
    fn enter(&mut self, vertex: u32, from: u32, source: u32) {
        if self.entered_from[vertex as usize] != NONE {
            return;
        }
        self.entered_from[vertex as usize] = from;
        let exit = match self.feeder[vertex as usize] {
            NONE => vertex,
            SOURCE => return,
            feeder => feeder,
        };
        self.exited_by[exit as usize] = vertex;
        self.queue.push([exit, source]);
    }

    /// An exit leads to the entry of each neighbour and, against any unit, to its own.
    #[inline]
    fn leave(&mut self, vertex: u32, source: u32) {
        let part = self.part;
        for &other in part.neighbours.row(vertex as usize) {
            self.enter(other, vertex, source);
        }
        self.enter(vertex, vertex, source);
    }

    /// One search from all sources, in which each tree adds at most one unit. Trees share no
    /// vertex, so their paths do not clash. False if the flow was at its maximum.
    pub(super) fn augment(&mut self, sources: &[u32]) -> bool {
        let before = self.units;
        self.entered_from.fill(NONE);
        self.exited_by.fill(NONE);
        self.is_spent.fill(false);
        self.queue.clear();
        for &source in sources {
            self.enter(source, SOURCE, source);
        }
        let mut next = 0;
        while let Some(&[vertex, source]) = self.queue.get(next) {
            next += 1;
            if self.is_spent[source as usize] {
                continue;
            }
            if self.is_sink[vertex as usize] {
                self.is_spent[source as usize] = true;
                self.send_unit_to(vertex);
                continue;
            }
            self.leave(vertex, source);
        }
        self.units > before
    }

    fn send_unit_to(&mut self, mut exit: u32) {
        self.units += 1;
        while exit != SOURCE {
            let entry = self.exited_by[exit as usize];
            exit = self.entered_from[entry as usize];
            self.feeder[entry as usize] = if exit == entry { NONE } else { exit };
        }
    }

    /// After a search that added nothing: the number of vertices before the [`cut`](Self::cut).
    pub(super) fn near_side(&self) -> usize {
        self.queue.len()
    }

    /// After a search that added nothing: the minimum cut that is nearest to the sources.
    pub(super) fn cut(&self) -> Vec<u32> {
        let is_cut = |&at: &usize| self.entered_from[at] != NONE && self.exited_by[at] == NONE;
        (0..self.part.len()).filter(is_cut).map(|vertex| vertex as u32).collect()
    }
}
