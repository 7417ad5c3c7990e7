//! What `--data` keeps.

use std::time::Duration;

use serde_json::{Value, json};

use super::{AT_HOME, HOME, SERVE, Server, column, send};
use crate::Desk;

/// The sets that are written at the same time, so that commits are grouped.
const SETS: [&str; 3] = ["a", "b", "c"];
const KEPT: u64 = 20;

/// Batch n adds the object n, drops an old one, and counts itself in a field of another.
fn batch(number: u64) -> String {
    let added = json!({ "id": number, "lon": 10.002, "lat": 54.001 });
    let counter = json!({ "id": "counter", "lon": 10.01, "lat": 54.0, "fields": { "n": number } });
    json!({ "objects": [counter, added], "remove": [number.saturating_sub(KEPT)] }).to_string()
}

/// The number of batches that a set has had, each of which it must have whole.
fn batches_in(server: &Server, set: &str) -> u64 {
    let objects = &server.get(&format!("/v1/sets/{set}/objects"))["objects"];
    let count: u64 = objects[0]["fields"]["n"].as_str().unwrap().parse().unwrap();
    let expected = (count.saturating_sub(KEPT) + 1..=count).map(|id| json!(id.to_string()));
    assert_eq!(column(objects, "id")[1..], Vec::from_iter(expected));
    count
}

/// `ROADKNN_KILLS` sets how often.
#[test]
fn kills_at_random_moments_lose_nothing_that_was_acknowledged() {
    let kills = std::env::var("ROADKNN_KILLS").map_or(5, |count| count.parse().unwrap());
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(1));
    let mut server = Server::start(&desk, "--data store");
    let mut stored = SETS.map(|set| {
        server.ok(&format!("POST /v1/sets/{set}/objects"), batch(1));
        (set, 1)
    });
    for _ in 0..kills {
        let writers = stored.map(|(set, mut acknowledged)| {
            let (address, line) = (server.address.clone(), format!("POST /v1/sets/{set}/objects"));
            std::thread::spawn(move || {
                while let Ok(reply) = send(&address, &line, "", batch(acknowledged + 1).as_bytes())
                {
                    assert_eq!(reply.status, 200, "{reply:?}");
                    acknowledged += 1;
                }
                (set, acknowledged)
            })
        });
        std::thread::sleep(Duration::from_micros(random.u64(..100_000)));
        drop(server);
        let acknowledged = writers.map(|writer| writer.join().unwrap());
        server = Server::start(&desk, "--data store");
        stored = acknowledged.map(|(set, acknowledged)| {
            let stored = batches_in(&server, set);
            assert!([acknowledged, acknowledged + 1].contains(&stored), "{stored} {acknowledged}");
            (set, stored)
        });
    }
    println!("{kills} kills, and these batches: {stored:?}");
}

fn everything(server: &Server) -> [Value; 3] {
    let nearest = |set| format!("/v1/sets/{set}/nearest?{HOME}&k=20");
    ["/v1/sets".into(), nearest("places"), nearest("fleet")].map(|path| server.get(&path))
}

#[test]
fn sets_come_back_as_they_were_and_outlive_their_map() {
    let desk = Desk::new();
    let server = Server::start(&desk, "--data store");
    server.ok("PUT /v1/sets/places?tag=amenity=*&off_road_speed=4", "");
    server.ok("DELETE /v1/sets/places/objects/node/212", "");
    server.ok("PUT /v1/sets/fleet?snap=any&ttl=86400&max_snap=100", "");
    server
        .ok("PUT /v1/sets/fleet/objects/west", r#"{"lon": 10.002, "lat": 54.0005, "heading": 90}"#);
    server.ok("PUT /v1/sets/fleet/objects/east", r#"{"lon": 10.0171, "lat": 54.0041}"#);
    server.ok("PUT /v1/sets/gone/objects/a", AT_HOME);
    server.ok("DELETE /v1/sets/gone", "");
    let before = everything(&server);
    let (status, _, error) = desk.run(&format!("{SERVE} --data store"));
    assert!(status == 1 && error.contains("another server"), "{error}");
    drop(server);

    desk.write("lane.csv", "source,target,cost,x1,y1,x2,y2\n1,2,100,10.0,54.0005,10.004,54.0005\n");
    let line = "serve lane.csv --two-way --listen 127.0.0.1:0 --data store";
    let server = Server::of(&mut desk.command(line));
    assert!(server.log.contains("do not fit this map: object \"east\""), "{}", server.log);
    let rows = &server.get("/v1/sets/fleet/nearest?lon=10&lat=54.0005")["rows"];
    assert_eq!(
        (column(rows, "object"), column(rows, "cost")),
        (vec![json!("west")], vec![json!(50)])
    );
    drop(server);
    assert_eq!(everything(&Server::start(&desk, "--data store")), before);
}

fn on(desk: &Desk, network: &str) -> Server {
    Server::of(&mut desk.command(&format!("serve {network} --listen 127.0.0.1:0 --data store")))
}

#[test]
fn an_object_that_does_not_fit_the_map_can_be_removed_and_rejoins_at_the_end() {
    let desk = Desk::new();
    desk.write("lane.csv", "source,target,cost,x1,y1,x2,y2\n1,2,100,10.1,54,10.104,54\n");
    let server = Server::start(&desk, "--data store");
    for id in ["gone", "back"] {
        server.ok(&format!("PUT /v1/sets/fleet/objects/{id}"), AT_HOME);
    }
    drop(server);
    let server = on(&desk, "lane.csv --two-way");
    server.ok("POST /v1/sets/fleet/objects", r#"{"remove": ["gone"]}"#);
    for id in ["new", "back"] {
        server.ok(&format!("PUT /v1/sets/fleet/objects/{id}"), r#"{"lon": 10.102, "lat": 54}"#);
    }
    drop(server);
    let ids = |server: Server| column(&server.get("/v1/sets/fleet/objects")["objects"], "id");
    assert_eq!(ids(on(&desk, "lane.csv --two-way")), ["new", "back"]);
    assert_eq!(ids(Server::start(&desk, "--data store")), [""; 0]);
}

#[test]
fn weights_come_back_only_in_their_own_unit_and_whatever_else_is_left_out() {
    let desk = Desk::new();
    let route = |server: &Server| server.ask("GET /route/v1/car/10,54;10.0171,54.0041", "").body;
    let by_length = route(&Server::start(&desk, "--metric distance"));
    let server = Server::start(&desk, "--data store");
    let before = route(&server);
    let rows = (1..200).flat_map(|from| (1..4).map(move |step| [from, from + step]));
    let rows = String::from_iter(rows.map(|[a, b]| format!("{a},{b},1\n{b},{a},1\n")));
    server.ok("PUT /v1/speeds?format=weights", format!("from,to,cost\n{rows}"));
    server.ok("PATCH /v1/speeds", "9,10,5\n");
    let by_time = route(&server);
    assert_ne!(by_time, before);
    drop(server);

    let server = Server::start(&desk, "--data store --metric distance");
    assert!(server.log.contains("which are for time with car"), "{}", server.log);
    let metres =
        |reply: &str| serde_json::from_str::<Value>(reply).unwrap()["routes"][0]["distance"].take();
    assert_eq!(metres(&route(&server)), metres(&by_length));
    drop(server);

    desk.write("pair.gr", "p sp 2 1\na 1 2 7\n");
    let server = on(&desk, "pair.gr");
    server.ok("PUT /v1/sets/a/objects/b", r#"{"vertex": 2}"#);
    server.ok("PATCH /v1/speeds?format=weights", "from,to,cost\n1,2,9\n");
    drop(server);
    assert_eq!(on(&desk, "pair.gr").get("/v1/sets/a/nearest?vertex=1")["rows"][0]["cost"], 9);
    assert_eq!(route(&Server::start(&desk, "--data store")), by_time);
}

#[test]
fn a_store_of_format_1_opens_whole() {
    let desk = Desk::new();
    let server = Server::start(&desk, "--data store-1");
    let expected: Value = serde_json::from_slice(&desk.read("store-1/expected.json")).unwrap();
    for (path, reply) in expected.as_object().unwrap() {
        assert_eq!(&server.get(path), reply, "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_store_of_a_later_format_or_of_another_kind_is_refused_and_left_alone() {
    let (desk, file) = (Desk::new(), "store/roadknn.sqlite");
    let mut server = Server::start(&desk, "--data store");
    server.terminate();
    assert!(server.process.wait().unwrap().success());
    let mut later = desk.read(file);
    // The last byte of SQLite's `user_version`.
    later[63] += 1;
    let others =
        [(desk.read("places/town.gpkg"), "not a store"), (vec![b'x'; 999], "not a database")];
    for (bytes, cause) in others.into_iter().chain([(later, "format 2")]) {
        desk.write(file, &bytes);
        let (status, _, error) = desk.run(&format!("{SERVE} --data store"));
        assert!(status == 1 && error.contains(cause), "{error}");
        assert!(desk.read(file) == bytes, "{cause}");
    }
}

/// A limit on the size of files stands in for the disk.
#[cfg(unix)]
#[test]
fn a_full_disk_refuses_the_write_and_keeps_serving() {
    let desk = Desk::new();
    let script = format!("trap '' XFSZ; ulimit -f 400; exec \"$0\" {SERVE} --data store");
    let mut shell = std::process::Command::new("sh");
    let server = Server::of(shell.args(["-c", &script, crate::PROGRAM]).current_dir(&desk.0));
    server.ok("PUT /v1/sets/fleet/objects/first", AT_HOME);
    let heavy = |id| json!({ "id": id, "lon": 10, "lat": 54, "fields": { "a": "x".repeat(9000) } });
    let large = Value::from_iter((0..100).map(heavy)).to_string();
    server.ask("POST /v1/sets/fleet/objects", large).assert_refused(507, "cannot be stored");
    server.ok("PUT /v1/sets/fleet/objects/second", AT_HOME);
    let ask = |server: &Server| server.get(&format!("/v1/sets/fleet/nearest?{HOME}"));
    let rows = ask(&server);
    assert_eq!(column(&rows["rows"], "object"), ["first", "second"]);
    drop(server);
    assert_eq!(ask(&Server::start(&desk, "--data store")), rows);
}
