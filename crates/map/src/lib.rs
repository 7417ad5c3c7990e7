//! A road map: a graph whose edges have an identity and a shape, the places that were stored with
//! it, and the snapping of positions to its roads. It reads no input format; `roadknn-import` does.
//!
//! See [`RoadMap`] for an example.

#![forbid(unsafe_code)]

#[doc(hidden)]
mod area;
#[doc(hidden)]
mod catalogue;
mod catchments;
mod decimal_mark;
mod edges;
mod map;
mod named_place;
mod new_weights;
mod nodes;
mod notice;
#[doc(hidden)]
mod plane;
#[doc(hidden)]
mod shape;
mod snapping;
mod sparse_fields;
mod stored_places;
mod streets;
#[doc(hidden)]
mod tag_filter;
#[doc(hidden)]
mod traffic;
mod travel;
#[doc(hidden)]
mod trip;

#[cfg(feature = "polygons")]
pub use catchments::CatchmentArea;
pub use catchments::{Catchments, RoadStretch};
pub use edges::{EdgeId, EdgeSource, MapEdge};
pub use map::RoadMap;
pub use named_place::NamedPlace;
pub use notice::Notice;
pub use snapping::Snapping;
pub use streets::Snap;
pub use travel::{Areas, Metric, Profile, SnapTo};
#[doc(hidden)]
pub use {
    decimal_mark::DecimalMark,
    streets::StreetKind,
    trip::{KnownSteps, Trip},
};

/// For the readers of the workspace, which pin this crate's exact version. Not part of the public
/// API, and free to change in any release.
#[doc(hidden)]
pub mod build {
    pub use crate::area::Area;
    pub use crate::catalogue::{Catalogue, ElementKind, Entry, join_strings};
    pub use crate::edges::HUNDREDTHS;
    pub use crate::new_weights::{NewValue, RoadName, RowOutcome, WeightRow};
    pub use crate::nodes::RoadNodes;
    pub use crate::plane::{Plane, Point};
    pub use crate::shape::Shape;
    pub use crate::snapping::{SWAPPED, Snapper, check_heading, no_edges};
    pub use crate::sparse_fields::SparseFields;
    pub use crate::streets::{Road, Roads, Streets, plane_of};
    pub use crate::tag_filter::TagFilter;
    pub use crate::traffic::{Restriction, RoadArc, Traffic};
    pub use crate::travel::Travel;
}

use roadknn_graph_core::{CostUnit, Error, ErrorKind, Result};

/// A limit in the input's unit as a count of `unit`, with its fraction. Fails if it is negative or
/// not a number.
#[doc(hidden)]
pub fn unrounded_cost(unit: CostUnit, limit: f64) -> Result<f64> {
    // A whole count must come out whole, which the product may miss.
    let whole = unit.cost(limit)?;
    Ok(match unit.to_f64(whole) == limit {
        true => whole as f64,
        false => limit * 10f64.powi(unit.decimals() as i32),
    })
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, cause)
}
