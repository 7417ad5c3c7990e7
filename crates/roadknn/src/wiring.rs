//! Which crates make up each method.

use roadknn_buckets::BucketSearch;
use roadknn_ch::{Ch, ChOracle};
use roadknn_disbrw::{DbEnnSearch, HierarchySearch};
use roadknn_graph_core::{Dijkstra, DistanceOracle, NetworkIndex, Progress, Result};
use roadknn_gtree::{GTree, GTreeOracle, GTreeSearch};
use roadknn_hub::Hub;
use roadknn_ier::Ier;
use roadknn_ine::Ine;
use roadknn_phl::{Phl, PhlOracle};
use roadknn_pqueue::TunedQueue;
use roadknn_road::{Road, RoadSearch};
use roadknn_rtree_objects::RTreeSites;
use roadknn_silc::Silc;
use roadknn_tnr::{Tnr, TnrOracle};

use crate::indexes::Indexes;
use crate::objects::Engine;
use crate::shelf::Shelf;
use crate::{BuildOptions, Method};

/// The network indexes that a method searches.
pub(crate) fn parts(method: Method) -> &'static [&'static str] {
    match method {
        Method::Ine | Method::IerDijkstra => &[],
        Method::IerPhl => &[Phl::NAME],
        Method::IerGTree | Method::GTree => &[GTree::NAME],
        Method::Hub => &[Hub::NAME],
        Method::IerCh | Method::ChBuckets => &[Ch::NAME],
        Method::IerTnr => &[Ch::NAME, Tnr::NAME],
        Method::Road => &[Road::NAME],
        Method::DisBrw | Method::DisBrwOh => &[Silc::NAME],
    }
}

/// Maps or builds what the method needs.
pub(crate) fn engine(
    shelf: &Shelf,
    method: Method,
    options: &BuildOptions,
    progress: &dyn Progress,
) -> Result<Engine> {
    let graph = shelf.map.graph().clone();
    method.check(&graph)?;
    let (indexes, queue) = (Indexes { shelf, options, progress }, TunedQueue::default);
    Ok(match method {
        Method::Ine => Engine::new(0, move || Ok(Ine::with_parts(&graph, queue(), ()))),
        Method::IerDijkstra => ier(0, move || Ok(Dijkstra::with_parts(&graph, queue(), ()))),
        Method::IerPhl => {
            let phl = indexes.phl()?;
            ier(phl.memory_usage(), move || Ok(PhlOracle::new(&phl)))
        }
        Method::IerGTree => {
            let gtree = indexes.gtree()?;
            ier(gtree.memory_usage(), move || Ok(GTreeOracle::with_parts(&gtree, queue(), ())))
        }
        Method::IerCh => {
            let ch = indexes.ch()?;
            ier(ch.memory_usage(), move || Ok(ChOracle::with_parts(&ch, queue(), ())))
        }
        Method::IerTnr => {
            let ch = indexes.ch()?;
            let tnr = indexes.tnr(&ch)?;
            let bytes = ch.memory_usage() + tnr.memory_usage();
            ier(bytes, move || TnrOracle::new(&tnr, ChOracle::with_parts(&ch, queue(), ())))
        }
        Method::GTree => {
            let gtree = indexes.gtree()?;
            Engine::new(gtree.memory_usage(), move || {
                Ok(GTreeSearch::with_parts(&gtree, queue(), ()))
            })
        }
        Method::Road => {
            let road = indexes.road()?;
            Engine::new(road.memory_usage(), move || Ok(RoadSearch::with_parts(&road, queue(), ())))
        }
        Method::DisBrw => {
            let silc = indexes.silc()?;
            Engine::new(silc.memory_usage(), move || DbEnnSearch::<_, RTreeSites>::new(&silc))
        }
        Method::Hub => {
            let hub = indexes.hub()?;
            Engine::new(hub.memory_usage(), move || Ok(BucketSearch::new(&hub)))
        }
        Method::ChBuckets => {
            let ch = indexes.ch()?;
            Engine::new(ch.memory_usage(), move || Ok(BucketSearch::new(&ch)))
        }
        Method::DisBrwOh => {
            let silc = indexes.silc()?;
            Engine::new(silc.memory_usage(), move || HierarchySearch::new(&silc))
        }
    })
}

fn ier<O: DistanceOracle + Send + 'static>(
    index_bytes: usize,
    oracle: impl Fn() -> Result<O> + Send + Sync + 'static,
) -> Engine {
    Engine::new(index_bytes, move || Ier::<_, RTreeSites>::new(oracle()?))
}
