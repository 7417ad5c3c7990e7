//! Random networks: grids with holes, long edges and chains, under awkward weights and coordinates.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::Sketch;
use crate::{Coordinate, Cost};

#[derive(Clone, Copy, Debug)]
enum Weights {
    Unit,
    /// Zero to two: ties and zero-weight cycles everywhere.
    Tiny,
    Random,
    /// Near the straight line, so that the lower bound prunes.
    Geometric,
    /// Paths straddle the largest cost that 32-bit indexes take.
    Borderline,
    Huge,
}

#[derive(Clone, Copy, Debug)]
enum Layout {
    Planar,
    AcrossLongitude180,
    /// Many vertices on each coordinate.
    Clumped,
    Scattered,
    Missing,
}

pub(super) fn sketches() -> impl Strategy<Value = Sketch> {
    use {Layout::*, Weights::*};
    let weights = select(&[Unit, Tiny, Random, Geometric, Geometric, Borderline, Huge][..]);
    let layouts = [Planar, Planar, Planar, Planar, AcrossLongitude180, Clumped, Scattered, Missing];
    let style = (weights, select(layouts.to_vec()), prop::bool::weighted(0.2), 0u8..5);
    let streets = vec((0u8..10, 0u64..1000), 2 * 11 * 11);
    let long_edges = vec((any::<Index>(), any::<Index>(), 0u8..10, 0u64..1000), 0..16);
    (1u32..=11, 1u32..=11, style, streets, long_edges).prop_map(
        |(width, height, (weights, layout, one_way, holes), streets, long_edges)| {
            let vertices = width * height;
            let grid = (0..vertices).flat_map(|v| [(v, v + 1), (v, v + width)]).zip(streets);
            let grid = grid.filter(|&((a, b), (kind, _))| {
                b < vertices && (b == a + width || b % width != 0) && kind >= holes
            });
            let pick = |index: Index| index.index(vertices as usize) as u32;
            let long =
                long_edges.into_iter().map(|(a, b, kind, raw)| ((pick(a), pick(b)), (kind, raw)));

            let mut arcs = Vec::new();
            for ((a, b), (kind, raw)) in grid.chain(long) {
                let span = (a % width).abs_diff(b % width) + (a / width).abs_diff(b / width);
                let weight = weights.of(raw, span.into());
                match kind {
                    9 if one_way => arcs.push((a, b, weight)),
                    8 if one_way => arcs.push((b, a, weight)),
                    7 if one_way => arcs.extend([(a, b, weight), (b, a, weight / 2)]),
                    _ => arcs.extend([(a, b, weight), (b, a, weight)]),
                }
            }
            let coordinates =
                (0..vertices).filter_map(|v| layout.of(v % width, v / width)).collect();
            Sketch { vertices, arcs, coordinates }
        },
    )
}

impl Weights {
    fn of(self, raw: u64, span: u64) -> Cost {
        match self {
            Self::Unit => 1,
            Self::Tiny => raw % 3,
            Self::Random => raw,
            Self::Geometric => span * (100 + raw % 30),
            Self::Borderline => raw << 17,
            Self::Huge => raw << 32 | raw,
        }
    }
}

impl Layout {
    fn of(self, column: u32, row: u32) -> Option<Coordinate> {
        let (x, y) = (f64::from(column), f64::from(row));
        Some(match self {
            Self::Planar => Coordinate::Planar(x, y),
            Self::AcrossLongitude180 => {
                Coordinate::LonLat((359.95 + x / 100.0) % 360.0 - 180.0, y / 100.0 - 17.0)
            }
            Self::Clumped => Coordinate::Planar((x / 3.0).floor(), (y / 3.0).floor()),
            Self::Scattered => {
                Coordinate::Planar((x * 37.0 + y * 11.0) % 13.0, (x * y * 7.0) % 17.0)
            }
            Self::Missing => return None,
        })
    }
}
