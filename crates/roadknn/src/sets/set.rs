//! One moment of a named set, and how the next is made from it.

use std::slice;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use roadknn_graph_core::{Neighbour, ObjectId, Place, Query, Result, prefetch};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::member_list::{Change, Member, MemberList};
use super::{LiveObject, Placing};
use crate::{Method, Network, Objects, PlaceTable, Searcher};

/// A batch of at most this many changes is never a reason to index the set anew.
const FEW_CHANGES: usize = 32;
/// Queries that are under way let go of the spare copy in microseconds.
const WAIT_FOR_SPARE: Duration = Duration::from_micros(100);
/// A set has this many objects for each such wait that is quicker than copying it.
const OBJECTS_PER_WAIT: usize = 500;
const MOST_WAITS: usize = 100;
/// Most answers have no more.
const FEW_ROWS: usize = 14;

/// What holds for all the objects of a set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetOptions {
    /// How they are put on the roads.
    pub placing: Placing,
    /// How long each stays after its last report, unless it has an expiry of its own.
    pub ttl: Option<Duration>,
    /// The tag of the map that they were found by. Conditions then test their fields as tags.
    pub tag: Option<String>,
    /// The names of their fields, in the order of a row. Later objects add theirs.
    pub columns: Vec<String>,
}

/// One moment of a set of [`LiveSets`](crate::LiveSets), on the weights of that moment.
///
/// An object's position, which decides ties, is its turn in joining the set: a move keeps it.
#[derive(Clone, Debug)]
pub struct LiveSet {
    pub(super) network: Arc<Network>,
    pub(super) options: Arc<SetOptions>,
    pub(super) member_list: MemberList,
    index: Objects,
}

/// The copy of a set that queries saw before the last write.
#[derive(Debug)]
pub(super) struct Spare {
    pub(super) set: Arc<LiveSet>,
    pub(super) missed: Vec<Change>,
}

impl Spare {
    /// `None` if a long query still reads it.
    fn reclaim(self) -> Option<(LiveSet, Vec<Change>)> {
        for _ in 0..(self.set.len() / OBJECTS_PER_WAIT).min(MOST_WAITS) {
            if Arc::strong_count(&self.set) == 1 {
                break;
            }
            std::thread::sleep(WAIT_FOR_SPARE);
        }
        Some((Arc::try_unwrap(self.set).ok()?, self.missed))
    }
}

impl LiveSet {
    /// Indexes the members, after the changes.
    pub(super) fn build(
        (network, method): (&Arc<Network>, Method),
        options: Arc<SetOptions>,
        mut member_list: MemberList,
        changes: &[Change],
    ) -> Result<Self> {
        for change in changes {
            member_list.apply(change);
        }
        member_list.close_gaps();
        let index =
            network.index_objects(method, member_list.members().map(|member| &member.place))?;
        Ok(Self { network: network.clone(), options, member_list, index })
    }

    /// The next moment, on the same weights. Changes name ids, so the copies of a set need not
    /// agree on where their gaps are.
    pub(super) fn next(
        &self,
        options: Arc<SetOptions>,
        changes: &[Change],
        spare: Option<Spare>,
    ) -> Result<Self> {
        if changes.len() > FEW_CHANGES + self.len() / 4
            || self.member_list.gaps() > FEW_CHANGES + self.len()
        {
            let engine = (&self.network, self.index.method());
            return Self::build(engine, options, self.member_list.clone(), changes);
        }
        // Copying takes about as long as a few moves in each hundred objects.
        let is_close = |spare: &Spare| {
            spare.missed.len() <= FEW_CHANGES + self.len() / 32
                && spare.set.member_list.gaps() <= FEW_CHANGES + self.len()
        };
        let spare = spare.filter(is_close).and_then(Spare::reclaim);
        let (mut next, missed) = spare.unwrap_or_else(|| (self.clone(), Vec::new()));
        for change in missed.iter().chain(changes) {
            match (next.member_list.apply(change), &change.1) {
                (Some(position), Some(member)) => next.index.insert(position, &member.place)?,
                (Some(position), None) => drop(next.index.remove(position)),
                (None, _) => {}
            }
        }
        Ok(Self { options, ..next })
    }

    /// The network, with the weights that this moment's costs are of.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What holds for all its objects.
    pub fn options(&self) -> &SetOptions {
        &self.options
    }

    /// The number of objects, with those that have expired and are yet to be
    /// [removed](crate::Transaction::remove_expired).
    pub fn len(&self) -> usize {
        self.member_list.len()
    }

    /// Whether that is 0.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The object with this id, unless it has expired.
    pub fn get(&self, id: &str) -> Option<&LiveObject> {
        Some(&self.member_list.find(id)?.object).filter(|object| object.is_alive(SystemTime::now()))
    }

    /// The object that a row of this moment names.
    pub fn object(&self, position: ObjectId) -> Option<&LiveObject> {
        Some(&self.member_list.at(position)?.object)
    }

    /// The objects that have not expired, in their order.
    pub fn objects(&self) -> impl Iterator<Item = &LiveObject> {
        let now = SystemTime::now();
        self.member_list.members().map(|member| &member.object).filter(move |it| it.is_alive(now))
    }

    /// The nearest objects of a place that have not expired, nearest first.
    pub fn nearest(
        &self,
        searcher: &mut Searcher,
        from: impl Into<Place>,
        query: &Query,
    ) -> Result<Vec<Neighbour>> {
        let from = from.into();
        let rows = searcher.nearest(&self.index, from, query)?;
        let now = SystemTime::now();
        let is_alive = |row: &Neighbour| self.object(row.object).is_some_and(|it| it.is_alive(now));
        // A search with a filter is slower, and is seldom needed.
        if self.member_list.expiring == 0 || rows.iter().all(is_alive) {
            return Ok(rows.into());
        }
        self.nearest_where(searcher, from, query, |_| true)
    }

    /// The nearest of those that pass `filter`: see [`Searcher::nearest_where`].
    pub fn nearest_where(
        &self,
        searcher: &mut Searcher,
        from: impl Into<Place>,
        query: &Query,
        mut filter: impl FnMut(&LiveObject) -> bool,
    ) -> Result<Vec<Neighbour>> {
        let now = SystemTime::now();
        let passes = |at| self.object(at).is_some_and(|it| it.is_alive(now) && filter(it));
        Ok(searcher.nearest_where(&self.index, from, query, passes)?.into())
    }

    /// A table of the objects in these rows, for writing them. Each row's object becomes its
    /// position in that table.
    ///
    /// # Panics
    ///
    /// If a row is not from this moment of the set.
    pub fn tabulate<'a>(&self, rows: impl IntoIterator<Item = &'a mut Neighbour>) -> PlaceTable {
        let columns = &self.options.columns;
        let mut members = Vec::with_capacity(FEW_ROWS);
        let mut positions = FxHashMap::with_capacity_and_hasher(FEW_ROWS, FxBuildHasher);
        for row in rows {
            row.object = *positions.entry(row.object).or_insert_with(|| {
                members.push(self.member_list.at(row.object).expect("the row is of this moment"));
                ObjectId::new(members.len() as u32 - 1)
            });
        }
        // Members are scattered in memory, and short loops wait for many of them at once.
        for &member in &members {
            prefetch(slice::from_ref(&member.place.name), 0);
            prefetch(slice::from_ref(&member.place.place), 0);
            prefetch(slice::from_ref(&member.place.coordinate), 0);
            prefetch(member.object.id().as_bytes(), 0);
        }
        let named = |member: &Member| {
            let mut named = member.place.clone();
            named.name = member.object.id().into();
            named.fields = columns.iter().map(|it| member.object.field(it).into()).collect();
            named
        };
        let mut table = PlaceTable::new(members.into_iter().map(named).collect(), columns.clone());
        table.snapped = self.member_list.snapped > 0;
        table
    }
}
