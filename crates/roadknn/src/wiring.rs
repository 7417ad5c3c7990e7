//! Which crates make up each method.

use roadknn_graph_core::{Dijkstra, DistanceOracle, NetworkIndex, Progress, Result};
use roadknn_ier::Ier;
use roadknn_ine::Ine;
use roadknn_phl::{Phl, PhlBuilder, PhlOracle};
use roadknn_pqueue::TunedQueue;
use roadknn_rtree_objects::RTreeSites;

use crate::Method;
use crate::objects::Engine;
use crate::shelf::Shelf;

/// Parameters of network indexes. What is not set suits the size of the network.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {}

impl BuildOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }
}

/// The network indexes that a method searches.
pub(crate) fn parts(method: Method) -> &'static [&'static str] {
    match method {
        Method::Ine | Method::IerDijkstra => &[],
        Method::IerPhl => &[Phl::NAME],
    }
}

/// Maps or builds what the method needs.
pub(crate) fn engine(
    shelf: &Shelf,
    method: Method,
    _options: &BuildOptions,
    progress: &dyn Progress,
) -> Result<Engine> {
    let graph = shelf.graph.clone();
    method.check(&graph)?;
    let queue = TunedQueue::default;
    Ok(match method {
        Method::Ine => Engine::new(0, move || Ok(Ine::with_parts(&graph, queue(), ()))),
        Method::IerDijkstra => ier(0, move || Dijkstra::with_parts(&graph, queue(), ())),
        Method::IerPhl => {
            let phl =
                shelf.get(|_| true, || PhlBuilder::new().build_with_progress(&graph, progress))?;
            ier(phl.memory_usage(), move || PhlOracle::new(&phl))
        }
    })
}

fn ier<O: DistanceOracle + Send + 'static>(
    index_bytes: usize,
    oracle: impl Fn() -> O + Send + Sync + 'static,
) -> Engine {
    Engine::new(index_bytes, move || Ier::<_, RTreeSites>::new(oracle()))
}
