//! From a path to the line that it follows on the ground.

use std::ops::Range;

use roadknn_graph_core::{Direction, Place, Vertex};

use super::Streets;
use super::snap::between;
use crate::plane::Point;

impl Streets {
    /// Appends the line from one place to another by way of `path`, which is empty if they share an
    /// edge and the way passes no vertex.
    pub(crate) fn trace(&self, from: Place, path: &[Vertex], to: Place, line: &mut Vec<Point>) {
        let locate = |place: Place| {
            let (edge, parallel, position) = place.edge()?;
            let mut equal = self.joining(edge.ends).filter(|&at| self.edges[at] == edge);
            // `Place::along` may have taken its two weights from two roads.
            let road = equal.nth(parallel as usize).or(self.joining(edge.ends).next());
            Some((road?, position))
        };
        let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
            if let (Some((edge, start)), Some((_, end))) = (locate(from), locate(to)) {
                self.follow(edge, start, end, line);
            }
            return;
        };
        // Both ends of a loop are one vertex, and the way takes the cheaper.
        let position_of = |vertex, place: Place, direction| {
            let ends = place.ends(direction).into_iter().zip([0, Place::END]);
            let ways = ends.filter_map(|(end, position)| {
                Some((end.filter(|end| end.0 == vertex)?.1, position))
            });
            ways.min().map_or(0, |way| way.1)
        };
        if let Some((edge, start)) = locate(from) {
            self.follow(edge, start, position_of(first, from, Direction::Outbound), line);
        }
        for step in path.windows(2) {
            let towards = usize::from(step[0] < step[1]);
            let edges = self.joining([step[1 - towards], step[towards]]);
            let open =
                edges.filter_map(|edge| Some((self.edges[edge].weight_towards(towards)?, edge)));
            if let Some((_, edge)) = open.min() {
                self.follow(edge, [Place::END, 0][towards], [0, Place::END][towards], line);
            }
        }
        if let Some((edge, end)) = locate(to) {
            self.follow(edge, position_of(last, to, Direction::Inbound), end, line);
        }
    }

    fn joining(&self, ends: [Vertex; 2]) -> Range<usize> {
        let start = self.edges.partition_point(|edge| edge.ends < ends);
        start..start + self.edges[start..].iter().take_while(|edge| edge.ends == ends).count()
    }

    fn follow(&self, edge: usize, from: u32, to: u32, line: &mut Vec<Point>) {
        let (points, positions) = (&self.points[self.span(edge)], &self.positions[self.span(edge)]);
        let point_at = |position: u32| {
            let after = positions.partition_point(|&other| other < position).max(1);
            let (low, high) = (positions[after - 1], positions[after]);
            let share = f64::from(position - low) / f64::from((high - low).max(1));
            between(points[after - 1], points[after], share)
        };
        let (start, low, high) = (line.len(), from.min(to), from.max(to));
        let passed = points.iter().zip(positions).filter(|(_, at)| low < **at && **at < high);
        line.push(point_at(low));
        line.extend(passed.map(|(point, _)| point));
        line.push(point_at(high));
        if from > to {
            line[start..].reverse();
        }
    }
}
