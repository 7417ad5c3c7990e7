//! The object index: the objects' labels, filed by hub.
//!
//! Entries name objects, so that a query's keys are its rows. They name sites instead where that
//! is much smaller, since many objects share each, or where a row does not fit a word.

use std::borrow::Cow;

use rayon::prelude::*;
use roadknn_graph_core::{
    BucketIndex, Cost, Direction, Graph, LabelIndex, ObjectId, Place, Result, RowKeys, SiteIndex,
    Vertex,
};

use crate::buckets::{Buckets, Edit};
use crate::filing::{Filed, Filer};
use crate::table::{COLUMNS, Table};

/// Fewer objects than this are indexed on the calling thread. A label that is not stored takes a search.
const fn objects_per_task<L: LabelIndex>() -> usize {
    if L::STORED { 1024 } else { 128 }
}

const DIRECTIONS: [Direction; 2] = [Direction::Outbound, Direction::Inbound];

/// The object index of [`BucketSearch`](crate::BucketSearch): a bucket of objects for each hub.
///
/// The buckets of one direction are limited to 32 GiB. Indexing more is an error, and an insertion
/// past that panics.
#[derive(Clone, Debug)]
pub struct BucketSites<L: LabelIndex> {
    labels: L,
    pub(crate) layout: RowKeys,
    /// `None` if entries name sites.
    pub(crate) objects: Option<usize>,
    sites: usize,
    /// Every entry names an object or a site below this.
    pub(crate) names: usize,
    /// For outbound queries and then, unless they would be the same, for inbound ones.
    sides: Vec<Side>,
    filer: Filer<L>,
    edits: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub(crate) buckets: Buckets,
    /// While the objects fit one.
    pub(crate) table: Option<Table>,
}

fn is_crowded(objects: usize, sites: usize) -> bool {
    objects > 2 * sites + if cfg!(test) { 0 } else { 1000 }
}

/// Whether trips from the place cost what trips to it do, on a symmetric graph.
fn is_symmetric(place: &Place, graph: &Graph) -> bool {
    place
        .gates()
        .iter()
        .all(|gate| gate.ends(graph, Direction::Outbound) == gate.ends(graph, Direction::Inbound))
}

impl<L: LabelIndex> BucketSites<L> {
    pub(crate) fn of_sites(labels: &L, reach: Cost, sites: &[Vertex]) -> Result<Self> {
        let graph = labels.graph();
        let site_bits = graph.vertex_count().next_power_of_two().ilog2();
        let highest_cost = (3 * graph.cost_bound()).min(graph.packing().cost_limit());
        let filed = Vec::from_iter(sites.iter().copied().map(Filed::Site));
        let layout = RowKeys::new(site_bits, 0, highest_cost);
        Ok(Self { sites: sites.len(), ..Self::filled(labels, reach, layout, &filed, true)? })
    }

    fn filled(
        labels: &L,
        reach: Cost,
        layout: RowKeys,
        filed: &[Filed<'_>],
        symmetric: bool,
    ) -> Result<Self> {
        let mut filed = Cow::Borrowed(filed);
        if !L::STORED {
            // Neighbours search the same part of the hierarchy, which then stays in the cache.
            filed.to_mut().sort_unstable_by_key(Filed::vertex);
        }
        let side = |direction| {
            let pairs_of = |filed: &[Filed<'_>]| {
                let (mut filer, mut pairs) = (Filer::new(reach), Vec::new());
                for &one in filed {
                    pairs.extend_from_slice(filer.entries(labels, layout, one, direction));
                }
                pairs
            };
            let mut pairs;
            if filed.len() <= objects_per_task::<L>() {
                pairs = pairs_of(&filed);
                pairs.sort_unstable();
            } else {
                let tasks = filed.par_chunks(objects_per_task::<L>());
                pairs = tasks.map(pairs_of).collect::<Vec<_>>().concat();
                pairs.par_sort_unstable();
            }
            Ok(Side { buckets: Buckets::new(&pairs, labels.graph().vertex_count())?, table: None })
        };
        let graph = labels.graph();
        let shares_sides = symmetric && graph.is_symmetric() && graph.derivation().is_none();
        let directions = DIRECTIONS.into_iter().take(if shares_sides { 1 } else { 2 });
        Ok(Self {
            labels: labels.clone(),
            layout,
            objects: None,
            sites: 0,
            names: graph.vertex_count(),
            sides: directions.map(side).collect::<Result<_>>()?,
            filer: Filer::new(reach),
            edits: Vec::new(),
        })
    }

    /// What a query in `direction` reads.
    #[inline]
    pub(crate) fn side(&self, direction: Direction) -> &Side {
        &self.sides[if direction == Direction::Outbound { 0 } else { self.sides.len() - 1 }]
    }

    fn edit(&mut self, filed: Filed<'_>, inserts: bool) {
        let Self { labels, layout, sides, filer, edits, .. } = self;
        for (Side { buckets, table }, direction) in sides.iter_mut().zip(DIRECTIONS) {
            let entries = filer.entries(labels, *layout, filed, direction);
            edits.clear();
            for &(hub, entry) in entries {
                buckets.directory.prefetch(hub);
                edits.push(Edit::new(hub, entry));
            }
            buckets.locate(edits);
            if inserts {
                edits.iter().for_each(|edit| buckets.insert(edit));
                table.take_if(|table| !table.insert(*layout, entries));
            } else {
                edits.iter().for_each(|edit| buckets.remove(edit));
                if let Some(table) = table {
                    table.remove(*layout, entries);
                }
            }
        }
    }

    /// Files all objects anew, in whichever way suits them.
    #[cold]
    fn refile(&mut self, objects: &[(ObjectId, Place)]) {
        let mut sites = Vec::new();
        for ((_, place), direction) in
            objects.iter().flat_map(|object| DIRECTIONS.map(|way| (object, way)))
        {
            place.access_points(self.labels.graph(), direction, &mut self.filer.points);
            sites.extend(self.filer.points.iter().map(|point| point.vertex));
        }
        sites.sort_unstable();
        sites.dedup();
        *self = Self::within(&self.labels, self.filer.reach, objects, &sites)
            .unwrap_or_else(|error| panic!("{error}"));
    }
}

impl<L: LabelIndex> BucketIndex<L> for BucketSites<L> {
    fn within(
        labels: &L,
        reach: Cost,
        objects: &[(ObjectId, Place)],
        sites: &[Vertex],
    ) -> Result<Self> {
        let layout = RowKeys::fitting(labels.graph(), objects);
        let Some(layout) = layout.filter(|_| !is_crowded(objects.len(), sites.len())) else {
            return Self::of_sites(labels, reach, sites);
        };
        let filed = Vec::from_iter(objects.iter().map(|(id, place)| Filed::Object(*id, place)));
        let symmetric = objects.iter().all(|(_, place)| is_symmetric(place, labels.graph()));
        let mut index = Self::filled(labels, reach, layout, &filed, symmetric)?;
        if objects.len() <= COLUMNS {
            for (side, direction) in index.sides.iter_mut().zip(DIRECTIONS) {
                side.table = Table::new(layout, labels.graph().vertex_count()).map(|mut table| {
                    for &filed in &filed {
                        table.insert(layout, index.filer.entries(labels, layout, filed, direction));
                    }
                    table
                });
            }
        }
        let names = objects.last().map_or(0, |(id, _)| id.index() + 1);
        Ok(Self { objects: Some(objects.len()), sites: sites.len(), names, ..index })
    }
}

impl<L: LabelIndex> SiteIndex for BucketSites<L> {
    fn insert(&mut self, site: Vertex) {
        self.sites += 1;
        if self.objects.is_none() {
            self.edit(Filed::Site(site), true);
        }
    }

    fn remove(&mut self, site: Vertex) {
        self.sites -= 1;
        if self.objects.is_none() {
            self.edit(Filed::Site(site), false);
        }
    }

    fn object_added(
        &mut self,
        id: ObjectId,
        place: &Place,
        all: &dyn Fn() -> Vec<(ObjectId, Place)>,
    ) {
        let Some(count) = self.objects else { return };
        if is_crowded(count + 1, self.sites)
            || !self.layout.holds(self.labels.graph(), id, place, &mut self.filer.points)
        {
            return self.refile(&all());
        }
        if self.sides.len() == 1 && !is_symmetric(place, self.labels.graph()) {
            self.sides.push(self.sides[0].clone());
        }
        self.objects = Some(count + 1);
        self.names = self.names.max(id.index() + 1);
        self.edit(Filed::Object(id, place), true);
    }

    fn object_removed(&mut self, id: ObjectId, place: &Place) {
        if let Some(count) = &mut self.objects {
            *count -= 1;
            self.edit(Filed::Object(id, place), false);
        }
    }

    fn memory_usage(&self) -> usize {
        let table = |side: &Side| side.table.as_ref().map_or(0, Table::memory_usage);
        self.sides.iter().map(|side| side.buckets.memory_usage() + table(side)).sum()
    }
}
