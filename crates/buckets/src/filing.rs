//! The entries that one object or site has in the buckets.

use roadknn_graph_core::{
    AccessPoint, Cost, Direction, LabelIndex, ObjectId, Place, RowKeys, Vertex,
};

/// What an entry stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Filed<'a> {
    /// With the cost to each hub from the best of its access points.
    Object(ObjectId, &'a Place),
    /// Its number takes the place of an object's.
    Site(Vertex),
}

impl Filed<'_> {
    /// Those with near numbers are mostly near each other.
    pub(crate) fn vertex(&self) -> Vertex {
        match *self {
            Self::Object(_, place) => place.gates()[0].edge.ends[0],
            Self::Site(site) => site,
        }
    }
}

/// Scratch.
#[derive(Clone, Debug)]
pub(crate) struct Filer<L: LabelIndex> {
    labels: L::Scratch,
    /// Hubs that cost more are left out.
    pub(crate) reach: Cost,
    pub(crate) points: Vec<AccessPoint>,
    entries: Vec<(u32, u64)>,
}

impl<L: LabelIndex> Filer<L> {
    pub(crate) fn new(reach: Cost) -> Self {
        Self { labels: L::Scratch::default(), reach, points: Vec::new(), entries: Vec::new() }
    }

    /// The (hub, entry) pairs that queries in `direction` meet. Each hub comes once.
    pub(crate) fn entries(
        &mut self,
        labels: &L,
        layout: RowKeys,
        filed: Filed<'_>,
        direction: Direction,
    ) -> &[(u32, u64)] {
        let direction = direction.reversed();
        let name = match filed {
            Filed::Object(id, place) => {
                place.access_points(labels.graph(), direction, &mut self.points);
                id
            }
            Filed::Site(site) => {
                self.points.clear();
                self.points.push(AccessPoint::new(site, 0));
                ObjectId::new(site.index() as u32)
            }
        };
        self.entries.clear();
        for point in &self.points {
            let key = layout.key(name, point);
            labels.label(&mut self.labels, point.vertex, direction, self.reach, |hub, cost| {
                self.entries.push((hub, key + layout.shift(cost)));
                self.reach
            });
        }
        if self.points.len() > 1 {
            self.entries.sort_unstable();
            self.entries.dedup_by_key(|(hub, _)| *hub);
        }
        &self.entries
    }
}
