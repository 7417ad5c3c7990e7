//! From coordinates to points in the square −1 to 1.
//!
//! The lower bound is fitted to the rounded points, so a poor projection makes it looser but never
//! false.

use crate::Array;

pub(super) fn project(coordinates: &[[f64; 2]], lon_lat: bool) -> Array<[f32; 2]> {
    if lon_lat { normalise(&azimuthal_equidistant(coordinates)) } else { normalise(coordinates) }
}

/// Projects about the network's centre, which stretches lengths by under 0.1% within 450 km of it
/// and has no seam at longitude 180.
fn azimuthal_equidistant(coordinates: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let on_sphere = |&[lon, lat]: &[f64; 2]| {
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
            (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
        [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    };
    // A sample finds the centre well enough.
    let sample = coordinates.iter().step_by(coordinates.len() / 4096 + 1).map(on_sphere);
    let [x, y, z] = sample.fold([0.0; 3], |sum, p| std::array::from_fn(|i| sum[i] + p[i]));
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (y.atan2(x).sin_cos(), z.atan2(x.hypot(y)).sin_cos());
    let flatten = |[x, y, z]: [f64; 3]| {
        let (east, outward) = (y * cos_lon - x * sin_lon, x * cos_lon + y * sin_lon);
        let (north, up) = (z * cos_lat - outward * sin_lat, outward * cos_lat + z * sin_lat);
        let sine = (east * east + north * north).sqrt();
        let stretch = if sine > 0.0 { sine.atan2(up) / sine } else { 0.0 };
        [east * stretch, north * stretch]
    };
    coordinates.iter().map(on_sphere).map(flatten).collect()
}

fn normalise(points: &[[f64; 2]]) -> Array<[f32; 2]> {
    let span = |axis: usize| {
        let values = points.iter().map(|point| point[axis]);
        let (low, high) =
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        ((low + high) / 2.0, (high - low) / 2.0)
    };
    let ((x, width), (y, height)) = (span(0), span(1));
    let half = width.max(height).max(f64::MIN_POSITIVE);
    let scaled = |offset: f64| (offset / half).clamp(-1.0, 1.0) as f32;
    points.iter().map(|point| [scaled(point[0] - x), scaled(point[1] - y)]).collect()
}
