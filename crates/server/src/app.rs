//! What all requests share.

use std::sync::Arc;
use std::thread::JoinHandle;

use roadknn::{Crs, LiveSets, Method, Network, Result};
use tokio::sync::{Mutex, Semaphore};

use crate::Options;
use crate::lanes::Lanes;
use crate::metrics::Metrics;
use crate::store::Store;
use crate::writer::Writer;

/// How many large bodies may be in memory at one time.
const LARGE_BODIES: usize = 16;

pub(crate) struct App {
    pub(crate) options: Options,
    pub(crate) sets: Arc<LiveSets>,
    /// With the weights that the server was started on.
    pub(crate) original: Network,
    /// The system of `x` and `y`, if the network's own positions are longitudes and latitudes.
    pub(crate) source_crs: Option<Crs>,
    /// Held from the reading of the weights in force until the new ones are.
    pub(crate) weights_turn: Mutex<()>,
    pub(crate) large_bodies: Arc<Semaphore>,
    pub(crate) lanes: Lanes,
    pub(crate) writer: Writer,
    pub(crate) metrics: Metrics,
}

impl App {
    /// Builds what is lacking, restores what was stored, and starts the thread that writes.
    pub(crate) fn start(
        options: Options,
        original: Network,
        method: Method,
        store: Option<Store>,
    ) -> Result<(Self, JoinHandle<()>)> {
        if original.graph().geometry().is_some() {
            original.map().prepare_snapping()?;
        }
        let source_crs = original.map().crs().map(str::parse::<Crs>).transpose()?;
        let source_crs = source_crs.filter(|crs| !crs.is_wgs84());
        let sets = LiveSets::new(original.clone(), method)?;
        match &store {
            Some(store) => store.restore(&sets)?,
            None => tracing::warn!("sets and speeds are kept in memory only (see --data)"),
        }
        // Only now, so that a lower limit loses nothing that was stored.
        let sets = Arc::new(sets.limits(options.limits.sets, options.limits.objects));
        let (writer, thread) = Writer::start(sets.clone(), store)?;
        let app = Self {
            options,
            sets,
            original,
            source_crs,
            weights_turn: Mutex::new(()),
            large_bodies: Arc::new(Semaphore::new(LARGE_BODIES)),
            lanes: Lanes::new()?,
            writer,
            metrics: Metrics::default(),
        };
        Ok((app, thread))
    }
}
