//! Networks with new weights.

use roadknn_graph_core::{Error, ErrorKind, Graph, ObjectId, Result};
use roadknn_map::Notice;
use roadknn_map::build::{RoadName, WeightRow};

use crate::{Network, NewWeights, Objects};

const ROWS_NAMED: usize = 5;

/// A network with new weights, and what became of their rows. From [`Network::with_weights`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// The network with the new weights.
    pub network: Network,
    /// The number of rows that name a road.
    pub matched: usize,
    /// Each of the others, as in `line 7 (12 -> 13)`. A row against a one-way street is among them.
    pub unmatched: Vec<String>,
    notice: Option<Notice>,
}

impl Snapshot {
    /// Counts and names the rows that were left out, and the costs that were rounded.
    pub fn notice(&self) -> Option<Notice> {
        self.notice.clone()
    }
}

/// For each file, how many of its rows are among the `chosen`, and the first of them.
fn summaries(rows: &[WeightRow], chosen: &[usize], verdict: &str) -> Vec<String> {
    let summary = |chosen: &[usize]| {
        let file = &rows[chosen[0]].file;
        let total = rows.iter().filter(|row| row.file == *file).count();
        let names = Vec::from_iter(chosen.iter().take(ROWS_NAMED).map(|&at| rows[at].to_string()));
        let more = if chosen.len() > ROWS_NAMED { ", ..." } else { "" };
        let file = file.as_ref().map(|file| format!("{}: ", file.display())).unwrap_or_default();
        format!("{file}{verdict} {} of {total} rows: {}{more}", chosen.len(), names.join(", "))
    };
    chosen.chunk_by(|&a, &b| rows[a].file == rows[b].file).map(summary).collect()
}

impl Network {
    /// A snapshot with new weights on top of this network's, which stays as it is.
    ///
    /// Places, snaps and vertices of any snapshot are valid in all, and cost what the one that is
    /// asked says. [`Objects`] answer for the snapshot that indexed them: see [`carry`](Self::carry).
    ///
    /// If [`Method::Cch`](crate::Method::Cch) has been prepared, it is customized before this returns,
    /// and also serves routes, matrices and sweeps. Other methods build again when they are first used.
    ///
    /// Fails on speeds for a network that is not from OpenStreetMap, and if a path could overflow.
    ///
    /// ```
    /// # use roadknn::{Method, Network, NewWeights, Query, Searcher};
    /// # let sketch = roadknn_graph_core::testing::Sketch::from_edges(2, [(0, 1, 5)]);
    /// # let network = Network::from(sketch.build()?);
    /// let (home, depot) = (network.vertex(0)?, network.vertex(1)?);
    /// let depots = network.index_objects(Method::Ine, [depot])?;
    /// let mut jam = NewWeights::new();
    /// jam.set_cost(0, 1, Some(60.0))?;
    /// let depots = network.with_weights(&jam)?.network.carry(&depots)?;
    /// assert_eq!(Searcher::new().nearest(&depots, home, &Query::nearest(1))?[0].cost, 60);
    /// # Ok::<(), roadknn::Error>(())
    /// ```
    pub fn with_weights(&self, new: &NewWeights) -> Result<Snapshot> {
        let rows = &new.rows;
        let (map, outcome) = self.map().with_weights(rows)?;
        let mut remarks = summaries(rows, &outcome.unmatched, "no open road matches");
        let names_vertices = |&at: &usize| matches!(rows[at].road, RoadName::Arc(_));
        if self.map().profile().is_some() && outcome.unmatched.iter().any(names_vertices) {
            remarks.push("a cost names the junctions at both ends of an edge".into());
        }
        let decimals = self.graph().unit().decimals();
        let verdict = format!("costs are rounded to the network's {decimals} decimals in");
        remarks.extend(summaries(rows, &outcome.rounded, &verdict));
        let is_warning = !outcome.unmatched.is_empty();
        Ok(Snapshot {
            network: self.snapshot(map)?,
            matched: rows.len() - outcome.unmatched.len(),
            unmatched: outcome.unmatched.iter().map(|&at| rows[at].to_string()).collect(),
            notice: (!remarks.is_empty()).then(|| Notice::remark(remarks.join("; "), is_warning)),
        })
    }

    /// The same objects, with the same ids and method, indexed for this snapshot.
    ///
    /// Fails if they are on another network.
    pub fn carry(&self, objects: &Objects) -> Result<Objects> {
        let original = |graph: &Graph| graph.original().fingerprint();
        if original(objects.set.graph()) != original(self.search_graph()) {
            return Err(Error::new(ErrorKind::Mismatch, "the objects are on another network"));
        }
        // Indexing at once is the quickest, and names objects by position. So unless most ids are
        // unused, each of those gets a stand-in for the moment.
        let all = objects.set.objects();
        let (dense, sparse) =
            all.split_at(all.partition_point(|(id, _)| id.index() < 2 * all.len()));
        let (mut places, mut unused) = (Vec::with_capacity(dense.len()), Vec::new());
        for &(id, place) in dense {
            unused.extend(places.len()..id.index());
            places.resize(id.index() + 1, place);
        }
        let mut carried = self.index_objects(objects.method(), places)?;
        for position in unused {
            carried.remove(ObjectId::new(position as u32));
        }
        for &(id, place) in sparse {
            carried.insert(id, place)?;
        }
        Ok(carried)
    }
}
