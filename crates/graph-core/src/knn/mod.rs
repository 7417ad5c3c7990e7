//! The question, the answer, and the rules of a result that every method shares.

mod collector;
mod objects;
mod query;
mod search;

pub use collector::{Collector, Neighbour, Neighbours};
pub use objects::{ObjectId, ObjectSet, SiteIndex, SpatialIndex};
pub use query::{Place, Query};
pub use search::KnnSearch;
