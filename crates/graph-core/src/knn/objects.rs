//! Object sets, and the traits of the indexes that methods keep over them.

use super::roster::Roster;
use crate::{Error, ErrorKind, Graph, Place, Result, Vertex};

/// An object's position in its set, from 0. Of two objects at equal cost the lower id comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);

impl ObjectId {
    /// The object at this position.
    #[inline]
    pub fn new(position: u32) -> Self {
        Self(position)
    }

    /// The position, for indexing the caller's own list.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A method's index of *sites*: the vertices that hold an object, or end an edge that holds one.
///
/// Methods search for sites. Which objects a site holds is the business of [`ObjectSet`].
pub trait SiteIndex: Send + Sync {
    /// Adds a vertex that is not a site.
    fn insert(&mut self, site: Vertex);

    /// Removes a vertex that is a site.
    fn remove(&mut self, site: Vertex);

    /// Tells which object is alone on a site, or with `None` that there are several. It is called
    /// whenever that may have changed. An index that keeps the answer can use
    /// [`Collector::offer_sole_object`](crate::Collector::offer_sole_object).
    #[inline]
    fn set_sole_object(&mut self, site: Vertex, object: Option<ObjectId>) {
        let _ = (site, object);
    }

    /// The bytes that it takes, without the network index.
    fn memory_usage(&self) -> usize;
}

/// Sites in order of straight-line distance in the graph's [`Geometry`](crate::Geometry).
pub trait SpatialIndex: SiteIndex + Sized {
    /// The state of a suspended walk. It is reused from query to query.
    type Walk: Default + Send + std::fmt::Debug;

    /// Indexes distinct sites. Refuses a graph with no coordinates.
    fn bulk_load(graph: &Graph, sites: &[Vertex]) -> Result<Self>;

    /// Starts a walk over the sites in the component of `source`. A walk is void once the index
    /// changes.
    fn start(&self, walk: &mut Self::Walk, source: Vertex);

    /// The next site with its squared distance, or `None` if that is above `squared_reach`.
    ///
    /// What lies beyond the reach may be dropped for good, so it must not grow during a walk.
    fn next(&self, walk: &mut Self::Walk, squared_reach: f32) -> Option<(Vertex, f32)>;
}

/// A set of objects, indexed for one method by [`KnnSearch::index_objects`].
///
/// Any number of searchers on the same network index can share it.
///
/// [`KnnSearch::index_objects`]: crate::KnnSearch::index_objects
#[derive(Clone, Debug)]
pub struct ObjectSet<S> {
    graph: Graph,
    pub(super) fingerprint: u64,
    sites: S,
    pub(super) roster: Roster,
}

impl<S: SiteIndex> ObjectSet<S> {
    pub(super) fn new(
        graph: &Graph,
        fingerprint: u64,
        places: impl Iterator<Item = Place>,
        index: impl FnOnce(&[Vertex]) -> Result<S>,
    ) -> Result<Self> {
        let (mut roster, mut sites) = (Roster::default(), Vec::new());
        for (position, place) in places.enumerate() {
            let too_many = |_| Error::new(ErrorKind::Limit, "a set holds at most 2^32 objects");
            let id = ObjectId(position.try_into().map_err(too_many)?);
            roster.add(graph, id, place.check(graph)?, |site| sites.push(site));
        }
        let mut indexed = index(&sites)?;
        for site in sites {
            indexed.set_sole_object(site, roster.sole_object(site));
        }
        Ok(Self { graph: graph.clone(), fingerprint, sites: indexed, roster })
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.roster.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where an object is.
    pub fn place(&self, id: ObjectId) -> Option<Place> {
        self.roster.place(id)
    }

    /// Adds the object, or moves it if it is in the set. Nothing is rebuilt.
    pub fn insert(&mut self, id: ObjectId, place: impl Into<Place>) -> Result<()> {
        let place = place.into().check(&self.graph)?;
        self.remove(id);
        self.roster.add(&self.graph, id, place, |site| self.sites.insert(site));
        for site in place.sites() {
            self.sites.set_sole_object(site, self.roster.sole_object(site));
        }
        Ok(())
    }

    /// Removes the object, and says where it was. Other objects keep their ids.
    pub fn remove(&mut self, id: ObjectId) -> Option<Place> {
        let place = self.roster.remove(&self.graph, id)?;
        for site in place.sites() {
            if self.roster.is_site(site) {
                self.sites.set_sole_object(site, self.roster.sole_object(site));
            } else {
                self.sites.remove(site);
            }
        }
        Some(place)
    }

    /// The method's index of the sites.
    #[inline]
    pub fn sites(&self) -> &S {
        &self.sites
    }

    /// The objects on a vertex, in ascending order. Those along its edges are not among them.
    #[inline]
    pub fn objects_at(&self, vertex: Vertex) -> impl Iterator<Item = ObjectId> + '_ {
        self.roster.residents.get(&vertex).into_iter().flatten().copied()
    }

    /// Whether no object lies along an edge.
    #[inline]
    pub fn all_on_vertices(&self) -> bool {
        self.roster.on_edges.is_empty()
    }

    /// The bytes that the set and its index take, roughly.
    pub fn memory_usage(&self) -> usize {
        self.sites.memory_usage() + self.roster.memory_usage()
    }
}
