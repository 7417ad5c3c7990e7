//! OSRM's services.

use serde_json::{Value, json};

use super::{Server, by_command, column};
use crate::Desk;

const POINTS: &str = "10.0052,54.0031;10.0012,54.0016;10.0171,54.0041";

fn numbers(values: impl IntoIterator<Item = Value>) -> Vec<f64> {
    values.into_iter().map(|value| value.as_f64().unwrap()).collect()
}

fn cells(table: &Value) -> Vec<f64> {
    numbers(table.as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap().clone()))
}

#[test]
fn tables_and_routes_have_the_commands_costs_under_new_speeds() {
    let desk = Desk::new();
    let server = Server::start(&desk, "");
    let slow = (1..200).map(|node| format!("{node},{},{}\n", node + 1, 5 + node % 40));
    desk.write("speeds.csv", String::from_iter(slow));
    server.ok("PUT /v1/speeds", desk.read("speeds.csv"));
    desk.write("points.csv", format!("lon,lat\n{}\n", POINTS.replace(';', "\n")));
    let places = "--objects points.csv --queries points.csv --speeds speeds.csv";
    let mut rows = by_command(&desk, &format!("query harbourtown.osm {places} --also distance"));
    rows.as_array_mut().unwrap().sort_by_key(|row| format!("{}{}", row["query"], row["object"]));
    let [seconds, metres] = ["cost", "distance"].map(|key| numbers(column(&rows, key)));

    let table = server.get(&format!("/table/v1/driving/{POINTS}?annotations=duration,distance"));
    assert_eq!((&cells(&table["durations"]), &cells(&table["distances"])), (&seconds, &metres));
    let part = server.get(&format!("/table/v1/car/{POINTS}.json?sources=2&destinations=1;0"));
    assert_eq!(cells(&part["durations"]), [seconds[7], seconds[6]]);
    assert_eq!(part["sources"], json!([table["sources"][2]]));

    let found = server.get(&format!("/route/v1/driving/{POINTS}?geometries=geojson&steps=true"));
    let route = &found["routes"][0];
    assert_eq!(numbers(column(&route["legs"], "duration")), [seconds[1], seconds[5]]);
    assert_eq!(numbers(column(&route["legs"], "distance")), [metres[1], metres[5]]);
    assert!((route["duration"].as_f64().unwrap() - seconds[1] - seconds[5]).abs() < 1e-6);
    let (line, ends) = (route["geometry"]["coordinates"].as_array().unwrap(), &found["waypoints"]);
    assert_eq!([&line[0], &line[line.len() - 1]], [&ends[0]["location"], &ends[2]["location"]]);
}

#[test]
fn nearest_lists_distinct_roads_in_order() {
    let server = Server::start(&Desk::new(), "");
    let roads = &server.get("/nearest/v1/driving/10.0052,54.0031?number=4")["waypoints"];
    let distances = numbers(column(roads, "distance"));
    assert!(distances.len() == 4 && distances.is_sorted_by(|a, b| a < b), "{roads}");
    let one = server.get("/nearest/v1/driving/10.0052,54.0031");
    assert_eq!(one["waypoints"], json!([roads[0]]));
}

#[test]
fn faults_have_osrms_codes() {
    let server = Server::start(&Desk::new(), "");
    // The stretch between these two nodes is closed both ways.
    server.ok("PUT /v1/speeds", "5,6,0\n6,5,0\n");
    let cut_off = "10.0045,54.0002;10.0171,54.0041";
    let table = server.get(&format!("/table/v1/car/{cut_off}"));
    assert_eq!(table["durations"], json!([[null, null], [null, 0.0]]));
    let table = server.get(&format!("/table/v1/car/{cut_off}?fallback_speed=10"));
    assert_eq!(table["fallback_speed_cells"], json!([[0, 0], [0, 1], [1, 0]]));
    assert_eq!(table["durations"][0][1].as_f64().unwrap().round(), 93.0);
    let many = |count| vec!["10,54"; count].join(";");
    for (path, code) in [
        (format!("/route/v1/car/{cut_off}"), "NoRoute"),
        (format!("/route/v1/car/{POINTS}?radiuses=;0.1;"), "NoSegment"),
        (format!("/route/v1/car/{POINTS}?bearings=0,10"), "InvalidOptions"),
        (format!("/table/v1/car/{POINTS}?sources=3"), "InvalidOptions"),
        (format!("/table/v1/car/{POINTS}?colour=red"), "InvalidQuery"),
        (format!("/table/v2/car/{POINTS}"), "InvalidVersion"),
        (format!("/trip/v1/car/{POINTS}"), "InvalidService"),
        (format!("/table/v1/car/{}", many(2501)), "TooBig"),
        (format!("/table/v1/car/{}?annotations=distance", many(1001)), "TooBig"),
        ("/route/v1/car/10,54".into(), "InvalidOptions"),
        ("/route/v1/car/10,54;10".into(), "InvalidQuery"),
        ("/route/v1/car/10,54;10,95".into(), "InvalidValue"),
        ("/route/v1".into(), "InvalidUrl"),
    ] {
        let reply = server.ask(&format!("GET {path}"), "");
        assert!(reply.status == 400 && reply.json()["code"] == code, "{code}: {reply:?}");
    }
}
