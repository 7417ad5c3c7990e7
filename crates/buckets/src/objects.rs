//! The object index: the sites' labels, filed by hub.

use rayon::prelude::*;
use roadknn_graph_core::{
    Cost, Direction, LabelIndex, ObjectId, Result, SiteIndex, Vertex, prefetch,
};
use rustc_hash::FxHashMap;

use crate::buckets::{Buckets, Edit};
use crate::kernels::{COLUMNS, Job, Kernels, dispatch};
use crate::table::Table;

/// Fewer sites than this are indexed on the calling thread.
const SITES_PER_TASK: usize = 1024;

/// The labels that each side files. A query meets the labels of the opposite direction.
const FILED: [Direction; 2] = [Direction::Inbound, Direction::Outbound];

/// The object index of [`BucketSearch`](crate::BucketSearch): a bucket of sites for each hub.
///
/// The buckets of one direction are limited to 32 GiB. Indexing more is an error, and an insertion
/// past that panics.
#[derive(Clone, Debug)]
pub struct BucketSites<L: LabelIndex> {
    labels: L,
    /// For outbound queries and then, unless the graph is symmetric, for inbound ones.
    sides: Vec<Buckets>,
    /// The same sides, while the slots and the costs fit a table. Otherwise none.
    tables: Vec<Table>,
    /// Entries name a site by its slot here, so a query's scratch is as small as the set.
    pub(crate) slots: Vec<Slot>,
    slot_of: FxHashMap<Vertex, u32>,
    vacant: Vec<u32>,
    scratch: L::Scratch,
    edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) site: Vertex,
    pub(crate) sole_object: Option<ObjectId>,
}

impl<L: LabelIndex> BucketSites<L> {
    pub(crate) fn new(labels: &L, sites: &[Vertex]) -> Result<Self> {
        // Vertices are numbered for locality, and slots inherit it.
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        let file = |direction| {
            let pairs_of = |(task, sites): (usize, &[Vertex])| {
                let (mut scratch, mut pairs) = (L::Scratch::default(), Vec::new());
                for (slot, &site) in (task * SITES_PER_TASK..).zip(sites) {
                    let add = |hub, entry| pairs.push((hub, entry));
                    for_each_entry(labels, &mut scratch, site, slot, direction, add);
                }
                pairs
            };
            let mut pairs;
            if sites.len() <= SITES_PER_TASK {
                pairs = pairs_of((0, &sites));
                pairs.sort_unstable();
            } else {
                let tasks = sites.par_chunks(SITES_PER_TASK).enumerate();
                pairs = tasks.map(pairs_of).collect::<Vec<_>>().concat();
                pairs.par_sort_unstable();
            }
            Buckets::new(&pairs, labels.graph().vertex_count())
        };
        let sides = if labels.graph().is_symmetric() { 1 } else { 2 };
        let tabled = sites.len() <= COLUMNS && labels.graph().fits::<u32>();
        let mut index = Self {
            tables: if tabled { vec![Table::new(); sides] } else { Vec::new() },
            labels: labels.clone(),
            sides: FILED.into_iter().take(sides).map(file).collect::<Result<_>>()?,
            slots: sites.iter().map(|&site| Slot { site, sole_object: None }).collect(),
            slot_of: sites.iter().copied().zip(0..).collect(),
            vacant: Vec::new(),
            scratch: L::Scratch::default(),
            edits: Vec::new(),
        };
        (0..).zip(sites).for_each(|(slot, site)| index.set_column(site, slot, true));
        Ok(index)
    }

    /// The buckets that a query in `direction` reads.
    #[inline]
    pub(crate) fn side(&self, direction: Direction) -> &Buckets {
        &self.sides[if direction == Direction::Outbound { 0 } else { self.sides.len() - 1 }]
    }

    /// Hubs, rooms and slots all start out in the order of the vertices. So much of what a query of
    /// a dense set reads lies where its source does, and can be on its way while the label is.
    #[inline(always)]
    pub(crate) fn prefetch_around(&self, source: Vertex, direction: Direction) {
        let (buckets, vertices) = (self.side(direction), self.labels.graph().vertex_count());
        let slot = (source.index() as u64 * self.slots.len() as u64 / vertices as u64) as usize;
        let room = buckets.directory.start_near(source.index());
        (0..8).for_each(|line| prefetch(&buckets.words, (room + 16).wrapping_sub(8 * line)));
        (0..4).for_each(|line| prefetch(&self.slots, (slot + 5 * line).wrapping_sub(8)));
    }

    /// The table that a query in `direction` can read in their place.
    #[inline]
    pub(crate) fn table(&self, direction: Direction) -> Option<&Table> {
        if direction == Direction::Outbound { self.tables.first() } else { self.tables.last() }
    }

    fn set_column(&mut self, site: Vertex, slot: u32, present: bool) {
        for (table, direction) in self.tables.iter_mut().zip(FILED) {
            self.labels.label(&mut self.scratch, site, direction, Cost::MAX, |hub, cost| {
                table.set(hub, slot as usize, if present { cost } else { Cost::MAX });
                Cost::MAX
            });
        }
    }

    fn edit(&mut self, site: Vertex, slot: u32, apply: impl Fn(&mut Buckets, &Edit)) {
        let Self { labels, sides, scratch, edits, .. } = self;
        for (buckets, direction) in sides.iter_mut().zip(FILED) {
            edits.clear();
            for_each_entry(labels, scratch, site, slot as usize, direction, |hub, entry| {
                buckets.directory.prefetch(hub);
                edits.push(Edit::new(hub, entry));
            });
            dispatch(Locate(buckets, edits));
            edits.iter().for_each(|edit| apply(buckets, edit));
        }
    }
}

struct Locate<'a>(&'a Buckets, &'a mut [Edit]);

impl Job for Locate<'_> {
    #[inline(always)]
    fn run(self, kernels: impl Kernels) {
        self.0.locate(kernels, self.1);
    }
}

/// Calls `each` with every hub of a site's label, and the entry for that hub's bucket.
fn for_each_entry<L: LabelIndex>(
    labels: &L,
    scratch: &mut L::Scratch,
    site: Vertex,
    slot: usize,
    direction: Direction,
    mut each: impl FnMut(u32, u64),
) {
    // There are no more slots than vertices, so a slot fits where a vertex does.
    let (packing, slot) = (labels.graph().packing(), Vertex::from_index(slot));
    labels.label(scratch, site, direction, Cost::MAX, |hub, cost| {
        each(hub, packing.key(cost, slot));
        Cost::MAX
    });
}

impl<L: LabelIndex> SiteIndex for BucketSites<L> {
    fn insert(&mut self, site: Vertex) {
        let filled = Slot { site, sole_object: None };
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(filled);
            self.slots.len() as u32 - 1
        });
        self.slots[slot as usize] = filled;
        self.slot_of.insert(site, slot);
        self.edit(site, slot, Buckets::insert);
        if self.slots.len() > COLUMNS {
            self.tables.clear();
        }
        self.set_column(site, slot, true);
    }

    fn remove(&mut self, site: Vertex) {
        if let Some(slot) = self.slot_of.remove(&site) {
            self.vacant.push(slot);
            self.edit(site, slot, Buckets::remove);
            self.set_column(site, slot, false);
        }
    }

    fn set_sole_object(&mut self, site: Vertex, object: Option<ObjectId>) {
        if let Some(&slot) = self.slot_of.get(&site) {
            self.slots[slot as usize].sole_object = object;
        }
    }

    fn memory_usage(&self) -> usize {
        self.sides.iter().map(Buckets::memory_usage).sum::<usize>()
            + self.tables.iter().map(Table::memory_usage).sum::<usize>()
            + self.slots.capacity() * size_of::<Slot>()
            + self.slot_of.capacity() * (size_of::<(Vertex, u32)>() + 1)
            + self.vacant.capacity() * size_of::<u32>()
    }
}
