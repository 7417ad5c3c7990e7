//! Network files: what is read, and what is refused with which words.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use roadknn_graph_core::{Coordinate, Dijkstra, Direction, DistanceOracle, Graph};
use roadknn_import::{ImportedNetwork, NetworkReader};

const GR: &str = "c a path\np sp 3 4\na 1 2 5\na 2 1 5\n\na 2 3 170\na 3 2 170\n";
const CO: &str = "p aux sp co 3\nv 1 -70000000 44000000\nv 2 -70000100 44000000\nv 3 0 0\n";

/// Reads the first of `files`. An error comes back as its text, without the folder.
fn read(files: &[(&str, &[u8])]) -> Result<ImportedNetwork, String> {
    crate::read_with(&NetworkReader::new(), files).map_err(|error| {
        let folder = error.file().unwrap().parent().unwrap();
        error.to_string()[folder.as_os_str().len() + 1..].to_owned()
    })
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn distance(graph: &Graph, from: i64, to: i64) -> String {
    let mut dijkstra = Dijkstra::new(graph);
    dijkstra.pin(graph.vertex(from).unwrap(), Direction::Outbound);
    graph.unit().display(dijkstra.distance(graph.vertex(to).unwrap()).unwrap()).to_string()
}

#[test]
fn dimacs_reads_the_same_however_it_is_saved() {
    let utf16 = format!("\u{feff}{GR}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Vec<u8>; 6] = [
        GR.into(),
        GR.replace('\n', "\r\n").into(),
        GR.replace('\n', "\r").replace(' ', " \t").into(),
        format!("\u{feff}{GR}").into(),
        utf16,
        gzip(GR),
    ];
    for form in forms {
        let read = read(&[("USA-road-t.X.gr", &form), ("USA-road-d.X.co.gz", &gzip(CO))]).unwrap();
        assert_eq!((distance(read.map.graph(), 1, 3), read.notices.len()), ("175".into(), 0));
        let first =
            read.map.graph().geometry().unwrap().coordinate(read.map.graph().vertex(1).unwrap());
        assert_eq!(first, Coordinate::LonLat(-70.0, 44.0));
    }
    assert!(read(&[("x.gr", GR.as_bytes())]).unwrap().map.graph().geometry().is_none());
}

#[test]
fn bad_dimacs_is_refused_with_its_place() {
    for (text, message) in [
        ("", "x.gr: there is no header"),
        ("a 1 2 3\n", "x.gr:1: the data starts before the header"),
        ("p sp 2 1\na 1 2 -3\n", "x.gr:2: the weight -3 is negative"),
        ("p sp 2 1\na 1 2 3.5\n", "x.gr:2: the weight \"3.5\" is not a whole number"),
        ("p sp 2 1\r\n\r\na 1 2\r\n", "x.gr:3: the line ends before the weight"),
        ("p sp 2 1\na 1 2 3 4\n", "x.gr:2: \"4\" follows the last field"),
        ("p sp 2 1\na 0 2 3\n", "x.gr:2: the network has no vertex \"0\"; its ids run from 1 to 2"),
        ("p sp 2 2\na 1 2 3\n", "x.gr:2: the file is cut short: it ends after 1 of"),
        ("p sp 2 0\na 1 2 3\n", "x.gr:2: there are more arcs"),
        ("p sp 2 0\np sp 2 0\n", "x.gr:2: there is a second header"),
        ("p sp 2 1\na 1 2 999999999999999999\n", "x.gr:2: the weight is 999999999999999999, past"),
        ("p sp 4000000000 2\na 1 2 3\na 2 1 3\n", "x.gr:1: 4000000000 vertices are past the limit"),
        ("p sp 900000000 2\na 1 2 3\na 2 1 3\n", "x.gr:1: the header promises 900000000 vertices"),
        ("p sp 900000000 900000000\na 1 2 3\n", "x.gr:2: the file is cut short"),
        ("p sp 2 5000000000\n", "x.gr:1: 5000000000 arcs are past the limit"),
        (CO, "x.gr:1: this file holds coordinates"),
    ] {
        let error = read(&[("x.gr", text.as_bytes())]).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn bad_coordinates_are_refused_with_their_place() {
    for (text, message) in [
        ("p aux sp co 4\n", "x.co:1: it has 4 vertices, and the network 3"),
        ("v 1 0 0\nv 2 0 0\n", "x.co:2: the file ends with no coordinates for vertex 3"),
        ("v 1 0 0\nv 1 0 0\n", "x.co:2: vertex 1 was placed on line 1"),
        ("v 4 0 0\n", "x.co:1: the network has no vertex 4"),
        ("v 1 0 0\nv 2 nan 0\nv 3 0 0\n", "x.co:2: the coordinates NaN, 0.0 are out of range"),
    ] {
        let error = read(&[("x.gr", GR.as_bytes()), ("x.co", text.as_bytes())]).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn no_cut_of_a_dimacs_file_is_misread() {
    for whole in [GR.into(), gzip(GR)] {
        for end in 0..whole.len() {
            if let Ok(read) = read(&[("x.gr", &whole[..end])]) {
                assert_eq!(&whole[..end], GR.trim_end().as_bytes());
                assert!(
                    read.notices[0]
                        .to_string()
                        .contains("x.gr:7: the last line has no line ending")
                );
            }
        }
    }
}

#[test]
fn decimal_weights_are_kept_exactly() {
    let edges = b"0 10 20 0.1\r\n1 20 30 5000.000002\r\n2 30 40 2e-1\r\n";
    let nodes = b"10 0 0\n20 1.5 0\n30 2 0\n40 3 0\n50 9 9\n";
    let graph = read(&[("x.cedge", edges), ("x.cnode", nodes)]).unwrap().map.graph().clone();
    assert_eq!((distance(&graph, 40, 10), graph.vertex_count()), ("5000.300002".into(), 5));
    let padded =
        read(&[("x.cedge", b"0 1 2 1.250000000000000000e+02\n")]).unwrap().map.graph().clone();
    assert_eq!(distance(&padded, 1, 2), "125");
    assert_eq!(read(&[("x.cedge", edges)]).unwrap().map.graph().vertex_count(), 4);
}

#[test]
fn bad_edge_lists_are_refused_with_their_place() {
    for (text, message) in [
        ("", "x.cedge: the file has no edges"),
        ("0 1 2 -0.5\n", "x.cedge:1: the weight \"-0.5\" is negative"),
        ("0 1 2 0,5\n", "x.cedge:1: the weight \"0,5\" is not a number"),
        ("0 1 2 1\n1 2 3 1\n", "x.cedge:2: the network has no vertex \"3\""),
        ("0 1 2 5\n0 1 2 0.30000000000000004\n", "x.cedge:1: the weight is 5.00"),
        ("0 1 2 1e-30\n", "x.cedge:1: 30 decimals are past the limit"),
        ("0 1 2 1.25\n0 1 2 1.25\n0 1 2 1.25\n0 1 2 1.2", "x.cedge:4: the file seems cut short"),
    ] {
        let error =
            read(&[("x.cedge", text.as_bytes()), ("x.cnode", b"1 0 0\n2 0 1\n")]).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}
