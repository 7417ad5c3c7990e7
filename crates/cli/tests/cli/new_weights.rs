//! `--speeds` and `--weights`.

use crate::Desk;

/// One street of 4 km from node 1 to node 5, with signals at its second node and a junction at its
/// fourth, and a one-way bypass of 5 km from node 1 to that junction. The limit is 36 km/h.
fn desk() -> Desk {
    let nodes = [(0.0, 0.0), (1.0, 0.0), (2.0, 0.0), (3.0, 0.0), (4.0, 0.0), (1.5, 2.0)];
    let mut map = String::from("<osm version=\"0.6\">\n");
    for (id, (east, north)) in (1..).zip(nodes) {
        let [lon, lat] = [east, north].map(|km: f64| km / 111.195);
        let tag = if id == 2 { r#"<tag k="highway" v="traffic_signals"/>"# } else { "" };
        map += &format!("<node id=\"{id}\" lon=\"{lon:.7}\" lat=\"{lat:.7}\">{tag}</node>\n");
    }
    let ways: [(&[u32], _); 2] = [(&[1, 2, 3, 4, 5], "no"), (&[1, 6, 4], "yes")];
    for (id, (nodes, one_way)) in (1..).zip(ways) {
        let refs = String::from_iter(nodes.iter().map(|node| format!("<nd ref=\"{node}\"/>")));
        map += &format!(
            r#"<way id="{id}">{refs}<tag k="highway" v="residential"/><tag k="maxspeed" v="36"/>
            <tag k="oneway" v="{one_way}"/></way>"#
        );
    }
    let desk = Desk::new();
    desk.write("street.osm", map + "</osm>\n");
    desk.write("end.csv", "id,vertex\nend,5\n");
    desk
}

/// From node 1 to node 5, to the nearest second or metre.
fn cost(desk: &Desk, network_and_flags: &str) -> Option<f64> {
    let line = format!("query {network_and_flags} --objects end.csv --vertex 1 --format csv");
    let out = desk.ok(&line);
    let mut rows = out.lines().map(|row| row.split(','));
    let column = rows.next().unwrap().position(|name| name == "cost").unwrap();
    Some(rows.next()?.nth(column).unwrap().parse::<f64>().unwrap().round())
}

#[test]
fn speeds_name_shape_points_and_leave_signals_their_wait() {
    let desk = desk();
    let profile = desk.ok("profile car");
    let wait = profile.lines().find_map(|line| line.strip_prefix("signal_seconds = ")).unwrap();
    let wait: f64 = wait.split(' ').next().unwrap().parse().unwrap();
    assert!(wait > 0.0);
    desk.ok("build street.osm -o street.rknn --methods hub,cch");
    desk.write("free.csv", "1,2,72\n2,3,72,9,comment\n3,4,72\n4,5,72\n1,6,36\n6,4,36\n");
    desk.write("jam.csv", "from,to,speed\r\n2,3,36\r\n3,2,1\r\n");
    desk.write("shut.csv", "3;4;0,0\n");
    desk.write("open.csv", "from,to,cost\n4.0,5.0,\n");
    for network in ["street.osm", "street.rknn", "street.rknn --method hub"] {
        let free = format!("{network} --speeds free.csv");
        assert_eq!(cost(&desk, &free), Some(200.0 + wait));
        assert_eq!(cost(&desk, &format!("{free} --speeds jam.csv")), Some(250.0 + wait));
        assert_eq!(cost(&desk, &format!("{free} --speeds shut.csv")), Some(550.0));
        assert_eq!(cost(&desk, &format!("{free} --weights open.csv")), None);
    }
    let by_length = "street.osm --metric distance --speeds";
    assert_eq!(cost(&desk, &format!("{by_length} jam.csv")), Some(4000.0));
    assert_eq!(cost(&desk, &format!("{by_length} shut.csv")), Some(6000.0));
    let matrix =
        desk.ok("matrix street.rknn --objects end.csv --vertex 1 --weights open.csv --format csv");
    assert!(matrix.trim_end().ends_with("end,"), "{matrix}");
}

#[test]
fn rows_that_match_no_road_are_counted_and_named() {
    let desk = desk();
    desk.write("speeds.csv", "1,2,30\n1,3,30\n\n6,1,30\n77,78,0\n");
    desk.write("costs.csv", "from,to,cost\n1,2,5\n4,5,0.125\n");
    let line =
        "query street.osm --objects end.csv --vertex 1 --speeds speeds.csv --weights costs.csv";
    let (status, _, said) = desk.run(line);
    assert_eq!(status, 0);
    for part in [
        "speeds.csv: no open road matches 3 of 4 rows: line 2 (1 -> 3), line 4 (6 -> 1), line 5 (77",
        "costs.csv: no open road matches 1 of 2 rows: line 2 (1 -> 2)",
        "2 decimals in 1 of 2 rows: line 3 (4 -> 5)",
    ] {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn a_malformed_file_is_refused_by_its_line() {
    let desk = desk();
    for (flag, contents, cause) in [
        ("speeds", "1,2,30\n2,3\n", "not a row of"),
        ("speeds", "1,2,30\n2,3,-1\n", "negative"),
        ("speeds", "1,2,30\n2,3,NaN\n", "not a finite number"),
        ("speeds", "1,2,30\n2,3,\n", "not a number"),
        ("speeds", "1,2,30\na,b,c\n", "not a node's id"),
        ("speeds", "1,2,30\n#N/A,3,0\n", "not a node's id"),
        ("speeds", "\nu,v,key,speed_kph\n1,2,0,50\n", "must start with"),
        ("speeds", "\nfrom,to,speed_mph\n1,2,50\n", "must start with"),
        ("speeds", "\nfrom,to,cost\n1,2,50\n", "must start with"),
        ("speeds", "\nto,from,speed\n1,2,50\n", "must start with"),
        ("weights", "from;to;cost\n4;5;1.500\n", "--decimal"),
        ("speeds", "1,2,30\n4,5,1e-300\n", "cost limit"),
        ("weights", "from,to,cost\n4,5\n", "lacks"),
        ("weights", "from,to,cost\n4,5,-2\n", "negative"),
        ("weights", "from,to,cost\n4,5,slow\n", "not a number"),
        ("weights", "from,to,cost\n4,5,1e300\n", "cost limit"),
    ] {
        desk.write("bad.csv", contents);
        let line = format!("query street.osm --objects end.csv --vertex 1 --{flag} bad.csv");
        let (status, out, said) = desk.run(&line);
        assert_eq!((status, &*out), (1, ""), "{contents}");
        assert!(said.contains("bad.csv:2") && said.contains(cause), "{contents}: {said}");
    }
}

#[test]
fn numbers_and_ids_are_read_as_the_flags_and_the_quotes_say() {
    let desk = desk();
    desk.write("quoted.csv", "# Slow, 4, 5\n#4,5,0\n4,5,\"0,5\"\n");
    desk.write("plain.csv", "4,5,0.5\n");
    let slow = ["quoted", "plain"].map(|it| cost(&desk, &format!("street.osm --speeds {it}.csv")));
    assert!(slow[0] == slow[1] && slow[0] > Some(7200.0), "{slow:?}");

    desk.write("net.csv", "from,to,cost\n1,5,0.5\n1,Жук,1\nЖук,5,4000\n");
    desk.write("costs.csv", "from;to;cost\n1;5;2,500\n");
    let network = "net.csv --two-way --weights costs.csv";
    assert_eq!(cost(&desk, &format!("{network} --decimal point")), Some(2500.0));
    desk.ok("build net.csv --two-way -o net.rknn");
    desk.write("costs.csv", b"from,to,cost\n1,5,\n\xc6\xf3\xea,5,8\n");
    assert_eq!(cost(&desk, "net.rknn --weights costs.csv --encoding windows-1251"), Some(9.0));

    desk.write("costs.csv", "from,to,cost,reverse_cost\n1,5,1,2\n");
    let (status, _, said) = desk.run(&format!("query {network} --objects end.csv --vertex 1"));
    assert!(status == 1 && said.contains("rows of its own"), "{said}");
}

#[test]
fn a_released_file_takes_costs_as_its_map_does_and_refuses_speeds() {
    let desk = desk();
    let line = "query release-0.1.0/car.rknn --objects amenity=* --from 10.0052,54.0031 -k 1";
    let nearest = |flags: &str| -> serde_json::Value {
        serde_json::from_str(&desk.ok(&format!("{line} --paths --format json{flags}"))).unwrap()
    };
    let before = nearest("")[0].take();
    let [from, to] = [0, 1].map(|at| before["path"][at].as_str().unwrap());
    desk.write("free.csv", format!("from,to,cost\n{from},{to},0\n"));
    let after = nearest(" --weights free.csv --method cch");
    assert!(after[0]["cost"].as_f64() < before["cost"].as_f64(), "{before} {after}");
    assert_eq!(after[0]["cost"], nearest(" --weights free.csv --method ine")[0]["cost"]);
    desk.write("speeds.csv", format!("{from},{to},5\n"));
    assert_eq!(desk.run(&format!("{line} --speeds speeds.csv")).0, 1);
}

#[test]
fn costs_fit_any_network_and_speeds_only_a_map() {
    let desk = desk();
    desk.write("line.gr", "p sp 5 2\na 1 4 7\na 4 5 3\n");
    desk.write("costs.csv", "from,to,cost\n1,4,20\n");
    desk.write("speeds.csv", "1,4,20\n");
    assert_eq!(cost(&desk, "line.gr --weights costs.csv"), Some(23.0));
    let line = "query line.gr --objects end.csv --vertex 1";
    let (status, _, said) = desk.run(&format!("{line} --speeds speeds.csv"));
    assert!(status == 1 && said.contains("OpenStreetMap nodes"), "{said}");
    assert_ne!(desk.run(&format!("{line} --weights costs.csv -o costs.csv")).0, 0);
    assert_eq!(desk.read("costs.csv"), b"from,to,cost\n1,4,20\n");
}
