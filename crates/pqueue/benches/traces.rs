//! Replays the queue operations of real searches on each queue.

use std::cell::RefCell;
use std::hint::black_box;

use criterion::Criterion;
use roadknn_graph_core::testing::Workload;
use roadknn_graph_core::{Dijkstra, Direction, DistanceOracle, MinQueue, Packing, PlainQueue};
use roadknn_pqueue::{BinaryHeap, DecreaseKeyHeap, QuaternaryHeap, RadixHeap, TunedQueue};

/// `Some` is a push and `None` a pop.
type Trace = Vec<Option<u64>>;

thread_local!(static TRACE: RefCell<Trace> = const { RefCell::new(Vec::new()) });

#[derive(Debug, Default)]
struct Recorder(PlainQueue);

impl MinQueue for Recorder {
    fn reset(&mut self, packing: Packing) {
        self.0.reset(packing);
    }

    fn push(&mut self, key: u64) {
        TRACE.with_borrow_mut(|trace| trace.push(Some(key)));
        self.0.push(key);
    }

    fn pop(&mut self) -> Option<u64> {
        TRACE.with_borrow_mut(|trace| trace.push(None));
        self.0.pop()
    }
}

fn replay<Q: MinQueue>(criterion: &mut Criterion, name: &str, packing: Packing, traces: &[Trace]) {
    let (mut queue, mut traces) = (Q::default(), traces.iter().cycle());
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            queue.reset(packing);
            for step in traces.next().expect("there are traces") {
                match *step {
                    Some(key) => queue.push(key),
                    None => _ = black_box(queue.pop()),
                }
            }
        });
    });
}

fn main() {
    let graph = roadknn_dev::network();
    let mut criterion = Criterion::default().configure_from_args();
    let mut dijkstra = Dijkstra::with_parts(&graph, Recorder::default(), ());
    // The searches of k = 10 at densities 0.1 and 0.001.
    for settled in [100, 10_000] {
        let record = |source| {
            dijkstra.pin(source, Direction::Outbound);
            dijkstra.nth(settled - 1);
            TRACE.take()
        };
        let sources = Workload::new(&graph, 1).vertices(500_000 / settled);
        let (traces, packing) = (Vec::from_iter(sources.into_iter().map(record)), graph.packing());
        let name = |queue| format!("{settled} settled/{queue}");
        replay::<PlainQueue>(&mut criterion, &name("plain"), packing, &traces);
        replay::<BinaryHeap>(&mut criterion, &name("binary"), packing, &traces);
        replay::<QuaternaryHeap>(&mut criterion, &name("4-ary"), packing, &traces);
        replay::<RadixHeap>(&mut criterion, &name("radix"), packing, &traces);
        replay::<DecreaseKeyHeap>(&mut criterion, &name("decrease-key"), packing, &traces);
        replay::<TunedQueue>(&mut criterion, &name("tuned"), packing, &traces);
    }
    criterion.final_summary();
}
