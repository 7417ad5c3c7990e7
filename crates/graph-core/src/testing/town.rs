//! A generator of networks that look like roads.

use fastrand::Rng;

use super::Sketch;
use crate::{Coordinate, Cost};

/// Metres between junctions.
const BLOCK: f64 = 150.0;
/// Every this many streets, one is an arterial.
const ARTERIAL_EVERY: u32 = 6;
/// Metres per second.
const ARTERIAL_SPEED: f64 = 19.0;
const STREET_SPEED: f64 = 8.0;
const METRES_PER_DEGREE: f64 = 111_195.0;
/// The south-west corner, in open sea. A degree of longitude is half as long at this latitude.
const ORIGIN: [f64; 2] = [-20.0, 60.0];

struct Town {
    rng: Rng,
    /// In metres.
    points: Vec<[f64; 2]>,
    edges: Vec<(u32, u32, Cost)>,
}

impl Sketch {
    /// A town of `side` × `side` junctions and about three times as many vertices: fast arterials,
    /// bent and missing streets, dead ends, and an island to the east that no road reaches.
    ///
    /// Edges are two-way, and weights are travel times in tenths of a second.
    pub fn town(side: u32, seed: u64) -> Self {
        let mut town = Town { rng: Rng::with_seed(seed), points: Vec::new(), edges: Vec::new() };
        town.district(side, 0.0);
        town.district(3, f64::from(side + 2) * BLOCK);
        let degrees = |metres: f64| (metres / METRES_PER_DEGREE * 1e6).round() / 1e6;
        let on_earth = |&[x, y]: &[f64; 2]| {
            Coordinate::LonLat(ORIGIN[0] + degrees(2.0 * x), ORIGIN[1] + degrees(y))
        };
        Self {
            coordinates: town.points.iter().map(on_earth).collect(),
            ..Self::from_edges(town.points.len() as u32, town.edges)
        }
    }
}

impl Town {
    fn district(&mut self, side: u32, west: f64) {
        let first = self.points.len() as u32;
        let cells = (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
        for (row, column) in cells.clone() {
            self.vertex_near(
                [west + f64::from(column) * BLOCK, f64::from(row) * BLOCK],
                BLOCK / 4.0,
            );
        }
        for (row, column) in cells {
            let junction = first + row * side + column;
            for (open, line, step) in [(column + 1 < side, row, 1), (row + 1 < side, column, side)]
            {
                if open && line % ARTERIAL_EVERY == 0 {
                    self.street(junction, junction + step, ARTERIAL_SPEED);
                } else if open && self.rng.u32(..5) > 0 {
                    self.street(junction, junction + step, STREET_SPEED);
                }
            }
            if self.rng.u32(..4) == 0 {
                let end = self.vertex_near(self.points[junction as usize], BLOCK / 3.0);
                self.street(junction, end, STREET_SPEED);
            }
        }
    }

    /// Joins two vertices through up to two bends.
    fn street(&mut self, from: u32, to: u32, speed: f64) {
        let (a, b) = (self.points[from as usize], self.points[to as usize]);
        let (pieces, mut last) = (self.rng.u32(1..=3), from);
        for piece in 1..=pieces {
            let along = f64::from(piece) / f64::from(pieces);
            let on_line = [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * along);
            let next = if piece == pieces { to } else { self.vertex_near(on_line, BLOCK / 15.0) };
            let ([x, y], [u, v]) = (self.points[last as usize], self.points[next as usize]);
            let metres = ((x - u) * (x - u) + (y - v) * (y - v)).sqrt();
            self.edges.push((last, next, (metres / speed * 10.0).ceil() as Cost));
            last = next;
        }
    }

    fn vertex_near(&mut self, centre: [f64; 2], spread: f64) -> u32 {
        let point = centre.map(|at| at + f64::from(self.rng.i32(-1000..=1000)) / 1000.0 * spread);
        self.points.push(point);
        self.points.len() as u32 - 1
    }
}
