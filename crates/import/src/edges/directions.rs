//! Which way the rows of a table of edges can be travelled.

use roadknn_graph_core::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::EdgeLayout;
use super::weights::Costs;
use crate::streets::Roads;
use crate::{malformed, quoted};

/// Rows are taken as one-way once this share of them has a row for the way back.
const SHARE_WITH_REVERSE: f64 = 0.1;

/// Whether a cell of a `oneway` column opens the way along the edge, and against it.
pub(super) fn mark(cell: &str) -> Result<[bool; 2]> {
    match cell.to_lowercase().trim_end_matches(".0") {
        "true" | "yes" | "1" | "t" | "y" | "ft" | "wahr" | "vrai" => Ok([true, false]),
        "-1" | "reverse" | "reversed" | "tf" => Ok([false, true]),
        "false" | "no" | "0" | "2" | "f" | "n" | "b" | "unknown" | "" | "falsch" | "faux" => {
            Ok([true, true])
        }
        _ => Err(malformed(format!(
            "the oneway {} is neither true nor false",
            quoted(cell.as_bytes())
        ))),
    }
}

/// Gives each road its weights, and says in words how.
pub(super) fn apply(
    all: &mut Roads<u32>,
    costs: &[Costs],
    marks: &[Option<[bool; 2]>],
    (layout, names): (&EdgeLayout, &[String]),
    one_way: Option<bool>,
) -> String {
    let pairs = FxHashSet::from_iter(all.roads.iter().map(|road| road.ends));
    let has_reverse = |[from, to]: [u32; 2]| from != to && pairs.contains(&[to, from]);
    let reversed = all.roads.iter().filter(|road| has_reverse(road.ends)).count();
    let directed = reversed as f64 >= SHARE_WITH_REVERSE * all.roads.len() as f64;
    let count = format!("{reversed} of {} have a row for the way back", all.roads.len());
    // `None` leaves it to each row.
    let (one_way, about) = match (one_way, layout.signs, layout.one_way) {
        (Some(true), ..) => (one_way, "rows are one-way".into()),
        (Some(false), ..) => (one_way, "rows are two-way".into()),
        (None, Some([_, back]), _) => (
            Some(false),
            format!("the way back costs {:?}, and a negative cost means no entry", names[back]),
        ),
        (None, None, Some(column)) => {
            (None, format!("rows are one-way where {:?} says so", names[column]))
        }
        _ if directed || layout.osmnx => {
            (Some(true), format!("rows are one-way, as in a directed graph ({count})"))
        }
        _ => (Some(false), format!("rows are two-way, since only {count}")),
    };
    // A two-way street of a directed graph is two rows, each with its own weight.
    let two_way = |(road, mark): (&crate::streets::Road<u32>, &Option<[bool; 2]>)| {
        (*mark == Some([true; 2])).then_some(road.ends)
    };
    let two_way = FxHashSet::from_iter(all.roads.iter().zip(marks).filter_map(two_way));
    let doubled = two_way.iter().all(|&[from, to]| two_way.contains(&[to, from]));
    for ((road, costs), mark) in all.roads.iter_mut().zip(costs).zip(marks) {
        let open = match (one_way, mark) {
            (Some(one_way), _) => [true, !one_way],
            (None, Some([true, true])) if doubled && road.ends[0] != road.ends[1] => [true, false],
            (None, mark) => mark.unwrap_or([true; 2]),
        };
        road.weights = [0, 1].map(|side| costs.both[side].filter(|_| open[side]));
    }
    about
}

/// Makes one two-way edge of two one-way roads with the same shape, so that a point which snaps to
/// them can leave in either direction. Drops the roads that are closed both ways.
pub(super) fn pair_up(all: &mut Roads<u32>) {
    let Roads { roads, points } = all;
    let mut waiting = FxHashMap::<[u32; 2], Vec<usize>>::default();
    for at in 0..roads.len() {
        let (ends, shape) =
            (roads[at].ends, points.get(roads[at].shape.clone()).unwrap_or_default());
        let [Some(weight), None] = roads[at].weights else { continue };
        let opposite = waiting.entry([ends[1], ends[0]]).or_default();
        match opposite
            .iter()
            .position(|&other| points[roads[other].shape.clone()].iter().rev().eq(shape))
        {
            Some(found) => {
                roads[opposite.swap_remove(found)].weights[1] = Some(weight);
                roads[at].weights = [None; 2];
            }
            None => waiting.entry(ends).or_default().push(at),
        }
    }
    roads.retain(|road| road.weights != [None; 2]);
}
