//! A service whose threads query while objects move: `cargo run -p roadknn --example live_objects`.
//!
//! Named object sets share one network. Each sits behind a read-write lock, and a tick's moves are
//! made under one write lock, so a query sees all of a tick or none of it. Moves and queries take
//! microseconds, so nobody waits long.

use std::collections::HashMap;
use std::sync::RwLock;
use std::thread;

use roadknn::{Direction, Method, Network, ObjectId, Query, Result, Searcher, Vertex};

const POISONED: &str = "another thread panicked";

fn main() -> Result<()> {
    let network = Network::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/town.gr"))?;
    let mainland = Vec::from_iter(network.graph().component_range(0).map(Vertex::from_index));
    let spot = |seed: usize| mainland[seed * 7919 % mainland.len()];

    // Objects 2i and 2i + 1 are an ambulance and its crew, which are always in the same place.
    let fleet = network.index_objects(Method::Hub, (0..40).map(|object| spot(object / 2)))?;
    let clinics = network.index_objects(Method::Hub, (100..110).map(spot))?;
    let sets = HashMap::from([("fleet", RwLock::new(fleet)), ("clinics", RwLock::new(clinics))]);

    let drive = || {
        for tick in 0..2_000 {
            let mut fleet = sets["fleet"].write().expect(POISONED);
            let ambulance = tick as u32 % 20;
            fleet.insert(ObjectId::new(2 * ambulance), spot(tick))?;
            fleet.insert(ObjectId::new(2 * ambulance + 1), spot(tick))?;
        }
        Ok(())
    };
    let dispatch = |desk: usize| {
        let mut searcher = Searcher::new();
        let to_me = Query::nearest(2).direction(Direction::Inbound);
        let (mut to_caller, mut to_clinic) = (0, 0);
        for caller in (0..5_000).map(|call| spot(call + desk)) {
            let rows = searcher.nearest(&sets["fleet"].read().expect(POISONED), caller, &to_me)?;
            assert_eq!(rows[0].object.index() + 1, rows[1].object.index(), "saw half a tick");
            to_caller += rows[0].cost;
            let clinics = sets["clinics"].read().expect(POISONED);
            to_clinic += searcher.nearest(&clinics, caller, &Query::nearest(1))?[0].cost;
        }
        let [to_caller, to_clinic] = [to_caller, to_clinic].map(|tenths| tenths / 50_000);
        println!("desk {desk}: on average {to_caller} s to the caller, {to_clinic} s to a clinic");
        Ok(())
    };

    thread::scope(|scope| {
        let mut threads = vec![scope.spawn(drive)];
        threads.extend((0..3).map(|desk| scope.spawn(move || dispatch(desk))));
        threads.into_iter().try_for_each(|thread| thread.join().expect(POISONED))
    })
}

#[test]
fn every_query_sees_whole_ticks() {
    main().unwrap();
}
