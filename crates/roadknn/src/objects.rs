//! Object sets and searchers for a method that is chosen at run time.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use roadknn_graph_core::{
    KnnSearch, Neighbour, Neighbours, ObjectId, ObjectSet, Place, Query, Result,
};

use crate::Method;

/// A method's searcher, once one has been needed.
type Scratch = Option<Box<dyn Any + Send>>;
type Filter<'a> = Option<&'a mut dyn FnMut(ObjectId) -> bool>;
type Indexer = dyn Fn(&[Place]) -> Result<Box<dyn AnySet>>;

/// A method with its network indexes at hand.
pub(crate) struct Engine {
    pub(crate) index_bytes: usize,
    indexer: Box<Indexer>,
}

impl Engine {
    pub(crate) fn new<S: KnnSearch + Send + 'static>(
        index_bytes: usize,
        searcher: impl Fn() -> Result<S> + Send + Sync + 'static,
    ) -> Self {
        let searcher = Arc::new(searcher);
        let indexer = move |places: &[Place]| {
            let first = searcher()?;
            let (set, fingerprint) = (first.index_objects(places)?, first.fingerprint());
            Ok(Box::new(Set { set, fingerprint, searcher: searcher.clone() }) as Box<dyn AnySet>)
        };
        Self { index_bytes, indexer: Box::new(indexer) }
    }

    pub(crate) fn index(&self, method: Method, places: &[Place]) -> Result<Objects> {
        Ok(Objects { method, set: (self.indexer)(places)? })
    }
}

trait AnySet: Send + Sync {
    fn knn(
        &self,
        scratch: &mut Scratch,
        from: Place,
        query: &Query,
        filter: Filter<'_>,
        rows: &mut Neighbours,
    ) -> Result<()>;
    fn len(&self) -> usize;
    fn place(&self, id: ObjectId) -> Option<Place>;
    fn insert(&mut self, id: ObjectId, place: Place) -> Result<()>;
    fn remove(&mut self, id: ObjectId) -> Option<Place>;
    fn memory_usage(&self) -> usize;
}

struct Set<S: KnnSearch> {
    set: ObjectSet<S::Sites>,
    fingerprint: u64,
    searcher: Arc<dyn Fn() -> Result<S> + Send + Sync>,
}

impl<S: KnnSearch + Send + 'static> AnySet for Set<S> {
    fn knn(
        &self,
        scratch: &mut Scratch,
        from: Place,
        query: &Query,
        filter: Filter<'_>,
        rows: &mut Neighbours,
    ) -> Result<()> {
        loop {
            match scratch.as_mut().and_then(|any| any.downcast_mut::<S>()) {
                Some(searcher) if searcher.fingerprint() == self.fingerprint => {
                    return match filter {
                        None => searcher.knn_into(&self.set, from, query, rows),
                        Some(filter) => {
                            searcher.knn_filtered_into(&self.set, from, query, filter, rows)
                        }
                    };
                }
                _ => *scratch = Some(Box::new((self.searcher)()?)),
            }
        }
    }

    fn len(&self) -> usize {
        self.set.len()
    }

    fn place(&self, id: ObjectId) -> Option<Place> {
        self.set.place(id)
    }

    fn insert(&mut self, id: ObjectId, place: Place) -> Result<()> {
        self.set.insert(id, place)
    }

    fn remove(&mut self, id: ObjectId) -> Option<Place> {
        self.set.remove(id)
    }

    fn memory_usage(&self) -> usize {
        self.set.memory_usage()
    }
}

/// A set of objects, indexed for one method by [`Network::index_objects`].
///
/// Threads can share it, each with its own [`Searcher`].
///
/// [`Network::index_objects`]: crate::Network::index_objects
pub struct Objects {
    method: Method,
    set: Box<dyn AnySet>,
}

impl Objects {
    /// The method that searches it.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.set.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where an object is.
    pub fn place(&self, id: ObjectId) -> Option<Place> {
        self.set.place(id)
    }

    /// Adds the object, or moves it if it is in the set. Nothing is rebuilt.
    pub fn insert(&mut self, id: ObjectId, place: impl Into<Place>) -> Result<()> {
        self.set.insert(id, place.into())
    }

    /// Removes the object, and says where it was. Other objects keep their ids.
    pub fn remove(&mut self, id: ObjectId) -> Option<Place> {
        self.set.remove(id)
    }

    /// The bytes that the set and its index take, roughly.
    pub fn memory_usage(&self) -> usize {
        self.set.memory_usage()
    }
}

impl fmt::Debug for Objects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Objects").field("method", &self.method).field("len", &self.len()).finish()
    }
}

/// One thread's scratch for queries. Keep it: after its first few queries it allocates nothing.
///
/// It serves any object sets. Changing to another network sets the scratch up anew.
#[derive(Default)]
pub struct Searcher {
    /// By method.
    scratch: Vec<Scratch>,
    rows: Neighbours,
}

impl Searcher {
    /// A searcher that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The nearest objects of a place, nearest first.
    pub fn nearest(
        &mut self,
        objects: &Objects,
        from: impl Into<Place>,
        query: &Query,
    ) -> Result<&[Neighbour]> {
        self.search(objects, from.into(), query, None)
    }

    /// The nearest objects that pass `filter`, which sees objects nearest first and each at most once.
    ///
    /// The work grows with the objects that it sees, so give rare objects a set of their own.
    pub fn nearest_where(
        &mut self,
        objects: &Objects,
        from: impl Into<Place>,
        query: &Query,
        mut filter: impl FnMut(ObjectId) -> bool,
    ) -> Result<&[Neighbour]> {
        self.search(objects, from.into(), query, Some(&mut filter))
    }

    #[inline]
    fn search(
        &mut self,
        objects: &Objects,
        from: Place,
        query: &Query,
        filter: Filter<'_>,
    ) -> Result<&[Neighbour]> {
        let slot = objects.method as usize;
        if self.scratch.len() <= slot {
            self.scratch.resize_with(slot + 1, || None);
        }
        objects.set.knn(&mut self.scratch[slot], from, query, filter, &mut self.rows)?;
        Ok(&self.rows)
    }
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").finish_non_exhaustive()
    }
}
