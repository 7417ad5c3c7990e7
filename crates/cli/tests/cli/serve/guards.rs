//! Who is refused, and what is too much.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::{AT_HOME, HOME, Reply, SERVE, Server, send};
use crate::Desk;

#[test]
fn a_token_is_needed_for_all_but_health_and_the_pages_files() {
    let desk = Desk::new();
    let server = Server::of(desk.command(SERVE).env("ROADKNN_TOKEN", "secret"));
    let ask = |line, header: &str| send(&server.address, line, header, b"").unwrap();
    for line in ["GET /health", "GET /", "GET /page/main.js"] {
        assert_eq!(ask(line, "").status, 200, "{line}");
    }
    for line in ["GET /v1/sets", "GET /metrics", "GET /openapi.json", "GET /nearest/v1/car/10,54"] {
        for wrong in ["", "Authorization: Bearer secre\r\n", "Authorization: Basic secret\r\n"] {
            ask(line, wrong).assert_refused(401, "token");
        }
        assert_eq!(ask(line, "Authorization: Bearer secret\r\n").status, 200, "{line}");
    }
    ask("GET /page/../v1/sets", "").assert_refused(401, "token");
    assert!(server.log.contains("in memory") && !server.log.contains("secret"), "{}", server.log);
}

#[test]
fn other_hosts_and_origins_are_refused_unless_allowed() {
    let flags = "--allow-host fleet.test --allow-origin https://app.test";
    let server = Server::start(&Desk::new(), flags);
    let ask = |line, header: &str| send(&server.address, line, header, b"").unwrap();
    for host in ["localhost:5000", "[::1]", "Fleet.test:80"] {
        assert_eq!(ask("GET /v1/sets", &format!("Host: {host}\r\n")).status, 200, "{host}");
    }
    ask("GET /v1/sets", "Host: localhost.other.test\r\n").assert_refused(403, "--allow-host");
    for origin in ["https://other.test", "null", "http://127.0.0.1:1"] {
        let reply = ask("PUT /v1/sets/a", &format!("Origin: {origin}\r\n"));
        reply.assert_refused(403, "--allow-origin");
    }
    assert_eq!(server.get("/v1/sets")["sets"], serde_json::json!([]));
    assert_eq!(
        ask("PUT /v1/sets/a", &format!("Origin: http://{}\r\n", server.address)).status,
        200
    );
    for (line, status) in [("OPTIONS /v1/sets/a", 204), ("GET /v1/sets/b", 404)] {
        let reply = ask(line, "Origin: https://app.test\r\n");
        assert!(reply.status == status && reply.head.contains("allow-origin: https://app.test"));
    }
}

#[test]
fn each_limit_is_refused_with_its_cause() {
    let server = Server::start(&Desk::new(), "--max-body-mib 1 --max-sets 1 --max-objects 2");
    for id in ["a", "b", "a"] {
        server.ok(&format!("PUT /v1/sets/fleet/objects/{id}"), AT_HOME);
    }
    let many = format!("[{}]", [AT_HOME; 101].join(","));
    let long_id = format!("PUT /v1/sets/fleet/objects/{}", "x".repeat(257));
    let nearest = |options: &str| format!("GET /v1/sets/fleet/nearest?{HOME}&{options}");
    for (line, body, status, cause) in [
        ("PUT /v1/sets/fleet/objects/c", AT_HOME, 413, "2 objects"),
        ("PUT /v1/sets/other", "", 413, "1 sets"),
        ("POST /v1/sets/fleet/objects", &" ".repeat(3 << 20), 413, "1048576 bytes"),
        ("POST /v1/sets/fleet/nearest?k=10000", &many, 413, "1000000 rows"),
        ("POST /v1/sets/fleet/nearest?k=100&paths", &many, 413, "rows with routes"),
        (&long_id, AT_HOME, 400, "256 bytes"),
        (&nearest("k=4000000000"), "", 400, "1 to 10000"),
        (&nearest("k=1&k=2"), "", 400, "twice"),
        (&nearest("radius=5"), "", 400, "no parameter \"radius\""),
        (&nearest("where=beds=1"), "", 400, "no column \"beds\""),
        (&nearest("within=2km"), "", 400, "2km is a distance"),
        ("GET /v1/sets/fleet/nearest?lon=NaN&lat=54", "", 400, "lon must be a number"),
        ("GET /v1/sets/%FF", "", 400, "UTF-8"),
        ("POST /v1/sets/typo/objects", r#"{"remove": ["a"]}"#, 404, "no set"),
        ("PUT /v1/sets/fleet", r#"{"ttl": 30}"#, 400, "options are parameters"),
        ("PUT /v1/speeds", "from,to,cost\n43,44,60\n", 400, "km/h"),
        ("GET /v2", "", 404, "no such route"),
        ("POST /v1/sets", "", 405, "method"),
    ] {
        let reply = server.ask(line, body);
        reply.assert_refused(status, cause);
        assert!(!reply.body.contains("harbourtown"), "{reply:?}");
    }
    let metrics = server.ask("GET /metrics", "").body;
    assert!(metrics.contains("roadknn_objects{set=\"fleet\"} 2\n"), "{metrics}");
    assert!(metrics.contains("{route=\"objects\",status=\"2xx\"} 3\n"), "{metrics}");
}

#[test]
fn a_name_of_a_file_is_never_opened() {
    let desk = Desk::new();
    desk.write("a=b", desk.read("addresses.csv"));
    let server = Server::start(&desk, "");
    for (line, body) in [
        ("PUT /v1/sets/a?tag=addresses.csv", ""),
        ("PUT /v1/sets/a?tag=a=b", ""),
        ("PUT /v1/sets/a", "addresses.csv"),
        ("PUT /v1/sets/a?object_crs=places/clinics.prj", "x,y\n10,54\n"),
        ("GET /page/../addresses.csv", ""),
    ] {
        let reply = server.ask(line, body);
        assert!(
            matches!(reply.status, 400 | 404) || reply.json()["objects"] == 0,
            "{line}: {reply:?}"
        );
    }
}

/// A request that has sent its head, and been told to go on with its body.
fn under_way(server: &Server) -> TcpStream {
    under_way_with(server, AT_HOME.len())
}

fn under_way_with(server: &Server, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    let head = format!(
        "PUT /v1/sets/a/objects/b HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n\
         Connection: close\r\nContent-Length: {length}\r\n\r\n"
    );
    stream.write_all(head.as_bytes()).unwrap();
    let mut go_on = [0; b"HTTP/1.1 100 Continue\r\n\r\n".len()];
    stream.read_exact(&mut go_on).unwrap();
    assert!(go_on.starts_with(b"HTTP/1.1 100"));
    stream
}

#[test]
fn slow_clients_are_dropped() {
    let server = Server::start(&Desk::new(), "--client-timeout 1");
    let mut half_a_head = TcpStream::connect(&server.address).unwrap();
    half_a_head.write_all(b"GET /health HTTP/1.1\r\n").unwrap();
    Reply::read(under_way(&server)).unwrap().assert_refused(408, "did not arrive");
    assert_eq!(half_a_head.read(&mut [0]).unwrap_or(0), 0);
}

#[test]
fn a_client_that_reads_nothing_loses_its_connection() {
    let server = Server::start(&Desk::new(), "--client-timeout 1 --max-connections 2");
    let wide = format!(r#"{{"lon": 10, "lat": 54, "fields": {{"a": "{}"}}}}"#, "x".repeat(16_000));
    server.ok("PUT /v1/sets/fleet/objects/wide", wide);
    let body = format!("[{}]", [AT_HOME; 2000].join(","));
    let head = "POST /v1/sets/fleet/nearest HTTP/1.1\r\nHost: localhost\r\nContent-Length";
    let mut stalled = [(); 2].map(|()| TcpStream::connect(&server.address).unwrap());
    for stream in &mut stalled {
        write!(stream, "{head}: {}\r\n\r\n{body}", body.len()).unwrap();
    }
    let is_served = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        send(&server.address, "GET /health", "", b"").is_ok_and(|reply| reply.status == 200)
    };
    assert!((0..1200).any(is_served));
    let lengths = stalled.map(|mut stream| {
        let mut bytes = Vec::new();
        drop(stream.read_to_end(&mut bytes));
        bytes.len()
    });
    assert!(lengths.iter().any(|&length| length < 2000 * 16_000), "{lengths:?}");
}

#[test]
fn large_bodies_past_the_limit_are_refused_and_small_ones_served() {
    let server = Server::start(&Desk::new(), "");
    let _held = [(); 16].map(|()| under_way_with(&server, 20_000));
    let large = format!("[]{}", " ".repeat(20_000));
    server.ask("POST /v1/sets/a/objects", large).assert_refused(503, "large bodies");
    server.ok("PUT /v1/sets/a/objects/small", AT_HOME);
}

#[test]
fn a_connection_past_the_limit_is_told_so() {
    let server = Server::start(&Desk::new(), "--max-connections 1");
    let _only = under_way(&server);
    server.ask("GET /health", "").assert_refused(503, "connections");
}

#[cfg(unix)]
#[test]
fn a_request_under_way_is_finished_before_the_server_ends() {
    let mut server = Server::start(&Desk::new(), "");
    let (mut stream, mut idle) = (under_way(&server), TcpStream::connect(&server.address).unwrap());
    server.terminate();
    assert_eq!(idle.read(&mut [0]).unwrap_or(0), 0);
    drop(idle);
    stream.write_all(AT_HOME.as_bytes()).unwrap();
    assert_eq!(Reply::read(stream).unwrap().json()["added"], 1);
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn every_operation_of_the_specification_has_a_route() {
    let server = Server::start(&Desk::new(), "");
    let specification = server.get("/openapi.json");
    let mut operations = 0;
    for (path, item) in specification["paths"].as_object().unwrap() {
        for method in ["get", "put", "post", "patch", "delete"] {
            let line = format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], ""));
            let reply = server.ask(&line, "");
            let is_routed = reply.status != 405 && !reply.body.contains("no such route;");
            assert_eq!(is_routed, item.get(method).is_some(), "{line}");
            operations += usize::from(is_routed);
        }
    }
    assert!(operations >= 20, "{operations}");
}
