//! Points, lines and areas, and the one point that stands for each.

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPointTrait, MultiPolygonTrait, PointTrait, PolygonTrait,
};

use crate::plane::{Plane, Point};

/// Deeper nesting than any real geometry has, and far from what would overflow a parser's stack.
const MOST_COLLECTIONS: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// A point is a line of one.
    pub(crate) lines: Vec<Vec<Point>>,
    /// Each with whether it is a hole.
    pub(crate) rings: Vec<(Vec<Point>, bool)>,
}

impl Shape {
    /// Reads well-known text, or well-known binary in hexadecimal, also as PostGIS extends them.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut shape = Self::default();
        if text.starts_with('0') {
            let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
            let byte = |pair: &[u8]| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?);
            let bytes: Vec<u8> = text.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
            shape.add(&wkb::reader::read_wkb(&bytes).ok()?);
        } else {
            let text = text.split_once(';').map_or(text, |(_srid, rest)| rest).to_ascii_uppercase();
            if text.matches("COLLECTION").count() > MOST_COLLECTIONS {
                return None;
            }
            shape.add(&text.parse::<wkt::Wkt<f64>>().ok()?);
        }
        Some(shape)
    }

    fn add(&mut self, geometry: &impl GeometryTrait<T = f64>) {
        match geometry.as_type() {
            GeometryType::Point(point) => self.add_point(point),
            GeometryType::LineString(line) => self.lines.push(points(line)),
            GeometryType::Polygon(polygon) => self.add_polygon(polygon),
            GeometryType::MultiPoint(all) => all.points().for_each(|point| self.add_point(&point)),
            GeometryType::MultiLineString(all) => {
                self.lines.extend(all.line_strings().map(|line| points(&line)));
            }
            GeometryType::MultiPolygon(all) => {
                all.polygons().for_each(|one| self.add_polygon(&one))
            }
            GeometryType::GeometryCollection(all) => {
                all.geometries().for_each(|one| self.add(&one))
            }
            _ => {}
        }
    }

    fn add_point(&mut self, point: &impl PointTrait<T = f64>) {
        self.lines.extend(point.coord().map(|at| vec![[at.x(), at.y()]]));
    }

    fn add_polygon(&mut self, polygon: &impl PolygonTrait<T = f64>) {
        self.rings.extend(polygon.exterior().map(|ring| (points(&ring), false)));
        self.rings.extend(polygon.interiors().map(|ring| (points(&ring), true)));
    }

    /// The centroid of the areas; with none, the middle of the longest line; else the points' mean.
    pub(crate) fn centre(&self, plane: Plane) -> Option<Point> {
        let lines = || self.lines.iter().chain(self.rings.iter().map(|ring| &ring.0));
        let origin = *lines().flatten().next()?;
        let offset = |at: &Point| [plane.near(at[0], origin[0]) - origin[0], at[1] - origin[1]];
        let place = |[x, y]: Point| [plane.near(origin[0] + x, 0.0), origin[1] + y];
        if !lines().flatten().all(|&at| plane.holds(at)) {
            // The caller reports it.
            return lines().flatten().copied().find(|&at| !plane.holds(at));
        }

        let mut total = [0.0; 3];
        for (ring, hole) in &self.rings {
            let mut sums = [0.0; 3];
            for (a, b) in ring.iter().map(offset).zip(ring.iter().cycle().skip(1).map(offset)) {
                let cross = a[0] * b[1] - a[1] * b[0];
                sums = [
                    sums[0] + cross * (a[0] + b[0]),
                    sums[1] + cross * (a[1] + b[1]),
                    sums[2] + cross,
                ];
            }
            let sign = if *hole { -1.0 } else { 1.0 } * sums[2].signum();
            total = std::array::from_fn(|at| total[at] + sign * sums[at]);
        }
        if total[2] > 1e-18 {
            return Some(place([total[0] / (3.0 * total[2]), total[1] / (3.0 * total[2])]));
        }

        let measured = lines().map(|line| (plane.length(line), line));
        let (length, longest) = measured.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut rest = length / 2.0;
        for step in longest.windows(2).filter(|_| length > 0.0) {
            let share = rest / plane.distance(step[0], step[1]);
            if share <= 1.0 {
                let (a, b) = (offset(&step[0]), offset(&step[1]));
                return Some(place([a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]));
            }
            rest -= plane.distance(step[0], step[1]);
        }
        let count = lines().flatten().count() as f64;
        let mean = |axis: usize| lines().flatten().map(|at| offset(at)[axis]).sum::<f64>() / count;
        Some(place([mean(0), mean(1)]))
    }
}

fn points(line: &impl LineStringTrait<T = f64>) -> Vec<Point> {
    line.coords().map(|at| [at.x(), at.y()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn centre(text: &str, plane: Plane) -> Option<Point> {
        Shape::parse(text)?.centre(plane).map(|at| at.map(|value| (value * 1e6).round() / 1e6))
    }

    #[test]
    fn each_kind_of_shape_has_its_centre() {
        for (text, expected) in [
            ("SRID=4326;point (3 4)", [3.0, 4.0]),
            ("POINT Z (3 4 9)", [3.0, 4.0]),
            ("MULTIPOINT ((0 0), (2 4))", [1.0, 2.0]),
            ("LINESTRING (0 0, 0 1, 5 1)", [2.0, 1.0]),
            ("POLYGON ((0 0, 1 0, 2 0, 4 0, 4 2, 0 2, 0 0))", [2.0, 1.0]),
            ("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0), (0 0, 2 0, 2 2, 0 2, 0 0))", [3.0, 1.0]),
            ("0101000020E610000000000000000008400000000000001040", [3.0, 4.0]),
        ] {
            assert_eq!(centre(text, Plane::Planar), Some(expected), "{text}");
        }
        let across = "POLYGON ((179 0, -177 0, -177 2, 179 2, 179 0))";
        assert_eq!(centre(across, Plane::LonLat), Some([-179.0, 1.0]));
    }

    #[test]
    fn broken_shapes_have_none() {
        let line =
            "0102000000020000000000000000000840000000000000104000000000000008400000000000001440";
        assert_eq!(centre(line, Plane::Planar), Some([3.0, 4.5]));
        let (nested, huge) = ("GEOMETRYCOLLECTION(".repeat(100_000), "0104000000FFFFFF7F");
        let cuts = (0..line.len()).map(|end| &line[..end]);
        for text in cuts.chain(["POINT EMPTY", "POINT (1", "here", &nested, huge]) {
            assert_eq!(centre(text, Plane::Planar), None, "{text}");
        }
    }
}
