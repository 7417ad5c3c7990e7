//! The question, the answer, and the rules of a result that every method shares.

mod collector;
mod edges;
mod objects;
mod place;
mod query;
mod roster;
mod search;

pub use collector::{Collector, Neighbour, Neighbours};
pub use objects::{ObjectId, ObjectSet, SiteIndex, SpatialIndex};
pub use place::{Edge, Place};
pub use query::Query;
pub use search::KnnSearch;
