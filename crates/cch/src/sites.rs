//! The object index of [`CchSearch`](crate::CchSearch), which takes its form from the size of the set.

use roadknn_graph_core::{
    BucketIndex, Cost, Direction, NetworkIndex, ObjectId, Place, Result, SiteIndex, Vertex,
};
use rustc_hash::FxHashSet;

use crate::expansion::is_dense;
use crate::{Cch, SeparatorSites, reach};

/// Where a set changes its form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Up to this many sites, buckets hold whole labels.
    pub(crate) few_sites: usize,
    /// Past that, they reach as far as this many objects mostly are.
    pub(crate) near_objects: usize,
    /// From this many sites on, there are no buckets.
    pub(crate) many_sites: usize,
}

/// The object index of [`CchSearch`](crate::CchSearch).
#[derive(Clone, Debug)]
pub struct CchSites<S> {
    cch: Cch,
    tuning: Tuning,
    sites: FxHashSet<Vertex>,
    /// With their reach. A set with many sites has none.
    pub(crate) buckets: Option<(S, Cost)>,
    /// `None` while the buckets hold whole labels.
    pub(crate) separators: Option<SeparatorSites>,
    /// A reach suits the set as it was. It is chosen again after this many objects have come or moved.
    additions_left: usize,
}

impl<S: BucketIndex<Cch>> CchSites<S> {
    /// The objects are in ascending order, and `sites` lists their sites.
    pub(crate) fn of_objects(
        cch: &Cch,
        tuning: Tuning,
        objects: &[(ObjectId, Place)],
        sites: &[Vertex],
    ) -> Result<Self> {
        let mut index = Self::without_buckets(cch, tuning, sites);
        let reach = match &index.separators {
            None => Some(Cost::MAX),
            Some(_) if sites.len() >= tuning.many_sites => None,
            Some(separators) => {
                let enough = (tuning.near_objects * sites.len()).div_ceil(objects.len());
                Some(reach::estimate(cch, separators, sites, enough))
            }
        };
        match reach {
            Some(reach) => index.buckets = Some((S::within(cch, reach, objects, sites)?, reach)),
            // A snapshot lays out its arcs on first use, which no query should wait for.
            None if is_dense(cch.graph(), sites.len()) => {
                cch.graph().adjacency(Direction::Outbound);
            }
            None => {}
        }
        Ok(Self { additions_left: 2 * objects.len(), ..index })
    }

    /// For sites whose objects are not known. `fill` makes buckets of their whole labels.
    pub(crate) fn of_sites(
        cch: &Cch,
        tuning: Tuning,
        sites: &[Vertex],
        fill: impl FnOnce() -> Result<S>,
    ) -> Result<Self> {
        let mut index = Self::without_buckets(cch, tuning, sites);
        if index.separators.is_none() {
            index.buckets = Some((fill()?, Cost::MAX));
        }
        Ok(index)
    }

    fn without_buckets(cch: &Cch, tuning: Tuning, sites: &[Vertex]) -> Self {
        let separators = || SeparatorSites::new(cch.tree(), sites.iter().copied());
        Self {
            cch: cch.clone(),
            tuning,
            sites: sites.iter().copied().collect(),
            buckets: None,
            separators: (sites.len() > tuning.few_sites).then(separators),
            additions_left: 0,
        }
    }

    /// The buckets, if they have every answer.
    #[inline]
    pub(crate) fn whole_buckets(&self) -> Option<&S> {
        self.buckets.as_ref().filter(|_| self.separators.is_none()).map(|(index, _)| index)
    }

    fn is_outdated(&self) -> bool {
        match self.separators {
            None => self.sites.len() > self.tuning.few_sites,
            Some(_) => self.additions_left == 0,
        }
    }

    #[cold]
    fn refile(&mut self, objects: &[(ObjectId, Place)]) {
        let sites = Vec::from_iter(self.sites.iter().copied());
        *self = Self::of_objects(&self.cch, self.tuning, objects, &sites)
            .unwrap_or_else(|error| panic!("{error}"));
    }
}

impl<S: BucketIndex<Cch>> SiteIndex for CchSites<S> {
    fn insert(&mut self, site: Vertex) {
        self.sites.insert(site);
        if let Some((buckets, _)) = &mut self.buckets {
            buckets.insert(site);
        }
        if let Some(separators) = &mut self.separators {
            separators.insert(site);
        }
    }

    fn remove(&mut self, site: Vertex) {
        self.sites.remove(&site);
        if let Some((buckets, _)) = &mut self.buckets {
            buckets.remove(site);
        }
        if let Some(separators) = &mut self.separators {
            separators.remove(site);
        }
    }

    fn object_added(
        &mut self,
        id: ObjectId,
        place: &Place,
        all: &dyn Fn() -> Vec<(ObjectId, Place)>,
    ) {
        self.additions_left = self.additions_left.saturating_sub(1);
        if self.is_outdated() {
            self.refile(&all());
        } else if let Some((buckets, _)) = &mut self.buckets {
            buckets.object_added(id, place, all);
        }
    }

    fn object_removed(&mut self, id: ObjectId, place: &Place) {
        if let Some((buckets, _)) = &mut self.buckets {
            buckets.object_removed(id, place);
        }
    }

    fn memory_usage(&self) -> usize {
        self.sites.capacity() * size_of::<Vertex>()
            + self.buckets.as_ref().map_or(0, |(buckets, _)| buckets.memory_usage())
            + self.separators.as_ref().map_or(0, SiteIndex::memory_usage)
    }
}
