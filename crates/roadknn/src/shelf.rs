//! The indexes of one network: those built so far, and those that its file holds.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use roadknn_graph_core::{Graph, IndexFile, IndexWriter, NetworkIndex, Result};
use roadknn_import::RoadMap;

trait AnyIndex: Any + Send + Sync + Debug {
    fn write(&self, file: &mut IndexWriter) -> Result<()>;
}

impl<I: NetworkIndex + Debug + 'static> AnyIndex for I {
    fn write(&self, file: &mut IndexWriter) -> Result<()> {
        self.save(file)
    }
}

#[derive(Debug)]
pub(crate) struct Shelf {
    pub(crate) map: RoadMap,
    pub(crate) file: Option<IndexFile>,
    /// Never locked during a build: rayon may run another caller's task on the building thread.
    indexes: Mutex<BTreeMap<&'static str, Arc<dyn AnyIndex>>>,
}

impl Shelf {
    pub(crate) fn new(map: RoadMap, file: Option<IndexFile>) -> Self {
        Self { map, file, indexes: Mutex::default() }
    }

    fn indexes(&self) -> MutexGuard<'_, BTreeMap<&'static str, Arc<dyn AnyIndex>>> {
        self.indexes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.indexes().contains_key(name)
            || self.file.as_ref().is_some_and(|file| file.has_part(name))
    }

    /// The index at hand if it `suits`, else a newly built one that takes its place.
    pub(crate) fn get<I: NetworkIndex + Debug + 'static>(
        &self,
        suits: impl Fn(&I) -> bool,
        build: impl FnOnce(&Graph) -> Result<I>,
    ) -> Result<I> {
        let held = self.indexes().get(I::NAME).cloned();
        let at_hand = match (held, &self.file) {
            (Some(held), _) => (&*held as &dyn Any).downcast_ref::<I>().cloned(),
            (None, Some(file)) if file.has_part(I::NAME) => Some(I::load(file, self.map.graph())?),
            (None, _) => None,
        };
        let index = at_hand.filter(suits).map_or_else(|| build(self.map.graph()), Ok)?;
        self.indexes().insert(I::NAME, Arc::new(index.clone()));
        Ok(index)
    }

    pub(crate) fn save(&self, mut file: IndexWriter) -> Result<()> {
        self.map.save(&mut file)?;
        let indexes = self.indexes().clone();
        indexes.values().try_for_each(|index| index.write(&mut file))?;
        if let Some(old) = &self.file {
            file.copy_other_parts(old)?;
        }
        file.finish()
    }
}
