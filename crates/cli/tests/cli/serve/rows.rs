//! The server's rows are the command's.

use serde_json::{Value, json};

use super::{AT_HOME, HOME, Server, by_command, column};
use crate::Desk;

const QUERY: &str = "query harbourtown.osm";
const FROM_HOME: &str = "--from 10.0052,54.0031";

/// Also in the order of their keys.
#[track_caller]
fn assert_same(served: &Value, printed: &Value, context: &str) {
    assert_eq!(served.to_string(), printed.to_string(), "{context}");
}

/// The parameters for flags that each have a value.
fn as_parameters(flags: &str) -> String {
    let words = Vec::from_iter(flags.split_whitespace());
    let pair = |pair: &[&str]| format!("&{}={}", pair[0].trim_start_matches('-'), pair[1]);
    words.chunks(2).map(pair).collect::<String>().replace('>', "%3E")
}

#[test]
fn each_option_gives_the_commands_rows_on_tags() {
    let desk = Desk::new();
    let server = Server::start(&desk, "");
    let of_sets = ["", "--areas centroid", "--off-road-speed 4", "--where amenity!=cafe"];
    let of_queries = [
        "-k 4 --direction inbound",
        "--max-cost 1min --also distance",
        "--within 90 --heading 270",
        "--where amenity=school,cafe",
    ];
    for (of_set, of_query) in of_sets.into_iter().zip(of_queries) {
        server.ok(&format!("PUT /v1/sets/all?tag=amenity=*{}", as_parameters(of_set)), "");
        let served = server.get(&format!("/v1/sets/all/nearest?{HOME}{}", as_parameters(of_query)));
        let line = format!("{QUERY} --objects amenity=* {FROM_HOME} {of_query} {of_set}");
        let printed = by_command(&desk, line.trim_end());
        assert!(!column(&printed, "rank").is_empty(), "{line}");
        assert_same(&served["rows"], &printed, &line);
    }
    server.ok("PUT /v1/sets/all", r#"{"tag": "amenity=pharmacy"}"#);
    let served = server.get(&format!("/v1/sets/all/nearest?{HOME}&paths&format=geojson"));
    let line = format!("{QUERY} --objects amenity=pharmacy {FROM_HOME} --paths --format geojson");
    assert_same(&served, &serde_json::from_str(&desk.ok(&line)).unwrap(), &line);
}

#[test]
fn a_file_in_the_body_is_read_as_the_command_reads_it() {
    let desk = Desk::new();
    let server = Server::start(&desk, "");
    desk.write(
        "odd.csv",
        "id;lon;lat;cost;Kind\n007;10,002;54,001;1;\"=a\"\n<b>;10,01;54,002;;é\n",
    );
    for file in
        ["odd.csv", "places/clinics.geojson", "places/clinics.xlsx", "places/clinics.parquet"]
    {
        server.ok("PUT /v1/sets/file", desk.read(file));
        let printed = by_command(&desk, &format!("{QUERY} --objects {file} {FROM_HOME}"));
        assert_same(&server.get(&format!("/v1/sets/file/nearest?{HOME}"))["rows"], &printed, file);
    }
    let twice = "id,lon,lat\na,10.002,54.001\na,10.01,54.002\nfar,11,54\n";
    server.ask("PUT /v1/sets/file", twice).assert_refused(400, "merge_ids");
    let made = server.ok("PUT /v1/sets/file?merge_ids", twice);
    assert!(
        made["objects"] == 1 && made["notes"][0].as_str().unwrap().contains("\"far\""),
        "{made}"
    );
    server.ask("PUT /v1/sets/file?strict&merge_ids", twice).assert_refused(400, "line 4");
}

#[test]
fn a_network_of_vertices_takes_vertices_and_new_costs() {
    let desk = Desk::new();
    let server = Server::of(&mut desk.command("serve town.gr --listen 127.0.0.1:0"));
    server.ok("PUT /v1/sets/clinics", desk.read("clinics.csv"));
    let printed = by_command(&desk, "query town.gr --objects clinics.csv --vertex 5 --paths");
    let ask = || server.get("/v1/sets/clinics/nearest?vertex=5&paths")["rows"].take();
    assert_same(&ask(), &printed, "before");
    let step = &printed[0]["path"];
    let (from, to) = (step[0].as_str().unwrap(), step[1].as_str().unwrap());
    desk.write("closed.csv", format!("from,to,cost\n{from},{to},\n"));
    server.ok("PUT /v1/speeds?format=weights", desk.read("closed.csv"));
    let line = "query town.gr --objects clinics.csv --vertex 5 --paths --weights closed.csv";
    assert_eq!(column(&ask(), "cost"), column(&by_command(&desk, line), "cost"));
    assert_ne!(ask(), printed);
}

struct Vehicle {
    id: String,
    at: [f64; 2],
    heading: Option<u16>,
    seats: u8,
}

fn somewhere(random: &mut fastrand::Rng) -> [f64; 2] {
    // Few positions, so that there are ties.
    [f64::from(10_000 + 2 * random.u16(..10)) / 1e3, f64::from(54_000 + random.u16(..6)) / 1e3]
}

/// Moves, adds and removes some vehicles, here and on the server.
fn drive(server: &Server, fleet: &mut Vec<Vehicle>, random: &mut fastrand::Rng) {
    let remove = Vec::from_iter((0..5).map(|_| random.u8(..40).to_string()));
    fleet.retain(|vehicle| !remove.contains(&vehicle.id));
    let mut objects = Vec::new();
    for _ in 0..20 {
        let (id, at) = (random.u8(..40).to_string(), somewhere(random));
        let (heading, seats) = (random.bool().then(|| random.u16(..360)), random.u8(1..9));
        let mut object = json!({ "id": id, "lon": at[0], "lat": at[1], "heading": heading });
        match fleet.iter_mut().find(|vehicle| vehicle.id == id) {
            Some(known) => (known.at, known.heading) = (at, heading),
            None => {
                object["fields"] = json!({ "seats": seats });
                fleet.push(Vehicle { id, at, heading, seats });
            }
        }
        objects.push(object);
    }
    let batch = json!({ "objects": objects, "remove": remove });
    server.ok("POST /v1/sets/fleet/objects", batch.to_string());
}

/// Sets, adds to or clears the speeds, here and on the server. The fixture's streets have
/// consecutive nodes.
fn change_speeds(server: &Server, speeds: &mut String, round: usize, random: &mut fastrand::Rng) {
    let row = |_| {
        let (node, back) = (random.u8(1..200), u8::from(random.bool()));
        format!("{},{},{}\n", node + back, node + 1 - back, random.u8(..8) * 10)
    };
    let rows = String::from_iter((0..30).map(row));
    let method = ["PUT", "PATCH", "PATCH", "DELETE"][round % 4];
    let done = server.ok(&format!("{method} /v1/speeds"), &rows);
    assert!(method == "DELETE" || done["matched"].as_u64() > Some(5), "{done}");
    *speeds = match method {
        "PUT" => rows,
        "PATCH" => format!("{speeds}{rows}"),
        _ => "9998,9999,1\n".into(),
    };
}

#[test]
fn after_moves_closures_speeds_and_kills_the_rows_are_the_commands_by_dijkstra() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(15));
    let mut server = Server::start(&desk, "--data store");
    let (mut fleet, mut speeds) = (Vec::new(), String::new());
    for round in 0..10 {
        drive(&server, &mut fleet, &mut random);
        change_speeds(&server, &mut speeds, round, &mut random);
        drive(&server, &mut fleet, &mut random);
        if round % 3 == 2 {
            drop(server);
            server = Server::start(&desk, "--data store");
        }
        let row = |Vehicle { id, at: [lon, lat], heading, seats }: &Vehicle| {
            let heading = heading.map(|it| it.to_string()).unwrap_or_default();
            format!("{id},{lon},{lat},{heading},{seats}\n")
        };
        let rows = String::from_iter(fleet.iter().map(row));
        desk.write("fleet.csv", format!("id,lon,lat,course,seats\n{rows}"));
        desk.write("speeds.csv", &speeds);
        let callers = [(); 8].map(|()| somewhere(&mut random));
        let flags = ["-k 5", "-k 3 --direction inbound --where seats>=4"][round % 2];
        let queries = callers.map(|[lon, lat]| json!({ "lon": lon, "lat": lat }));
        let path = format!("POST /v1/sets/fleet/nearest?{}", as_parameters(flags));
        let served = server.ok(&path, json!({ "queries": queries }).to_string());
        let from = callers.map(|[lon, lat]| format!("--from {lon},{lat}")).join(" ");
        let files = "--objects fleet.csv --object-columns heading=course --object-fields seats";
        let printed = by_command(
            &desk,
            &format!("{QUERY} {files} {from} {flags} --speeds speeds.csv --method ine"),
        );
        assert!(column(&printed, "rank").len() > 5);
        assert_same(&served["rows"], &printed, &format!("round {round}"));
    }
}

#[test]
fn a_bad_batch_or_file_of_speeds_changes_nothing() {
    let server = Server::start(&Desk::new(), "");
    server.ok(
        "PUT /v1/sets/fleet/objects/node/7",
        r#"{"lon": 10.009, "lat": 54.0, "fields": {"n": 1}}"#,
    );
    let ask = || server.get(&format!("/v1/sets/fleet/nearest?{HOME}"));
    let before = ask();
    assert_eq!(column(&before["rows"], "object"), ["node/7"]);
    for (second, cause) in [
        (r#"{"id": "b", "lon": 54.0031, "lat": 10.0052}"#, "swapped"),
        (r#"{"id": "b", "lon": 10.0052}"#, "objects[1]: give lon and lat"),
        (r#"{"id": "b", "lng": 10.0052, "lat": 54}"#, "unknown field `lng`"),
        (r#"{"id": "b", "lon": 10, "lat": 54, "heading": 400}"#, "not a heading"),
        (r#"{"id": 1.5, "lon": 10, "lat": 54}"#, "whole number"),
    ] {
        let first = r#"{"id": "a", "lon": 10.0052, "lat": 54.0031}"#;
        let batch = format!(r#"{{"remove": ["node/7"], "objects": [{first}, {second}]}}"#);
        server.ask("POST /v1/sets/fleet/objects", batch).assert_refused(400, cause);
    }
    server.ask("PUT /v1/speeds", "9,10,0\n10,9,0\n10,11,fast\n").assert_refused(400, "line 3");
    assert_eq!(ask(), before);
    let done = server.ok("PUT /v1/speeds", "9,10,5\n1,99,5\n");
    assert!(done["matched"] == 1 && done["unmatched"] == 1, "{done}");
    assert!(done["unmatched_rows"][0].as_str().unwrap().contains("line 2"), "{done}");
}

#[test]
fn queries_that_are_left_out_are_named_and_a_query_can_skip_itself() {
    let server = Server::start(&Desk::new(), "");
    server.ok("PUT /v1/sets/fleet/objects/a", AT_HOME);
    server.ok("PUT /v1/sets/fleet/objects/b", AT_HOME);
    let queries = r#"[{"id": "far", "lon": 11, "lat": 54}, {"id": "a", "lon": 10, "lat": 54}]"#;
    let batch = format!(r#"{{"queries": {queries}, "k": 1, "exclude_self": true}}"#);
    let answer = server.ok("POST /v1/sets/fleet/nearest?unanswered", &batch);
    assert_eq!(column(&answer["rows"], "object"), [json!(null), json!("b")]);
    assert!(answer["notes"][0].as_str().unwrap().contains("\"far\""), "{answer}");
    server.ask("POST /v1/sets/fleet/nearest?strict", batch).assert_refused(400, "from any road");
    server.ask("GET /v1/sets/fleet/nearest?lon=11&lat=54", "").assert_refused(400, "max_snap");
}

#[test]
fn objects_leave_when_their_time_is_up() {
    let server = Server::start(&Desk::new(), "");
    server.ok("PUT /v1/sets/fleet?ttl=0.001", "");
    server.ok("PUT /v1/sets/fleet/objects/brief", AT_HOME);
    server.ok("PUT /v1/sets/fleet/objects/lasting", r#"{"lon": 10, "lat": 54, "ttl": 3600}"#);
    std::thread::sleep(std::time::Duration::from_millis(5));
    let rows = server.get(&format!("/v1/sets/fleet/nearest?{HOME}&k=1"));
    assert_eq!(column(&rows["rows"], "object"), ["lasting"]);
    server.ask("GET /v1/sets/fleet/objects/brief", "").assert_refused(404, "no object");
    assert!(server.get("/v1/sets/fleet/objects/lasting")["ttl"].as_f64() > Some(3000.0));
    server.ok("DELETE /v1/sets/fleet/objects/lasting", "");
    assert_eq!(server.get("/v1/sets/fleet/objects")["total"], 0);
}

#[test]
fn conditions_read_numbers_as_their_file_wrote_them_also_after_a_move_and_a_kill() {
    let desk = Desk::new();
    let server = Server::start(&desk, "--data store");
    let file = "id;lon;lat;tons\nlight;10,002;54,001;1,250\nheavy;10,01;54,002;3.500\n";
    server.ok("PUT /v1/sets/fleet?decimal=comma&object_fields", file);
    server.ok("PUT /v1/sets/fleet/objects/light", AT_HOME);
    server.ok("PUT /v1/sets/fleet/objects/new", r#"{"lon":10,"lat":54,"fields":{"tons":1.234}}"#);
    drop(server);
    let server = Server::start(&desk, "--data store");
    let ask = |condition| server.get(&format!("/v1/sets/fleet/nearest?{HOME}&where={condition}"));
    assert_eq!(column(&ask("tons%3E1000")["rows"], "object"), ["heavy"]);
    assert_eq!(column(&ask("tons%3C3")["rows"], "object"), ["light", "new"]);
    assert_eq!(column(&ask("tons=1.25")["rows"], "tons"), ["1,250"]);
}

#[test]
fn an_answer_says_what_it_could_not_test_or_reach() {
    let server = Server::start(&Desk::new(), "");
    let file = "id,lon,lat,status,beds\na,10.005,54.003,free,2 beds\nb,10.01,54.002,busy,3\n";
    server.ok("PUT /v1/sets/fleet", file);
    server.ok("PUT /v1/speeds", "5,6,0\n6,5,0\n");
    for (question, rows, note) in [
        (format!("{HOME}&where=status=fre"), 0, Some("nothing has \"fre\"")),
        (format!("{HOME}&where=beds%3E=1"), 1, Some("\"2 beds\"")),
        (format!("{HOME}&where=status!=broken"), 2, None),
        ("lon=10.0045&lat=54.0002".into(), 0, Some("no route")),
        (format!("{HOME}&max_cost=0"), 0, None),
    ] {
        let answer = server.get(&format!("/v1/sets/fleet/nearest?{question}"));
        let said = answer["notes"][0].as_str();
        assert_eq!((column(&answer["rows"], "rank").len(), said.is_some()), (rows, note.is_some()));
        assert!(said.unwrap_or("").contains(note.unwrap_or("")), "{answer}");
    }
}

#[test]
fn x_and_y_are_in_the_system_of_the_networks_source() {
    let desk = Desk::new();
    desk.write("utm.csv", "from,to,x1,y1,x2,y2\n1,2,565000,5984000,565400,5984000\n");
    desk.write("van.csv", "id,x,y\nvan,565300,5984010\n");
    desk.write("caller.csv", "x,y\n565100,5984000\n");
    let network = "utm.csv --crs EPSG:32632 --two-way";
    let server = Server::of(&mut desk.command(&format!("serve {network} --listen 127.0.0.1:0")));
    server.ok("PUT /v1/sets/fleet/objects/van", r#"{"x": 565300, "y": 5984010}"#);
    let served = server.get("/v1/sets/fleet/nearest?x=565100&y=5984000");
    let line = format!("query {network} --objects van.csv --queries caller.csv");
    assert_same(&served["rows"], &by_command(&desk, &line), &line);
    assert_eq!(served["rows"][0]["cost"].as_f64().unwrap().round(), 200.0);
}

#[test]
fn objects_on_vertices_are_listed_with_their_positions() {
    let desk = Desk::new();
    let server = Server::of(&mut desk.command("serve town.gr --listen 127.0.0.1:0"));
    server.ok("PUT /v1/sets/clinics", desk.read("clinics.csv"));
    let first = server.get("/v1/sets/clinics/objects")["objects"][0].take();
    let [x, y] = [0, 1].map(|axis| first["position"][axis].as_f64().unwrap());
    let boxed = server.get(&format!("/v1/sets/clinics/objects?bbox={x},{y},{x},{y}"));
    assert!(boxed["objects"][0] == first && boxed["total"].as_u64() < Some(5), "{boxed}");
}
