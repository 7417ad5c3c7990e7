//! Named sets of objects that change while threads query them.
//!
//! A set that queries can see is never changed. A write goes to a second copy, which then takes the
//! first one's place, and the first catches up at the next write. So no query waits for a write.

#[cfg(feature = "import")]
mod filter;
mod member_list;
mod object;
mod placing;
mod set;
mod transaction;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard};

#[cfg(feature = "import")]
pub use filter::ObjectFilter;
pub use object::{Edit, LiveObject, Location};
pub use placing::Placing;
use roadknn_graph_core::{Error, ErrorKind, Result};
use set::Spare;
pub use set::{LiveSet, SetOptions};
pub use transaction::{EditCounts, SetChange, Transaction};

use crate::{Method, Network};

/// Named sets of moving objects on one network, for any number of threads.
///
/// A [`LiveSet`] is one moment of a set, on one set of weights. Writes are made one
/// [`Transaction`] at a time, and never make a query wait.
///
/// ```
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
/// use roadknn::{Coordinate, Edit, LiveObject, LiveSets, Method, Network, Query, Searcher};
///
/// let sets = LiveSets::new(Network::open("fixtures/harbourtown.osm")?, Method::ChBuckets)?;
/// let mut writing = sets.transaction();
/// let ambulance = LiveObject::new("A7", Coordinate::LonLat(10.002, 54.001));
/// writing.edit("fleet", [Edit::Put(ambulance.with_fields([("status", "free")]))])?;
/// writing.commit()?;
///
/// let fleet = sets.get("fleet").unwrap();
/// let caller = fleet.network().snap(Coordinate::LonLat(10.0052, 54.0031))?;
/// let mut searcher = Searcher::new();
/// let rows = fleet.nearest(&mut searcher, caller, &Query::nearest(1))?;
/// assert_eq!(fleet.object(rows[0].object).unwrap().id(), "A7");
/// # Ok::<(), roadknn::Error>(())
/// ```
#[derive(Debug)]
pub struct LiveSets {
    method: Method,
    most_sets: usize,
    most_objects: usize,
    /// Locked only to copy or swap pointers.
    published: RwLock<Published>,
    /// A transaction holds this lock for its life.
    spares: Mutex<BTreeMap<String, Spare>>,
}

#[derive(Clone, Debug)]
struct Published {
    network: Arc<Network>,
    sets: BTreeMap<String, Arc<LiveSet>>,
}

impl LiveSets {
    /// No sets yet. It builds the method's network index if that is due.
    pub fn new(network: Network, method: Method) -> Result<Self> {
        network.prepare(method)?;
        let published = Published { network: Arc::new(network), sets: BTreeMap::new() };
        Ok(Self {
            method,
            most_sets: usize::MAX,
            most_objects: usize::MAX,
            published: RwLock::new(published),
            spares: Mutex::default(),
        })
    }

    /// From now on, refuses writes that would add sets, or objects in all, past these numbers.
    #[must_use]
    pub fn limits(self, most_sets: usize, most_objects: usize) -> Self {
        Self { most_sets, most_objects, ..self }
    }

    fn published(&self) -> RwLockReadGuard<'_, Published> {
        self.published.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The method that searches every set.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The network, with the weights that are in force.
    pub fn network(&self) -> Arc<Network> {
        self.published().network.clone()
    }

    /// A set as it is now. Keep it only for the question at hand: while it is held, the write after
    /// the next must copy the set.
    pub fn get(&self, name: &str) -> Option<Arc<LiveSet>> {
        self.published().sets.get(name).cloned()
    }

    /// Every set at one moment, by name.
    pub fn all(&self) -> BTreeMap<String, Arc<LiveSet>> {
        self.published().sets.clone()
    }

    /// Starts to write, once any other transaction has ended.
    pub fn transaction(&self) -> Transaction<'_> {
        Transaction::new(self)
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, cause)
}

fn exceeded(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Limit, cause)
}
