//! Finds the networks that a task works on.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use roadknn::{ErrorKind, Method, Network};

pub(crate) fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

#[derive(Debug, clap::Args)]
pub(crate) struct Selection {
    /// A folder that is searched, at any depth, for .gr and .cedge files
    #[arg(long, value_name = "DIR", env = "ROADKNN_DATA")]
    pub(crate) data: Option<PathBuf>,
    /// Only these networks of that folder: DE-d is USA-road-d.DE.gr, DE is both weights, cal is cal.cedge
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', requires = "data")]
    networks: Vec<String>,
    /// Only these methods
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    methods: Vec<Method>,
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
}

impl Selection {
    /// These networks of a folder, or all of them if none is named.
    pub(crate) fn of(folder: &Path, networks: &[String]) -> Self {
        Self { data: Some(folder.into()), networks: networks.into(), methods: Vec::new() }
    }

    pub(crate) fn methods(&self) -> &[Method] {
        if self.methods.is_empty() { Method::all() } else { &self.methods }
    }

    /// Empty only if there is no `--data`.
    pub(crate) fn sources(&self) -> Result<Vec<Source>> {
        let Some(folder) = &self.data else { return Ok(Vec::new()) };
        let mut sources = find(folder)?;
        ensure!(!sources.is_empty(), "{}: there is no .gr or .cedge file", folder.display());
        for wanted in &self.networks {
            let names = Vec::from_iter(sources.iter().map(|source| &*source.name)).join(", ");
            let found = sources.iter().any(|source| source.is_called(wanted));
            ensure!(found, "{}: there is no network {wanted}, only {names}", folder.display());
        }
        if !self.networks.is_empty() {
            sources.retain(|source| self.networks.iter().any(|wanted| source.is_called(wanted)));
        }
        Ok(sources)
    }
}

impl Source {
    fn from_path(path: PathBuf) -> Option<Self> {
        let file = path.file_name()?.to_str()?;
        let plain = file.strip_suffix(".gz").unwrap_or(file);
        let stem = plain.strip_suffix(".gr").or(plain.strip_suffix(".cedge"))?;
        let name = match stem.strip_prefix("USA-road-").and_then(|rest| rest.split_once('.')) {
            Some((weights, region)) => format!("{region}-{weights}"),
            None => stem.to_owned(),
        };
        Some(Self { name, path })
    }

    fn is_called(&self, wanted: &str) -> bool {
        let region = self.name.strip_suffix("-d").or(self.name.strip_suffix("-t"));
        [Some(&*self.name), region]
            .into_iter()
            .flatten()
            .any(|name| name.eq_ignore_ascii_case(wanted))
    }
}

/// The networks at any depth below `folder`, by name.
pub(crate) fn find(folder: &Path) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.is_dir() {
            sources.extend(find(&path)?);
        } else {
            sources.extend(Source::from_path(path));
        }
    }
    sources.sort_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
    Ok(sources)
}

/// The size of the method's index, or `None` once it has said why the method refuses the network.
pub(crate) fn prepare_or_skip(
    network: &Network,
    name: &str,
    method: Method,
) -> Result<Option<usize>> {
    match network.prepare(method) {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit) => {
            println!("{name}: {method} skipped: {error}");
            Ok(None)
        }
        outcome => Ok(Some(outcome?)),
    }
}
