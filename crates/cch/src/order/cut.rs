//! Small separators by maximum flows, as in Inertial Flow (Schild and Sommer, SEA 2015).
//!
//! The first vertices of an axis are sources and the last are sinks. Both sets grow in steps that keep
//! the flow, and each step gives a separator. The one with the fewest vertices for the size of its
//! smaller side wins.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use roadknn_graph_core::{Progress, Result, check_cancelled};

use super::Part;
use super::axes::axes;
use super::flow::{Flow, Guide};

/// The percentages of the vertices that are sources, and as many sinks.
const STEPS: [usize; 4] = [16, 26, 34, 42];
/// A smaller part has so small a flow that plain searches find it sooner.
const LEAST_FOR_GUIDE: usize = if cfg!(test) { 1 } else { 20_000 };
/// There are too few parts of this size to keep all threads busy.
const LEAST_FOR_THREADS: usize = if cfg!(test) { 1 } else { 50_000 };

struct Cut {
    ratio: f64,
    vertices: Vec<u32>,
}

fn ratio(cut: usize, side: usize) -> f64 {
    cut as f64 / (side + 1) as f64
}

/// At least one vertex of a connected part. No part that it leaves has over 84% of the vertices.
pub(super) fn separator(part: &Part, progress: &dyn Progress) -> Result<Vec<u32>> {
    let ((count, line_up), lowest) = (axes(part), AtomicU64::new(f64::INFINITY.to_bits()));
    let along = |axis| best_cut(part, &line_up(axis), &lowest, progress);
    let cuts: Vec<Cut> = match part.len() >= LEAST_FOR_THREADS {
        true => (0..count).into_par_iter().map(along).collect::<Result<_>>()?,
        false => (0..count).map(along).collect::<Result<_>>()?,
    };
    let best = cuts.into_iter().min_by(|a, b| a.ratio.total_cmp(&b.ratio));
    Ok(best.expect("there are axes").vertices)
}

/// `lowest` has the bits of the best ratio on any axis. Only what is worse is given up, so the
/// winner does not depend on which thread comes first.
fn best_cut(part: &Part, axis: &[u32], lowest: &AtomicU64, progress: &dyn Progress) -> Result<Cut> {
    let mut flow = Flow::new(part);
    let mut best = Cut { ratio: f64::INFINITY, vertices: Vec::new() };
    for percent in STEPS {
        let count = (part.len() * percent).div_ceil(100);
        let sources = &axis[..count];
        for &sink in &axis[part.len() - count..] {
            flow.is_sink[sink as usize] = true;
        }
        let mut guide = (part.len() >= LEAST_FOR_GUIDE).then(|| Guide::new(&flow, sources));
        loop {
            check_cancelled(progress)?;
            guide.take_if(|guide| !guide.augment(&mut flow));
            if guide.is_none() && !flow.augment(sources) {
                break;
            }
            if ratio(flow.units, part.len() / 2).to_bits() > lowest.load(Ordering::Relaxed) {
                return Ok(best);
            }
        }
        let near = flow.near_side();
        let found = ratio(flow.units, near.min(part.len() - near - flow.units));
        if found < best.ratio {
            best = Cut { ratio: found, vertices: flow.cut() };
            lowest.fetch_min(found.to_bits(), Ordering::Relaxed);
        }
    }
    Ok(best)
}
