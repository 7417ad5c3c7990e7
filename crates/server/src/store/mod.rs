//! What survives a kill: the sets by the positions of their objects, and the rows of new weights.
//!
//! It is one SQLite file with a write-ahead log, which is synced at each commit. Nothing in it
//! depends on the map. The `rowid` of an object gives its turn in its set.

mod records;
mod weights;

use std::path::{Path, PathBuf};
use std::time::Duration;

use roadknn::{Error, ErrorKind, LiveSets, Result, SetChange, Transaction};
use rusqlite::{Connection, ErrorCode};
pub(crate) use weights::WeightChange;

const FILE: &str = "roadknn.sqlite";
/// "RKNN".
const APPLICATION_ID: i32 = 0x524b_4e4e;
const FORMAT_VERSION: i32 = 1;
const TABLES: &str = "
    CREATE TABLE sets (name TEXT PRIMARY KEY, options TEXT NOT NULL);
    CREATE TABLE objects (set_name TEXT, id TEXT, object TEXT NOT NULL, UNIQUE (set_name, id));
    CREATE TABLE speeds (purpose TEXT, from_node INTEGER, to_node INTEGER, km_per_hour REAL NOT NULL,
        PRIMARY KEY (purpose, from_node, to_node)) WITHOUT ROWID;
    CREATE TABLE costs (purpose TEXT, from_vertex TEXT, to_vertex TEXT, cost REAL,
        UNIQUE (purpose, from_vertex, to_vertex));";
/// A warning names this many objects.
const NAMED: usize = 5;

#[derive(Debug)]
pub(crate) struct Store {
    file: PathBuf,
    database: Connection,
}

/// Any failure of SQLite, or of reading what it holds.
type Fault = Box<dyn std::error::Error + Send + Sync>;

fn explain(fault: &Fault, file: &Path) -> Error {
    let cause = match fault.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
        Some(ErrorCode::DatabaseBusy) => "another server is using this store".into(),
        _ => fault.to_string(),
    };
    Error::new(ErrorKind::Io, cause).in_file(file)
}

impl Store {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        // SQLite would take a relative path that starts with `file:` for a URI.
        let file = std::path::absolute(folder)?.join(FILE);
        Self::connect(&file).map_err(|fault| explain(&fault, &file))
    }

    fn connect(file: &Path) -> Result<Self, Fault> {
        let database = Connection::open(file)?;
        // Long enough for a server that was killed to let go.
        database.busy_timeout(Duration::from_secs(2))?;
        database.pragma_update(None, "locking_mode", "exclusive")?;
        let number = |name| database.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        let is_new = number("schema_version")? == 0;
        if !is_new && number("application_id")? != APPLICATION_ID {
            return Err("it is not a store of roadknn's".into());
        }
        let version = number("user_version")?;
        if version > FORMAT_VERSION {
            let cause = format!("the store has format {version}, which needs a later roadknn");
            return Err(cause.into());
        }
        database.pragma_update(None, "journal_mode", "wal")?;
        database.pragma_update(None, "synchronous", "full")?;
        // On macOS, a plain sync stops at the drive's cache.
        database.pragma_update(None, "fullfsync", true)?;
        database.pragma_update(None, "journal_size_limit", 64 << 20)?;
        // Temporary files would go to another folder.
        database.pragma_update(None, "temp_store", "memory")?;
        if is_new {
            database.execute_batch(&format!(
                "BEGIN; {TABLES} PRAGMA application_id = {APPLICATION_ID};
                 PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
            ))?;
        }
        // Takes the lock for good.
        database.execute_batch("BEGIN EXCLUSIVE; COMMIT;")?;
        Ok(Self { file: file.into(), database })
    }

    /// Puts all that is stored into sets that are empty. What does not fit the map is left out with
    /// a warning, and stays in the store.
    pub(crate) fn restore(&self, sets: &LiveSets) -> Result<()> {
        let mut writing = sets.transaction();
        let explain = |fault| explain(&fault, &self.file);
        writing.set_network(weights::restore(&self.database, &sets.network()).map_err(explain)?);
        self.restore_sets(&mut writing).map_err(explain)?;
        writing.commit()
    }

    fn restore_sets(&self, writing: &mut Transaction<'_>) -> Result<(), Fault> {
        let mut sets = self.database.prepare("SELECT name, options FROM sets")?;
        let mut objects = self
            .database
            .prepare("SELECT id, object FROM objects WHERE set_name = ?1 ORDER BY rowid")?;
        let texts = |row: &rusqlite::Row<'_>| <(String, String)>::try_from(row);
        for set in sets.query_map([], texts)? {
            let (name, options) = set?;
            let mut members = Vec::new();
            for object in objects.query_map([&name], texts)? {
                let (id, record) = object?;
                members.push(records::read_object(&id, &record)?);
            }
            let count = members.len();
            let left_out = writing.replace(&name, records::read_options(&options)?, members)?;
            tracing::info!("restored the set {name:?}, of {} objects", count - left_out.len());
            if !left_out.is_empty() {
                let first = Vec::from_iter(left_out.iter().take(NAMED).map(Error::to_string));
                let (count, first) = (left_out.len(), first.join("; "));
                tracing::warn!("left out {count} of {name:?} that do not fit this map: {first}");
            }
        }
        Ok(())
    }

    /// All or nothing. After a failure, such as a full disk, later writes may succeed.
    pub(crate) fn save(
        &mut self,
        sets: &Transaction<'_>,
        weights: &[WeightChange],
    ) -> rusqlite::Result<()> {
        let saving = self.database.transaction()?;
        sets.changes().try_for_each(|change| save_set(&saving, &change))?;
        weights.iter().try_for_each(|change| change.save(&saving))?;
        saving.commit()
    }
}

fn save_set(database: &Connection, change: &SetChange<'_>) -> rusqlite::Result<()> {
    let name = change.name;
    if change.is_emptied {
        database.execute("DELETE FROM objects WHERE set_name = ?1", [name])?;
    }
    let Some(options) = change.options else {
        return database.execute("DELETE FROM sets WHERE name = ?1", [name]).map(drop);
    };
    let mut describe = database.prepare(
        "INSERT INTO sets VALUES (?1, ?2) ON CONFLICT DO UPDATE SET options = ?2 WHERE options != ?2",
    )?;
    describe.execute([name, &records::of_options(options)])?;
    let mut put = database
        .prepare("INSERT INTO objects VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET object = ?3")?;
    let mut remove = database.prepare("DELETE FROM objects WHERE set_name = ?1 AND id = ?2")?;
    for (id, object) in change.edits() {
        match object {
            Some(object) => put.execute([name, id, &records::of_object(object)])?,
            None => remove.execute([name, id])?,
        };
    }
    Ok(())
}
