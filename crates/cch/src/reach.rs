//! How far the buckets of a large set need to reach.

use std::collections::BinaryHeap;

use roadknn_graph_core::{AccessPoint, Cost, Direction, NetworkIndex, Vertex};

use crate::separators::Finds;
use crate::{Cch, SeparatorSearch, SeparatorSites};

const SAMPLES: usize = 30;
/// The share of the samples, in percent, that have enough sites within the reach.
const COVERED: usize = 90;

/// The costs of the nearest sites.
struct Nearest {
    costs: BinaryHeap<Cost>,
    enough: usize,
    cost_bound: Cost,
}

impl Finds for Nearest {
    fn sites_expected(&self) -> usize {
        self.enough
    }

    fn radius(&self) -> Cost {
        let last = self.costs.peek().filter(|_| self.costs.len() == self.enough);
        last.map_or(self.cost_bound, |&last| last.min(self.cost_bound))
    }

    fn offer(&mut self, _: Vertex, cost: Cost) {
        self.costs.push(cost);
        if self.costs.len() > self.enough {
            self.costs.pop();
        }
    }
}

/// The cost within which most sites have `enough` others. It decides how soon a query is answered,
/// and never what the answer is.
pub(crate) fn estimate(cch: &Cch, index: &SeparatorSites, sites: &[Vertex], enough: usize) -> Cost {
    let mut search = SeparatorSearch::new(cch);
    let measure = |(&site, direction)| {
        let cost_bound = cch.graph().cost_bound();
        let mut nearest = Nearest { costs: BinaryHeap::new(), enough, cost_bound };
        search.search_beyond(0, index, (&[AccessPoint::new(site, 0)], direction), &mut nearest);
        nearest.costs.pop().unwrap_or(0)
    };
    let samples = sites.iter().step_by(sites.len().div_ceil(SAMPLES).max(1));
    let directions = [Direction::Outbound, Direction::Inbound].into_iter().cycle();
    let mut costs = Vec::from_iter(samples.zip(directions).map(measure));
    costs.sort_unstable();
    costs.get(costs.len() * COVERED / 100).copied().unwrap_or(0)
}
