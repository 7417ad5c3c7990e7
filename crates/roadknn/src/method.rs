//! The methods, their names and what they ask of a network.

use std::fmt;
use std::str::FromStr;

use roadknn_graph_core::{Error, ErrorKind, Graph, Result};

/// A way to search. All give the same rows, and differ in speed and in what they build first.
///
/// It parses from and displays as its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `ine`: Incremental Network Expansion. It builds nothing and takes any network.
    Ine,
    /// `ier-dijkstra`: Incremental Euclidean Restriction over Dijkstra. It needs coordinates.
    IerDijkstra,
    /// `ier-phl`: IER over Pruned Highway Labelling. It needs coordinates and symmetry.
    IerPhl,
    /// `ier-gtree`: IER over G-tree. It needs coordinates and symmetry.
    IerGTree,
    /// `ier-ch`: IER over contraction hierarchies. It needs coordinates.
    IerCh,
    /// `ier-tnr`: IER over transit-node routing, with CH for short trips. It needs coordinates.
    IerTnr,
    /// `gtree`: G-tree's own search. It needs symmetry.
    GTree,
    /// `road`: Route Overlay and Association Directory. It needs symmetry.
    Road,
    /// `disbrw`: Distance Browsing over SILC, by Euclidean neighbours (DB-ENN). It needs
    /// coordinates and symmetry, and its build is quadratic.
    DisBrw,
    /// `disbrw-oh`: as `disbrw`, by an object hierarchy.
    DisBrwOh,
    /// `hub`: buckets over hub labels, the fastest by far. It takes any network.
    Hub,
    /// `ch-buckets`: buckets over contraction hierarchies, in little memory. It takes any network.
    ChBuckets,
}

struct Facts {
    name: &'static str,
    symmetry: bool,
    coordinates: bool,
}

impl Method {
    /// Every method. Later releases may list more.
    pub fn all() -> &'static [Self] {
        &[
            Self::Ine,
            Self::IerDijkstra,
            Self::IerPhl,
            Self::IerGTree,
            Self::IerCh,
            Self::IerTnr,
            Self::GTree,
            Self::Road,
            Self::DisBrw,
            Self::DisBrwOh,
            Self::Hub,
            Self::ChBuckets,
        ]
    }

    /// The methods worth choosing, fastest first at the paper's default settings.
    pub(crate) const BY_SPEED: &[Self] = &[
        Self::Hub,
        Self::IerPhl,
        Self::ChBuckets,
        Self::IerGTree,
        Self::GTree,
        Self::Road,
        Self::DisBrw,
        Self::Ine,
    ];

    fn facts(self) -> Facts {
        let (name, symmetry, coordinates) = match self {
            Self::Ine => ("ine", false, false),
            Self::IerDijkstra => ("ier-dijkstra", false, true),
            Self::IerPhl => ("ier-phl", true, true),
            Self::IerGTree => ("ier-gtree", true, true),
            Self::IerCh => ("ier-ch", false, true),
            Self::IerTnr => ("ier-tnr", false, true),
            Self::GTree => ("gtree", true, false),
            Self::Road => ("road", true, false),
            Self::DisBrw => ("disbrw", true, true),
            Self::DisBrwOh => ("disbrw-oh", true, true),
            Self::Hub => ("hub", false, false),
            Self::ChBuckets => ("ch-buckets", false, false),
        };
        Facts { name, symmetry, coordinates }
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// Whether it can work on this graph.
    pub fn takes(self, graph: &Graph) -> bool {
        let Facts { symmetry, coordinates, .. } = self.facts();
        (!symmetry || graph.is_symmetric()) && (!coordinates || graph.geometry().is_some())
    }

    /// As [`takes`](Self::takes), with an error that says why not and names the methods that do.
    pub fn check(self, graph: &Graph) -> Result<()> {
        let Facts { name, symmetry, coordinates } = self.facts();
        let symmetric = if symmetry { graph.require_symmetric(name) } else { Ok(()) };
        let placed = if coordinates { graph.require_geometry(name).map(drop) } else { Ok(()) };
        symmetric.and(placed).map_err(|error| {
            let others = names(Self::all().iter().filter(|other| other.takes(graph)));
            Error::new(error.kind(), format!("{error}; the methods that take it: {others}"))
        })
    }
}

fn names<'a>(methods: impl Iterator<Item = &'a Method>) -> String {
    Vec::from_iter(methods.map(|method| method.name())).join(", ")
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::all().iter().find(|method| method.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let known = names(Self::all().iter());
            Error::new(
                ErrorKind::Input,
                format!("there is no method {name:?}; the methods: {known}"),
            )
        })
    }
}
