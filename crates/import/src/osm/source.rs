//! The elements of a map, whatever its encoding.

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

use roadknn_graph_core::{Error, ErrorKind, Progress, Result};

use super::pbf::Pbf;
use super::tags::Tags;
use super::xml;
use crate::{malformed, text};

/// Longitude and latitude in ten-millionths of a degree, as OpenStreetMap keeps them.
pub(super) type Location = [i32; 2];
pub(super) const NOWHERE: Location = [i32::MAX; 2];

/// [`NOWHERE`] if it is not on the Earth, which is how ways mark a node that they cannot place.
pub(super) fn location(nanodegrees: [i64; 2]) -> Location {
    let [lon, lat] = nanodegrees.map(|value| value.saturating_add(50).div_euclid(100));
    if lon.abs() <= 1_800_000_000 && lat.abs() <= 900_000_000 {
        [lon as i32, lat as i32]
    } else {
        NOWHERE
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Node = 0,
    Way = 1,
    Relation = 2,
}

pub(super) struct Element<'a> {
    pub(super) kind: Kind,
    pub(super) id: i64,
    pub(super) tags: Tags<'a>,
    /// A way's nodes, or a relation's member ways.
    pub(super) refs: &'a [i64],
    /// A node's own, or those of a way's nodes if the file has them there.
    pub(super) locations: &'a [Location],
    /// For each member way, whether it outlines a hole.
    pub(super) holes: &'a [bool],
}

impl Element<'_> {
    pub(super) fn located(&self) -> impl Iterator<Item = (i64, Location)> {
        self.refs
            .iter()
            .copied()
            .zip(self.locations.iter().copied())
            .filter(|node| node.1 != NOWHERE)
    }
}

pub(super) struct Source<'a> {
    path: &'a Path,
    progress: &'a dyn Progress,
    /// `None` for XML.
    pbf: Option<Pbf>,
}

fn is_pbf(path: &Path) -> std::io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(32).read_to_end(&mut start)?;
    Ok(start.starts_with(&[0, 0]) && start.windows(9).any(|word| word == b"OSMHeader"))
}

fn is_xml(path: &Path) -> std::io::Result<bool> {
    Ok(text::decode(File::open(path)?, None)?.fill_buf()?.trim_ascii_start().starts_with(b"<"))
}

/// Whether a regular file starts as a map does.
pub(crate) fn is_osm(path: &Path) -> bool {
    is_pbf(path).unwrap_or(false) || is_xml(path).unwrap_or(false)
}

pub(super) fn history() -> Error {
    let cause = "it is a history file, with several versions of each element; \
                 take one moment from it first, as `osmium time-filter` does";
    Error::new(ErrorKind::Unsupported, cause)
}

impl<'a> Source<'a> {
    pub(super) fn open(path: &'a Path, progress: &'a dyn Progress) -> Result<Self> {
        if !path.metadata()?.is_file() {
            return Err(malformed("a map is read several times, so it must be a regular file"));
        }
        let pbf = is_pbf(path)?.then(|| Pbf::open(path)).transpose()?;
        if pbf.is_none() && !is_xml(path)? {
            return Err(malformed("it is neither OpenStreetMap PBF nor XML"));
        }
        Ok(Self { path, progress, pbf })
    }

    /// Gathers the elements of these kinds into batches, on several threads, and hands the batches
    /// to `take` in the order of the file.
    pub(super) fn scan<B: Default + Send>(
        &mut self,
        stage: &str,
        kinds: &[Kind],
        gather: impl Fn(&mut B, &Element<'_>) + Sync,
        take: impl FnMut(B),
    ) -> Result<()> {
        let progress = self.progress;
        match &mut self.pbf {
            Some(pbf) => {
                pbf.scan(kinds, gather, take, |done, total| progress.report(stage, done, total))
            }
            None => xml::scan(text::open(self.path, None, stage, progress)?, kinds, gather, take),
        }
    }
}
