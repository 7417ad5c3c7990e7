//! Writes that queries will see all at once, or never.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::SystemTime;

use roadknn_graph_core::{Error, Result};

use super::member_list::{Change, Member, MemberList};
use super::set::Spare;
use super::{Edit, LiveObject, LiveSet, LiveSets, Published, SetOptions, exceeded, malformed};
use crate::Network;

const MOST_COLUMNS: usize = 1024;

/// Writes to [`LiveSets`] that take effect together at [`commit`](Self::commit). Dropping it
/// changes nothing, and neither does a call that fails.
#[derive(Debug)]
pub struct Transaction<'a> {
    owner: &'a LiveSets,
    spares: MutexGuard<'a, BTreeMap<String, Spare>>,
    /// The sets as queries see them, less those that are dropped or replaced.
    kept: BTreeMap<String, Arc<LiveSet>>,
    network: Arc<Network>,
    /// `None` for a set that is dropped.
    drafts: BTreeMap<String, Option<Draft>>,
    sets: usize,
    objects: usize,
}

/// What is to change in a set, or all of a new one.
#[derive(Debug, Default)]
struct Draft {
    options: Arc<SetOptions>,
    changes: Vec<Change>,
    /// The last change of each id.
    latest: Latest,
    len: usize,
}

type Latest = HashMap<Arc<str>, Option<Arc<Member>>>;

/// What a batch did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EditCounts {
    /// Objects that were new to the set.
    pub added: usize,
    /// Objects that were in it.
    pub moved: usize,
    /// Removals of objects that were in it.
    pub removed: usize,
}

/// What a [`Transaction`] does to one set, for a caller that stores it.
#[derive(Debug)]
#[non_exhaustive]
pub struct SetChange<'a> {
    /// The set.
    pub name: &'a str,
    /// Whether any objects that it had are gone, before the edits.
    pub is_emptied: bool,
    /// `None` if it is dropped.
    pub options: Option<&'a SetOptions>,
    changes: &'a [Change],
}

impl<'a> SetChange<'a> {
    /// In order, each id with the whole of its object, or with `None` if any that had the id
    /// is gone. That also comes before an object that is new.
    pub fn edits(&self) -> impl Iterator<Item = (&'a str, Option<&'a LiveObject>)> + use<'a> {
        self.changes.iter().map(|(id, member)| (&**id, member.as_ref().map(|it| &it.object)))
    }
}

impl<'a> Transaction<'a> {
    pub(super) fn new(owner: &'a LiveSets) -> Self {
        let spares = owner.spares.lock().unwrap_or_else(PoisonError::into_inner);
        let Published { network, sets: kept } = owner.published().clone();
        let (sets, objects) = (kept.len(), kept.values().map(|set| set.len()).sum());
        Self { owner, spares, kept, network, drafts: BTreeMap::new(), sets, objects }
    }

    fn draft(&self, name: &str) -> Option<&Draft> {
        self.drafts.get(name)?.as_ref()
    }

    /// The number of objects in a set, as of the writes so far. `None` if there is no such set.
    pub fn len_of(&self, name: &str) -> Option<usize> {
        self.draft(name).map(|draft| draft.len).or_else(|| Some(self.kept.get(name)?.len()))
    }

    fn find(&self, name: &str, id: &str) -> Option<&Member> {
        match self.draft(name).and_then(|draft| draft.latest.get(id)) {
            Some(member) => member.as_deref(),
            None => self.kept.get(name)?.member_list.find(id),
        }
    }

    /// Counts a set as having `len` objects, unless that passes a limit.
    fn make_room(&mut self, name: &str, len: usize) -> Result<()> {
        let (old, LiveSets { most_sets, most_objects, .. }) = (self.len_of(name), self.owner);
        if old.is_none() && self.sets >= *most_sets {
            return Err(exceeded(format!(
                "there would be more than the limit of {most_sets} sets"
            )));
        }
        let objects = self.objects - old.unwrap_or(0) + len;
        if objects > self.objects.max(*most_objects) {
            let cause = format!("there would be more than the limit of {most_objects} objects");
            return Err(exceeded(cause));
        }
        self.sets += usize::from(old.is_none());
        self.objects = objects;
        Ok(())
    }

    fn admit(
        &self,
        mut object: LiveObject,
        options: &mut Arc<SetOptions>,
        now: SystemTime,
    ) -> Result<Arc<Member>> {
        let (location, heading) = (object.location(), object.heading());
        let place = options.placing.place(&self.network, String::new(), location, heading);
        let place = place.map_err(|error| about(&object, &error))?;
        for (name, _) in object.fields() {
            if !options.columns.contains(name) {
                Arc::make_mut(options).columns.push(name.clone());
                check_columns(options)?;
            }
        }
        object.expiry = object.expiry.or_else(|| now.checked_add(options.ttl?));
        Ok(Arc::new(Member { object, place }))
    }

    /// Makes all the edits, in order, or none. The first edit of a set makes it, with the default
    /// options. Fails if an object cannot be put on the roads.
    pub fn edit(
        &mut self,
        name: &str,
        edits: impl IntoIterator<Item = Edit>,
    ) -> Result<EditCounts> {
        let now = SystemTime::now();
        let drafted = self.draft(name).map(|draft| &draft.options);
        let options = drafted.or_else(|| Some(&self.kept.get(name)?.options));
        let mut batch = Draft {
            options: options.cloned().unwrap_or_default(),
            len: self.len_of(name).unwrap_or(0),
            ..Draft::default()
        };
        let mut counts = EditCounts::default();
        for edit in edits {
            let (id, object) = match edit {
                Edit::Put(object) => (object.id.clone(), Some(object)),
                Edit::Remove(id) => (id.into(), None),
            };
            let old = batch.latest.get(&id).map_or_else(|| self.find(name, &id), Option::as_deref);
            let is_listed = old.is_some();
            let old = old.map(|old| &old.object).filter(|old| old.is_alive(now));
            let is_alive = old.is_some();
            let kept_fields = old.map(|old| (old.fields.clone(), old.decimal_mark));
            // An object that has expired comes back as a new one, at the end. A store may have one
            // that the set lacks, so the id is dropped even if it is not listed.
            if !(is_alive && object.is_some()) {
                batch.push((id.clone(), None));
                batch.len -= usize::from(is_listed);
                counts.removed += usize::from(is_alive);
            }
            if let Some(mut object) = object {
                if let Some(kept) = kept_fields.filter(|_| object.fields.is_none()) {
                    (object.fields, object.decimal_mark) = kept;
                }
                let member = self.admit(object, &mut batch.options, now)?;
                batch.push((id, Some(member)));
                batch.len += usize::from(!is_alive);
                *(if is_alive { &mut counts.moved } else { &mut counts.added }) += 1;
            }
        }
        self.make_room(name, batch.len)?;
        match self.drafts.entry(name.into()).or_default() {
            Some(draft) => draft.append(batch),
            none => *none = Some(batch),
        }
        Ok(counts)
    }

    /// Makes a set of these objects, in place of any that has the name. Those that cannot be put on
    /// the roads are left out, and the result says why of each. Fails if an id is repeated.
    pub fn replace(
        &mut self,
        name: &str,
        options: SetOptions,
        objects: impl IntoIterator<Item = LiveObject>,
    ) -> Result<Vec<Error>> {
        check_columns(&options)?;
        let now = SystemTime::now();
        let mut draft = Draft { options: Arc::new(options), ..Draft::default() };
        let mut left_out = Vec::new();
        for object in objects {
            if draft.latest.contains_key(&object.id) {
                let cause = format!("the id {:?} is repeated; in a set, it names one", object.id);
                return Err(malformed(cause).settled_by("merge_ids"));
            }
            match self.admit(object, &mut draft.options, now) {
                Ok(member) => draft.push((member.object.id.clone(), Some(member))),
                Err(error) => left_out.push(error),
            }
        }
        check_columns(&draft.options)?;
        draft.len = draft.changes.len();
        self.make_room(name, draft.len)?;
        self.kept.remove(name);
        self.drafts.insert(name.into(), Some(draft));
        Ok(left_out)
    }

    /// Drops a set, and says whether there was one.
    pub fn drop_set(&mut self, name: &str) -> bool {
        let Some(len) = self.len_of(name) else { return false };
        self.sets -= 1;
        self.objects -= len;
        self.kept.remove(name);
        self.drafts.insert(name.into(), None);
        true
    }

    /// Frees the objects that have expired, which queries have not seen since. It takes time in
    /// proportion to the sets in which any can.
    pub fn remove_expired(&mut self) -> Result<()> {
        let now = SystemTime::now();
        for (name, set) in self.kept.clone().iter().filter(|(_, set)| set.member_list.expiring > 0)
        {
            let has_expired = |member: &Member| !member.object.is_alive(now);
            let ids =
                set.member_list.members().filter(|it| has_expired(it)).map(|it| it.object.id());
            let ids = ids.filter(|id| self.find(name, id).is_some_and(has_expired));
            let removals = Vec::from_iter(ids.map(|id| Edit::Remove(id.into())));
            if !removals.is_empty() {
                self.edit(name, removals)?;
            }
        }
        Ok(())
    }

    /// Puts new weights in force, for every set at once. `network` is a snapshot of the same map.
    ///
    /// The commit builds the method's index if that is due, so prepare it before the transaction,
    /// while other writes can go on.
    pub fn set_network(&mut self, network: Network) {
        self.network = Arc::new(network);
    }

    /// What it does to each set that it touches.
    pub fn changes(&self) -> impl Iterator<Item = SetChange<'_>> {
        self.drafts.iter().map(|(name, draft)| SetChange {
            name,
            is_emptied: !self.kept.contains_key(name),
            options: draft.as_ref().map(|draft| &*draft.options),
            changes: draft.as_ref().map_or(&[], |draft| &draft.changes),
        })
    }

    /// Indexes the changes, and shows them to the queries that start from now on.
    pub fn commit(self) -> Result<()> {
        let Self { owner, mut spares, mut kept, network, drafts, .. } = self;
        let engine = (&network, owner.method);
        let is_current = |set: &LiveSet| Arc::ptr_eq(&set.network, &network);
        let mut new_spares = Vec::new();
        spares.retain(|name, spare| kept.contains_key(name) && is_current(&spare.set));
        for (name, draft) in drafts {
            let Some(Draft { options, changes, .. }) = draft else { continue };
            let next = match kept.remove(&name) {
                Some(set) if is_current(&set) => {
                    let next = set.next(options, &changes, spares.remove(&name))?;
                    new_spares.push((name.clone(), Spare { set, missed: changes }));
                    next
                }
                Some(set) => LiveSet::build(engine, options, set.member_list.clone(), &changes)?,
                None => LiveSet::build(engine, options, MemberList::default(), &changes)?,
            };
            kept.insert(name, Arc::new(next));
        }
        for set in kept.values_mut().filter(|set| !is_current(set)) {
            *set = Arc::new(LiveSet::build(
                engine,
                set.options.clone(),
                set.member_list.clone(),
                &[],
            )?);
        }
        network.prepare(owner.method)?;
        spares.extend(new_spares);
        let mut published = owner.published.write().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *published, Published { network, sets: kept });
        // Freeing the old sets may take long, so the lock goes first.
        drop(published);
        drop(old);
        Ok(())
    }
}

impl Draft {
    fn push(&mut self, change: Change) {
        self.latest.insert(change.0.clone(), change.1.clone());
        self.changes.push(change);
    }

    fn append(&mut self, later: Self) {
        self.changes.extend(later.changes);
        self.latest.extend(later.latest);
        self.options = later.options;
        self.len = later.len;
    }
}

fn check_columns(options: &SetOptions) -> Result<()> {
    if options.columns.len() > MOST_COLUMNS {
        let cause = format!("the set would have more than the limit of {MOST_COLUMNS} fields");
        return Err(exceeded(cause));
    }
    Ok(())
}

fn about(object: &LiveObject, error: &Error) -> Error {
    let named = Error::new(error.kind(), format!("object {:?}: {error}", object.id()));
    match error.setting() {
        Some(setting) => named.settled_by(setting),
        None => named,
    }
}
