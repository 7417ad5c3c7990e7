//! Files of places: what is read, and what is refused with which words.

use std::io::Cursor;

use roadknn_graph_core::{GraphBuilder, Result, VertexIds};
use roadknn_import::PlaceOptions;

/// Each row as `name@vertex`.
fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<String>> {
    let graph = GraphBuilder::new(VertexIds::range(1..=20))?.build()?;
    let rows = PlaceOptions::new().strict(true).read(
        Cursor::new(bytes.into()),
        "f",
        &graph.clone().into(),
    )?;
    rows.map(|row| row.map(|row| format!("{}@{}", row.name, graph.id(row.place.vertex().unwrap()))))
        .collect()
}

#[test]
fn lists_are_named_by_their_vertices() {
    for text in
        ["3\n17\n", "\n 3 \r\n\r\n17", "\u{feff}3\r17\r", "vertex\n3\n17.0\n", "\"3\",\n17,\n"]
    {
        assert_eq!(read(text).unwrap(), ["3@3", "17@17"], "{text:?}");
    }
    assert_eq!(read("").unwrap(), [""; 0]);
}

#[test]
fn tables_read_the_same_however_they_are_saved() {
    let clean = "id,vertex,beds\n007,3,1\n\"Café, \"\"Nord\"\"\",17,2\n,4,3\n";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let forms: [Vec<u8>; 5] = [
        clean.into(),
        utf16,
        format!("Clinics, 20\n,,\n{clean},,\n").replace('\n', "\r\n").into(),
        "sep=;\nBeds; Vertex ;ID\n1;3;007\n2;17;\"Café, \"\"Nord\"\"\"\n3;4\n".into(),
        "vertex\tid\n3\t007\n17\tCafé, \"Nord\"\n4\t\n".into(),
    ];
    for form in forms {
        assert_eq!(read(form).unwrap(), ["007@3", "Café, \"Nord\"@17", "4@4"]);
    }
}

#[test]
fn bad_rows_are_refused_with_their_line() {
    let cases: [(&[u8], &str); 14] = [
        (b"3\r\n\r\n21\r\n", "f:3: the network has no vertex \"21\"; its ids run from 1 to 20"),
        (b"vertex\n1.2E+01\n", "f:2: \"1.2E+01\" is in scientific notation"),
        (b"id,vertex,note\na,5,\"6 inch\nb,6,\"big\nc,7,\n", "f:2: a stray quote joins"),
        (b"id\tvertex\n\"Big\t5\n\"Joe\" bar\t7\n", "f:2: a stray quote joins"),
        (b"a,5\nid,vertex\nc,7\n", "f:1: a row comes before the header on line 2"),
        (b"3\n4 5\n", "f:2: \"4 5\" is not a vertex id"),
        (b"3\n1.000\n", "f:2: \"1.000\" is not a vertex id"),
        (b"3\nvertex\n4\n", "f:1: a row comes before the header on line 2"),
        (b"id,node\na,3\n", "f:1: the row has several cells, and no header names"),
        (b"title\nid,vertex\n\"a\nb\",3\n\nc,\n", "f:6: \"c\" has no position"),
        (b"id,vertex\nWard 1,2,3\n", "f:2: the row has 3 cells, and the header 2"),
        (b"vertex,id\n1,a\n2,\"b\n3,c\n", "f:3: a quote is never closed"),
        (b"vertex,Vertex\n1,2\n", "f:1: the header has two columns"),
        (b"3\0\0\0", "f:1: the file is not text"),
    ];
    for (bytes, message) in cases {
        let error = read(bytes).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
