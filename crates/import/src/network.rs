//! Picks a network's format and finds its companion file.

use std::path::{Path, PathBuf};

use roadknn_graph_core::{Graph, Progress, Result};

use crate::lines::Context;
use crate::{cedge, dimacs, malformed};

/// Reads a network file.
///
/// A name that ends in `.cedge` or `.cedge.gz` is an edge list, and any other file is DIMACS.
/// Unless one is given, the file of coordinates is looked for beside it: `X.co` for `X.gr` (and
/// `USA-road-d.X.co` for `USA-road-t.X.gr`) or `X.cnode` for `X.cedge`, each also with `.gz`. With
/// none, the graph has no coordinates.
#[derive(Clone, Debug, Default)]
pub struct NetworkReader {
    coordinates: Option<PathBuf>,
}

/// A network and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportedNetwork {
    /// The network.
    pub graph: Graph,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// What the user should check, one line each.
    pub warnings: Vec<String>,
}

impl NetworkReader {
    /// A reader that finds the companion file by its name.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the `.co` or `.cnode` file.
    #[must_use]
    pub fn coordinates(mut self, path: impl Into<PathBuf>) -> Self {
        self.coordinates = Some(path.into());
        self
    }

    /// Reads the network in `path`.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<ImportedNetwork> {
        self.read_with_progress(path, &())
    }

    /// As [`read`](Self::read), reporting the bytes read.
    pub fn read_with_progress(
        &self,
        path: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<ImportedNetwork> {
        let path = path.as_ref();
        let plain = if has_extension(path, "gz") { path.with_extension("") } else { path.into() };
        if has_extension(&plain, "cnode") {
            return Err(
                malformed("this file holds coordinates; name the .cedge file").in_file(path)
            );
        }
        let is_cedge = has_extension(&plain, "cedge");
        let extension = if is_cedge { "cnode" } else { "co" };
        let coordinates = self.coordinates.clone().or_else(|| companion(&plain, extension));
        let mut context = Context { progress, warnings: Vec::new() };
        let read = if is_cedge { cedge::read } else { dimacs::read };
        let graph =
            read(path, coordinates.as_deref(), &mut context).map_err(|e| e.in_file(path))?;
        let files = [path.to_owned()].into_iter().chain(coordinates).collect();
        Ok(ImportedNetwork { graph, files, warnings: context.warnings })
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn companion(plain: &Path, extension: &str) -> Option<PathBuf> {
    if has_extension(plain, extension) {
        return None;
    }
    // The challenge publishes one file of coordinates for both kinds of weight.
    let name = plain.file_name()?.to_string_lossy();
    let of_distances = plain.with_file_name(name.replacen("-t.", "-d.", 1));
    let endings = [extension.to_owned(), format!("{extension}.gz"), extension.to_uppercase()];
    [plain, &of_distances]
        .into_iter()
        .flat_map(|base| endings.iter().map(|ending| base.with_extension(ending)))
        .find(|candidate| candidate.is_file())
}
