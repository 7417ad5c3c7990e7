//! Many units for one pass over a large part.
//!
//! A plain search covers the part and adds only a few units, where a continent needs a thousand. Here
//! one pass gives each exit its distance to the sinks. Searches then go on from the exit that was
//! nearest, and see little besides their path until too many of those distances are out of date.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Flow, NONE, SOURCE};

/// For each vertex that the searches of a round may see, its pass has seen this many.
const PASS_PER_SEARCHES: usize = 4;

pub(in crate::order) struct Guide {
    is_source: Vec<bool>,
    /// The sinks at which a path can end without passing another.
    ends: Vec<u32>,
    /// For each exit, the steps to a sink when the round began, or `NONE`.
    distances: Vec<u32>,
    passed: Vec<u32>,
    /// The sources that the pass reached, nearest first.
    starts: Vec<u32>,
    heap: BinaryHeap<Reverse<[u32; 2]>>,
}

impl Guide {
    pub(in crate::order) fn new(flow: &Flow<'_>, sources: &[u32]) -> Self {
        let (part, mut is_source) = (flow.part, vec![false; flow.part.len()]);
        for &source in sources {
            is_source[source as usize] = true;
        }
        let is_open = |&sink: &usize| {
            let mut neighbours = part.neighbours.row(sink).iter();
            flow.feeder[sink] != NONE || neighbours.any(|&other| !flow.is_sink[other as usize])
        };
        let ends = (0..part.len()).filter(|&at| flow.is_sink[at]).filter(is_open);
        Self {
            is_source,
            ends: ends.map(|at| at as u32).collect(),
            distances: vec![NONE; part.len()],
            passed: Vec::new(),
            starts: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    /// One round. False if it added nothing.
    pub(in crate::order) fn augment(&mut self, flow: &mut Flow<'_>) -> bool {
        self.measure(flow);
        flow.entered_from.fill(NONE);
        flow.queue.clear();
        let (before, mut work) = (flow.units, 0);
        let starts = std::mem::take(&mut self.starts);
        // Neighbouring sources head for the same gap, so they take turns in a scattered order.
        let bits = starts.len().next_power_of_two().ilog2();
        let turns = (0..1u32 << bits).map(|turn| turn.reverse_bits().unbounded_shr(32 - bits));
        for &start in turns.filter_map(|turn| starts.get(turn as usize)) {
            let most = match flow.units == before {
                true => usize::MAX,
                false => (self.passed.len() / PASS_PER_SEARCHES).saturating_sub(work),
            };
            if most == 0 {
                break;
            }
            work += self.search(flow, start, most);
        }
        self.starts = starts;
        flow.units > before
    }

    /// Goes back from the sinks over the ways that are left, as far as the sources.
    fn measure(&mut self, flow: &Flow<'_>) {
        let neighbours = &flow.part.neighbours;
        for (distance, &is_sink) in self.distances.iter_mut().zip(&flow.is_sink) {
            *distance = if is_sink { 0 } else { NONE };
        }
        self.passed.clone_from(&self.ends);
        self.starts.clear();
        let mut next = 0;
        while let Some(&exit) = self.passed.get(next) {
            next += 1;
            let is_fed = |&&other: &&u32| flow.feeder[other as usize] == exit;
            let entry = match flow.feeder[exit as usize] {
                NONE => Some(&exit),
                _ => neighbours.row(exit as usize).iter().find(is_fed),
            };
            let Some(&entry) = entry else { continue };
            if self.is_source[entry as usize] {
                self.starts.push(entry);
                continue;
            }
            let distance = self.distances[exit as usize] + 1;
            for &earlier in neighbours.row(entry as usize).iter().chain([&entry]) {
                if self.distances[earlier as usize] == NONE {
                    self.distances[earlier as usize] = distance;
                    self.passed.push(earlier);
                }
            }
        }
    }

    /// Adds a unit if it reaches a sink within about `most` exits, and returns how many it saw.
    fn search(&mut self, flow: &mut Flow<'_>, start: u32, most: usize) -> usize {
        self.heap.clear();
        flow.enter(start, SOURCE, start);
        let (mut queued, mut sink) = (0, None);
        while queued < most {
            for &[exit, _] in &flow.queue[queued..] {
                let distance = self.distances[exit as usize];
                self.heap.extend((distance != NONE).then_some(Reverse([distance, exit])));
            }
            queued = flow.queue.len();
            let Some(Reverse([distance, exit])) = self.heap.pop() else { break };
            if distance == 0 {
                sink = Some(exit);
                break;
            }
            flow.leave(exit, start);
        }
        if let Some(sink) = sink {
            flow.send_unit_to(sink);
        }
        let seen = flow.queue.len();
        // An entry that a source feeds has no exit in the queue, and stays marked: it leads nowhere.
        for [exit, _] in flow.queue.drain(..) {
            flow.entered_from[flow.exited_by[exit as usize] as usize] = NONE;
        }
        seen
    }
}

#[cfg(test)]
mod tests {
    use roadknn_graph_core::Graph;
    use roadknn_graph_core::testing::{Sketch, for_each_network};

    use super::*;
    use crate::order::Part;

    fn check(graph: &Graph) {
        let part = Part::of(graph);
        let all = Vec::from_iter(0..part.len() as u32);
        let [mut plain, mut guided] = [(); 2].map(|()| Flow::new(&part));
        for count in [part.len() / 8, part.len() / 4, part.len() / 2] {
            let sources = &all[..count];
            for flow in [&mut plain, &mut guided] {
                flow.is_sink[part.len() - count..].fill(true);
            }
            while plain.augment(sources) {}
            let mut guide = Guide::new(&guided, sources);
            while guide.augment(&mut guided) {}
            assert!(!guided.augment(sources));
            assert_eq!((guided.units, guided.cut()), (plain.units, plain.cut()));
        }
    }

    #[test]
    fn guided_searches_reach_the_flow_and_the_cut_of_plain_ones() {
        for_each_network(|_, graph, _| check(graph));
        (0..4).for_each(|seed| check(&Sketch::town(40, seed).build().unwrap()));
    }
}
