//! The flags that give a network new weights for one run.

use std::path::PathBuf;

use clap::Args;
use roadknn::{Network, NewWeights, PlaceOptions, Result};

use crate::console::Console;
use crate::hints::{tell, with_flag};

const NEW_WEIGHTS: &str = "New weights";

#[derive(Debug, Args)]
pub(crate) struct WeightFlags {
    /// Speeds on a map, as OSRM takes them: rows of from_node,to_node,km/h; 0 closes; may be repeated
    #[arg(long, value_name = "FILE", help_heading = NEW_WEIGHTS)]
    speeds: Vec<PathBuf>,
    /// A table of from,to,cost in the network's own ids; an empty cost closes; may be repeated
    #[arg(long, value_name = "FILE", help_heading = NEW_WEIGHTS)]
    weights: Vec<PathBuf>,
}

impl WeightFlags {
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.speeds.iter().chain(&self.weights)
    }

    /// Reads the files, and only then calls `open`, which may take long.
    pub(crate) fn apply<E: From<roadknn::Error>>(
        &self,
        options: &PlaceOptions,
        open: impl FnOnce() -> Result<Network, E>,
        console: &Console,
    ) -> Result<Network, E> {
        let mut all = NewWeights::new();
        let speeds = self.speeds.iter().map(|path| (path, NewWeights::read_speeds(path)));
        let costs =
            self.weights.iter().map(|path| (path, NewWeights::read_weights_with(path, options)));
        for (path, rows) in speeds.chain(costs) {
            let rows = rows.map_err(|error| with_flag(error, None))?;
            if rows.is_empty() {
                console.say(format_args!("warning: {} holds no new weights", path.display()));
            }
            all.append(rows);
        }
        let network = open()?;
        if all.is_empty() {
            return Ok(network);
        }
        let snapshot = network.with_weights(&all)?;
        tell(snapshot.notice().as_slice(), console);
        Ok(snapshot.network)
    }
}
