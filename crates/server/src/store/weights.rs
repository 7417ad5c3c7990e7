//! The rows of new weights, each with the *purpose* of the network that took it.
//!
//! Seconds must not come back as metres, nor a car's speeds as a walker's. So a network restores
//! only the rows of its own purpose.

use roadknn::{Metric, Network, NewWeights};
use rusqlite::{Connection, params};

use super::Fault;

pub(crate) struct WeightChange {
    /// Otherwise the rows add to those in force.
    replaces: bool,
    rows: NewWeights,
    purposes: [String; 2],
}

/// That of its speeds, and that of its costs.
fn purposes(network: &Network) -> [String; 2] {
    let traveller = network.profile_name().unwrap_or("no profile");
    let measure = network.map().cost_measure().map_or("weight", Metric::name);
    [traveller.into(), format!("{measure} with {traveller}")]
}

impl WeightChange {
    pub(crate) fn new(network: &Network, rows: NewWeights, replaces: bool) -> Self {
        Self { replaces, rows, purposes: purposes(network) }
    }

    pub(super) fn save(&self, database: &Connection) -> rusqlite::Result<()> {
        if self.replaces {
            database.execute_batch("DELETE FROM speeds; DELETE FROM costs;")?;
        }
        let [of_speeds, of_costs] = &self.purposes;
        let mut insert =
            database.prepare("INSERT OR REPLACE INTO speeds VALUES (?1, ?2, ?3, ?4)")?;
        for (from, to, km_per_hour) in self.rows.speeds() {
            insert.execute(params![of_speeds, from, to, km_per_hour])?;
        }
        let mut insert =
            database.prepare("INSERT OR REPLACE INTO costs VALUES (?1, ?2, ?3, ?4)")?;
        for (from, to, cost) in self.rows.costs() {
            insert.execute(params![of_costs, from, to, cost])?;
        }
        Ok(())
    }
}

/// The network with the stored rows. What it cannot take is left out with a warning.
pub(super) fn restore(database: &Connection, network: &Network) -> Result<Network, Fault> {
    let [of_speeds, of_costs] = purposes(network);
    let speeds = ("speeds", &of_speeds, read_speeds(database, &of_speeds)?);
    let costs = ("costs", &of_costs, read_costs(database, &of_costs)?);
    let mut network = network.clone();
    for (table, purpose, rows) in [speeds, costs] {
        warn_of_other_purposes(database, table, purpose)?;
        if rows.is_empty() {
            continue;
        }
        match network.with_weights(&rows) {
            Ok(snapshot) => {
                tracing::info!("restored {} {table}", snapshot.matched);
                snapshot.notice().inspect(|notice| tracing::warn!("{notice}"));
                network = snapshot.network;
            }
            Err(error) => tracing::warn!("left out the stored {table}: {error}"),
        }
    }
    Ok(network)
}

fn warn_of_other_purposes(database: &Connection, table: &str, own: &str) -> Result<(), Fault> {
    let query =
        format!("SELECT purpose, count(*) FROM {table} WHERE purpose != ?1 GROUP BY purpose");
    for group in database.prepare(&query)?.query_map([own], |row| row.try_into())? {
        let (other, count): (String, i64) = group?;
        tracing::warn!("left out {count} stored {table}, which are for {other} and not for {own}");
    }
    Ok(())
}

fn read_speeds(database: &Connection, purpose: &str) -> Result<NewWeights, Fault> {
    let query = "SELECT from_node, to_node, km_per_hour FROM speeds WHERE purpose = ?1";
    let mut rows = NewWeights::new();
    for row in database.prepare(query)?.query_map([purpose], |row| row.try_into())? {
        let (from, to, km_per_hour) = row?;
        rows.set_speed(from, to, km_per_hour)?;
    }
    Ok(rows)
}

fn read_costs(database: &Connection, purpose: &str) -> Result<NewWeights, Fault> {
    let query = "SELECT from_vertex, to_vertex, cost FROM costs WHERE purpose = ?1 ORDER BY rowid";
    let mut rows = NewWeights::new();
    for row in database.prepare(query)?.query_map([purpose], |row| row.try_into())? {
        let (from, to, cost): (String, String, _) = row?;
        rows.set_cost(&from, &to, cost)?;
    }
    Ok(rows)
}
