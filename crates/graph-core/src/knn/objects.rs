//! Object sets, and the traits of the indexes that methods keep over them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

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

/// A method's index of *sites*: the vertices that hold at least one object.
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

/// Which object is where.
#[derive(Clone, Debug, Default)]
pub(super) struct Roster {
    /// The objects of each site, in ascending order.
    pub(super) residents: FxHashMap<Vertex, SmallVec<[ObjectId; 2]>>,
    pub(super) places: FxHashMap<ObjectId, Vertex>,
    /// The number of objects in each component that has had any.
    populations: FxHashMap<usize, usize>,
}

impl Roster {
    /// Adds a new object, and says whether it is the first on its vertex.
    fn add(&mut self, graph: &Graph, id: ObjectId, site: Vertex) -> bool {
        *self.populations.entry(graph.component(site)).or_default() += 1;
        self.places.insert(id, site);
        let residents = self.residents.entry(site).or_default();
        residents.insert(residents.partition_point(|&other| other < id), id);
        residents.len() == 1
    }
}

fn sole(residents: &[ObjectId]) -> Option<ObjectId> {
    residents.first().copied().filter(|_| residents.len() == 1)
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
            let site = place.site(graph)?;
            if roster.add(graph, ObjectId(position.try_into().map_err(too_many)?), site) {
                sites.push(site);
            }
        }
        let mut sites = index(&sites)?;
        for (&site, residents) in &roster.residents {
            sites.set_sole_object(site, sole(residents));
        }
        Ok(Self { graph: graph.clone(), fingerprint, sites, roster })
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.roster.places.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.roster.places.is_empty()
    }

    /// Where an object is.
    pub fn place(&self, id: ObjectId) -> Option<Place> {
        self.roster.places.get(&id).map(|&site| site.into())
    }

    /// Adds the object, or moves it if it is in the set. Nothing is rebuilt.
    pub fn insert(&mut self, id: ObjectId, place: impl Into<Place>) -> Result<()> {
        let site = place.into().site(&self.graph)?;
        self.remove(id);
        let alone = self.roster.add(&self.graph, id, site);
        if alone {
            self.sites.insert(site);
        }
        self.sites.set_sole_object(site, alone.then_some(id));
        Ok(())
    }

    /// Removes the object, and says where it was. Other objects keep their ids.
    pub fn remove(&mut self, id: ObjectId) -> Option<Place> {
        let site = self.roster.places.remove(&id)?;
        let residents = self.roster.residents.get_mut(&site)?;
        residents.retain(|other| *other != id);
        if residents.is_empty() {
            self.roster.residents.remove(&site);
            self.sites.remove(site);
        } else {
            self.sites.set_sole_object(site, sole(residents));
        }
        *self.roster.populations.get_mut(&self.graph.component(site))? -= 1;
        Some(site.into())
    }

    /// The method's index of the sites.
    #[inline]
    pub fn sites(&self) -> &S {
        &self.sites
    }

    /// The objects on a vertex, in ascending order.
    #[inline]
    pub fn objects_at(&self, vertex: Vertex) -> impl Iterator<Item = ObjectId> + '_ {
        self.roster.residents.get(&vertex).into_iter().flatten().copied()
    }

    /// The bytes that the set and its index take, roughly.
    pub fn memory_usage(&self) -> usize {
        fn table<K, V>(map: &FxHashMap<K, V>) -> usize {
            map.capacity() * (size_of::<(K, V)>() + 1)
        }
        let spilled = self.roster.residents.values().filter(|list| list.spilled());
        self.sites.memory_usage()
            + table(&self.roster.residents)
            + table(&self.roster.places)
            + table(&self.roster.populations)
            + spilled.map(|list| list.capacity() * size_of::<ObjectId>()).sum::<usize>()
    }

    /// The number of objects that `source` could reach, at most.
    #[inline]
    pub(super) fn population(&self, source: Vertex) -> usize {
        self.roster.populations.get(&self.graph.component(source)).copied().unwrap_or(0)
    }
}
