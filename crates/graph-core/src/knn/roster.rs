//! Which object is where.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Cost, Direction, Graph, ObjectId, Place, Vertex};

/// The way from an end of an edge to an object along it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Door {
    pub(super) object: ObjectId,
    /// What it adds to an outbound query and to an inbound one; `Cost::MAX` if there is no way.
    pub(super) costs: [Cost; 2],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Roster {
    /// The objects on each vertex, in ascending order.
    pub(super) residents: FxHashMap<Vertex, SmallVec<[ObjectId; 2]>>,
    /// The objects along the edges of each vertex.
    pub(super) doors: FxHashMap<Vertex, SmallVec<[Door; 2]>>,
    pub(super) on_vertices: FxHashMap<ObjectId, Vertex>,
    pub(super) on_edges: FxHashMap<ObjectId, Place>,
    /// The number of objects in each component that has had any.
    populations: FxHashMap<usize, usize>,
}

impl Roster {
    /// Adds a new object, and calls `new_site` with each vertex that becomes a site.
    pub(super) fn add(
        &mut self,
        graph: &Graph,
        object: ObjectId,
        place: Place,
        new_site: impl FnMut(Vertex),
    ) {
        *self.populations.entry(graph.component(place.anchor())).or_default() += 1;
        place.sites().filter(|&site| !self.is_site(site)).for_each(new_site);
        if let Some(site) = place.vertex() {
            self.on_vertices.insert(object, site);
            let residents = self.residents.entry(site).or_default();
            return residents.insert(residents.partition_point(|&other| other < object), object);
        }
        self.on_edges.insert(object, place);
        for site in place.sites() {
            // An outbound query comes in to the object. Both ends of a loop are one site.
            let costs = [Direction::Inbound, Direction::Outbound].map(|direction| {
                let ways = place.ends(direction).into_iter().flatten().filter(|end| end.0 == site);
                ways.map(|end| end.1).min().unwrap_or(Cost::MAX)
            });
            self.doors.entry(site).or_default().push(Door { object, costs });
        }
    }

    pub(super) fn remove(&mut self, graph: &Graph, object: ObjectId) -> Option<Place> {
        fn drop_from<A: smallvec::Array>(
            lists: &mut FxHashMap<Vertex, SmallVec<A>>,
            site: Vertex,
            keep: impl FnMut(&mut A::Item) -> bool,
        ) {
            if let std::collections::hash_map::Entry::Occupied(mut list) = lists.entry(site) {
                list.get_mut().retain(keep);
                if list.get().is_empty() {
                    list.remove();
                }
            }
        }
        let place = if let Some(site) = self.on_vertices.remove(&object) {
            drop_from(&mut self.residents, site, |other| *other != object);
            site.into()
        } else {
            let place = self.on_edges.remove(&object)?;
            for site in place.sites() {
                drop_from(&mut self.doors, site, |door| door.object != object);
            }
            place
        };
        *self.populations.get_mut(&graph.component(place.anchor()))? -= 1;
        Some(place)
    }

    pub(super) fn len(&self) -> usize {
        self.on_vertices.len() + self.on_edges.len()
    }

    pub(super) fn place(&self, object: ObjectId) -> Option<Place> {
        let on_vertex = self.on_vertices.get(&object).map(Place::from);
        on_vertex.or_else(|| self.on_edges.get(&object).copied())
    }

    pub(super) fn is_site(&self, vertex: Vertex) -> bool {
        self.residents.contains_key(&vertex) || self.doors.contains_key(&vertex)
    }

    /// The object on a site, if the site leads to no other.
    pub(super) fn sole_object(&self, site: Vertex) -> Option<ObjectId> {
        match self.residents.get(&site)?[..] {
            [only] if !self.doors.contains_key(&site) => Some(only),
            _ => None,
        }
    }

    /// The number of objects that a search from `source` could reach, at most.
    #[inline]
    pub(super) fn population(&self, graph: &Graph, source: Vertex) -> usize {
        self.populations.get(&graph.component(source)).copied().unwrap_or(0)
    }

    pub(super) fn memory_usage(&self) -> usize {
        fn table<K, V>(map: &FxHashMap<K, V>) -> usize {
            map.capacity() * (size_of::<(K, V)>() + 1)
        }
        fn lists<A: smallvec::Array>(map: &FxHashMap<Vertex, SmallVec<A>>) -> usize {
            let spilled = map.values().filter(|list| list.spilled());
            table(map) + spilled.map(|list| list.capacity() * size_of::<A::Item>()).sum::<usize>()
        }
        lists(&self.residents)
            + lists(&self.doors)
            + table(&self.on_vertices)
            + table(&self.on_edges)
            + table(&self.populations)
    }
}
